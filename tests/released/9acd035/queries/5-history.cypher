// Its size over time
MATCH (run:PmgpRun {analysis: 'default'})
RETURN run.number AS run, run.finishedAt AS finishedAt, run.size AS size,
  run.provenOptimal AS proven, run.nodes AS nodes, run.edges AS edges
ORDER BY run
