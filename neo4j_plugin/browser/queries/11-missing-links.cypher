// The links that a near-clique lacks
MATCH (one)-[own:IN_GROUP]->(:PmgpGroup {analysis: 'default', kind: 'near-clique'})<-[theirs:IN_GROUP]-(other)
WHERE theirs.seat IN own.lacks AND own.seat < theirs.seat
RETURN one.name AS one, other.name AS other
ORDER BY one, other
