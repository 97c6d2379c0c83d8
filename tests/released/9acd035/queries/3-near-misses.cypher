// Outsiders who miss it by one or two links
MATCH (run:PmgpRun)-[:FOUND]->(clique:PmgpClique {analysis: 'default', rank: 1})
MATCH (clique)<-[:IN_CLIQUE]-(member)-[link]-(outsider:!PmgpClique&!PmgpRun&!PmgpSubgraph)
WHERE NOT (outsider)-[:IN_CLIQUE]->(clique)
  AND (run.labels = [] OR any(label IN labels(outsider) WHERE label IN run.labels))
  AND (run.types = [] OR type(link) IN run.types)
  AND (run.weight IS NULL OR link[run.weight] >= run.minWeight)
WITH run, clique, outsider, member, count(DISTINCT startNode(link)) AS directions
WHERE directions = 2 OR NOT run.mutual
WITH clique, outsider, collect(member) AS known
WHERE size(known) >= clique.size - 2
RETURN outsider.name AS name, clique.size - size(known) AS missingLinks,
  [(other)-[:IN_CLIQUE]->(clique) WHERE NOT other IN known | other.name] AS notLinkedTo
ORDER BY missingLinks, name
