// The clique with its links
MATCH (member)-[:IN_CLIQUE]->(clique:PmgpClique {analysis: 'default', rank: 1})
OPTIONAL MATCH (member)-[link]->(other)-[:IN_CLIQUE]->(clique)
RETURN member, link, other
