// The largest subgraphs
MATCH (:PmgpAnalysis {name: $analysis})-[:LATEST]->(run)
MATCH (root)-[:ROOT_OF]->(subgraph:PmgpSubgraph {analysis: $analysis})
RETURN coalesce(root[run.key], root.title, root.id, elementId(root)) AS root,
  subgraph.size AS size, subgraph.edges AS edges, subgraph.cliqueSize AS cliqueSize
ORDER BY size DESC, root LIMIT 10
