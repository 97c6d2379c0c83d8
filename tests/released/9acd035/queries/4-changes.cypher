// Who joined and who left since the last run
MATCH (:PmgpAnalysis {name: 'default'})-[:LATEST]->(latest:PmgpRun)
MATCH (member)-[:FOUND_IN]->(run:PmgpRun {analysis: latest.analysis})
WHERE run.number >= latest.number - 1
WITH latest, member, collect(run) AS runs
WHERE size(runs) = 1
RETURN CASE runs[0] WHEN latest THEN 'joined' ELSE 'left' END AS change, member.name AS name
ORDER BY change, name
