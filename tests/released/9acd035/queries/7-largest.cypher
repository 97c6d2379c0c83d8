// The largest subgraphs
MATCH (root)-[:ROOT_OF]->(subgraph:PmgpSubgraph {analysis: 'default'})
RETURN root.name AS root, subgraph.size AS size, subgraph.edges AS edges,
  subgraph.cliqueSize AS cliqueSize
ORDER BY size DESC, root LIMIT 10
