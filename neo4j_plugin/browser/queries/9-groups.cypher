// The ten largest groups, and how they overlap
MATCH (found:PmgpClique|PmgpGroup {analysis: 'default'})<-[link:IN_CLIQUE|IN_GROUP]-(member)
WHERE found.rank <= 10
RETURN found, link, member LIMIT 300
