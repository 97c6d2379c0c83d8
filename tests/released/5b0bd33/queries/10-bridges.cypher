// Who is in several groups
MATCH (:PmgpAnalysis {name: $analysis})-[:LATEST]->(run)-[:FOUND]->(found)<-[:IN_CLIQUE|IN_GROUP]-(member)
WITH run, member, found ORDER BY found.rank
WITH run, member, collect(found.rank) AS ranks
WHERE size(ranks) > 1
RETURN coalesce(member[run.key], member.title, member.id, elementId(member)) AS name,
  size(ranks) AS groups, ranks[..20] AS firstRanks
ORDER BY groups DESC, name LIMIT 100
