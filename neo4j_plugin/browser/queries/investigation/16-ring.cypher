// A ring, with its things (put in any rank)
MATCH (:PmgpAnalysis {name: $analysis})-[:LATEST]->(run)-[:FOUND]->(found:PmgpGroup {kind: 'biclique', rank: 1})
MATCH (member)-[membership:IN_GROUP]->(found)<-[:SHARED_IN]-(thing)
WITH run, found, membership, member, thing ORDER BY id(thing), id(member) LIMIT 3000
MATCH (member)-[link]-(thing)
WHERE type(link) IN run.via
RETURN member, link, thing, membership, found
