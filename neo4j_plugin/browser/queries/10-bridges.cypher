// Who is in several groups
MATCH (member)-[:IN_CLIQUE|IN_GROUP]->(found:PmgpClique|PmgpGroup {analysis: 'default'})
WITH member, found ORDER BY found.rank
WITH member, collect(found.rank) AS ranks
WHERE size(ranks) > 1
RETURN member.name AS name, size(ranks) AS groups, ranks[..20] AS ranks
ORDER BY groups DESC, name LIMIT 100
