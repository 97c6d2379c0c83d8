// What changed since a date (put in any, such as date('2027-01-31'))
MATCH (run:PmgpRun {analysis: $analysis})
WHERE date(run.finishedAt) >= date() - duration('P30D')
UNWIND ['joined', 'left'] AS change UNWIND run[change] AS name
RETURN run.number AS run, run.finishedAt AS finishedAt, change, name
ORDER BY run, change, name
