// Who joined and who left since the last run
MATCH (:PmgpAnalysis {name: $analysis})-[:LATEST]->(run)
UNWIND ['joined', 'left'] AS change UNWIND run[change] AS name
RETURN change, name
ORDER BY change, name
