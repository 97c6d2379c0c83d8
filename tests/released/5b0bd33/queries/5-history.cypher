// Its size over time
MATCH (run:PmgpRun {analysis: $analysis})
RETURN run.number AS run, run.finishedAt AS finishedAt, run.size AS size,
  run.provenOptimal AS proven, run.nodes AS nodes, run.edges AS edges,
  run.newQuestion AS newQuestion, run.links AS links
ORDER BY run
