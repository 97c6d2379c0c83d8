// Outsiders who miss it by one or two links
MATCH (:PmgpAnalysis {name: $analysis})-[:LATEST]->(run)-[:FOUND]->(found {rank: 1})
UNWIND range(0, size(found.lacked) - 1) AS place
WITH found, found.lackedBy[place] AS outsider, collect(found.lacked[place]) AS notLinkedTo
RETURN found.outsiders[outsider] AS name, size(notLinkedTo) AS missingLinks, notLinkedTo
ORDER BY missingLinks, name
