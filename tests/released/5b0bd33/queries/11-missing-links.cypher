// The links that a near-clique lacks
MATCH (:PmgpAnalysis {name: $analysis})-[:LATEST]->(run)-[:FOUND]->(found:PmgpGroup {kind: 'near-clique'})
MATCH (a)-[own:IN_GROUP]->(found)<-[theirs:IN_GROUP]-(b)
WHERE theirs.seat IN own.lacks AND own.seat < theirs.seat
RETURN coalesce(a[run.key], a.title, a.id, elementId(a)) AS one,
  coalesce(b[run.key], b.title, b.id, elementId(b)) AS other
ORDER BY one, other
