// Is anyone listening?
OPTIONAL MATCH (listener:PmgpListener)
WHERE listener.seenAt >= datetime() - duration('PT20S')
RETURN count(listener) > 0 AS listening
