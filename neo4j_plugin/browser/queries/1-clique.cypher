// The group, with what ties it together
MATCH (:PmgpAnalysis {name: $analysis})-[:LATEST]->(run)-[:FOUND]->(found {rank: 1})
MATCH (found)<-[membership:IN_CLIQUE|IN_GROUP]-(member)
WITH found, membership, member ORDER BY id(member) LIMIT 300
OPTIONAL MATCH (member)-[link]-(other)
WHERE coalesce(elementId(link) IN found.tiedBy, EXISTS { (other)-[:IN_CLIQUE]->(found) })
  AND (member = startNode(link) OR NOT (other)-[:IN_CLIQUE|IN_GROUP]->(found))
RETURN member, link, other, membership, found
