// One person's subgraph (put in any name)
MATCH (:PmgpAnalysis {name: $analysis})-[:LATEST]->(run)
MATCH (person)-[:ROOT_OF]->(subgraph:PmgpSubgraph {analysis: $analysis})
WITH run, subgraph, coalesce(person[run.key], person.title, person.id, elementId(person)) AS name
WHERE toStringOrNull(name) = 'Valjean'
RETURN name, subgraph.size AS size, subgraph.density AS density,
  subgraph.cliqueSize AS cliqueSize, subgraph.largestClique AS largestClique,
  [(n)-[:IN_SUBGRAPH]->(subgraph) | coalesce(n[run.key], n.title, n.id, elementId(n))] AS members
