// All analyses
MATCH (analysis:PmgpAnalysis)-[:LATEST]->(run)
RETURN analysis.name AS analysis, coalesce(run.find, 'clique') AS find, run.size AS size,
  run.provenOptimal AS proven, run.links AS links, run.containing AS containing,
  run.finishedAt AS finishedAt
ORDER BY analysis
