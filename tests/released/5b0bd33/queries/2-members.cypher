// The members as a table
MATCH (:PmgpAnalysis {name: $analysis})-[:LATEST]->(run)-[:FOUND]->(found)<-[:IN_CLIQUE|IN_GROUP]-(member)
OPTIONAL MATCH (member)-[:ROOT_OF]->(own:PmgpSubgraph {analysis: $analysis})
RETURN found.rank AS rank, coalesce(member[run.key], member.title, member.id, elementId(member)) AS name,
  own.size AS subgraphSize
ORDER BY rank, name
