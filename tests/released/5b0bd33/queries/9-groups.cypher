// The ten largest groups, and how they overlap
MATCH (:PmgpAnalysis {name: $analysis})-[:LATEST]->(run)-[:FOUND]->(found)
WHERE found.rank <= 10
CALL {
  WITH run, found MATCH (found)<-[link:IN_CLIQUE|IN_GROUP]-(member)
  RETURN link, member ORDER BY COUNT { (member)-[:IN_CLIQUE|IN_GROUP]->()<-[:FOUND]-(run) } DESC LIMIT 40
}
RETURN found, link, member
