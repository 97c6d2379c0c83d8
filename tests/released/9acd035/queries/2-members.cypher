// The members as a table
MATCH (member)-[:IN_CLIQUE]->(clique:PmgpClique {analysis: 'default'})
OPTIONAL MATCH (member)-[:ROOT_OF]->(own:PmgpSubgraph {analysis: clique.analysis})
RETURN clique.rank AS rank, member.name AS name, own.size AS subgraphSize
ORDER BY rank, name
