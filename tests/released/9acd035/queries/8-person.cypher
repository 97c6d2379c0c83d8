// One person's subgraph (put in any name)
MATCH (person {name: 'Valjean'})-[:ROOT_OF]->(subgraph:PmgpSubgraph {analysis: 'default'})
RETURN person.name AS name, subgraph.size AS size, subgraph.density AS density,
  subgraph.cliqueSize AS cliqueSize, subgraph.largestClique AS largestClique,
  [(member)-[:IN_SUBGRAPH]->(subgraph) | member.name] AS members
