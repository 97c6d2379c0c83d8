// The densest subgraphs of five nodes or more
MATCH (root)-[:ROOT_OF]->(subgraph:PmgpSubgraph {analysis: 'default'})
WHERE subgraph.size >= 5
RETURN root.name AS root, subgraph.density AS density, subgraph.size AS size
ORDER BY density DESC, size DESC, root LIMIT 10
