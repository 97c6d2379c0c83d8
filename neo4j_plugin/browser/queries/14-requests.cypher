// The ten latest requests, with their questions
MATCH (request:PmgpRequest)
WITH request, coalesce(request.status IN ['done', 'failed'], false) AS isAnswered
WITH *, CASE WHEN isAnswered THEN request.finishedAt ELSE request.receivedAt END AS moment
ORDER BY isAnswered, moment DESC LIMIT 10
WITH *, [key IN keys(request) WHERE NOT key IN ['analysis', 'status', 'message', 'ticket', 'listener',
    'receivedAt', 'startedAt', 'finishedAt'] |
  reduce(text = key + ':', value IN [] + request[key] | text + ' ' + toString(value))] AS options
RETURN coalesce(request.analysis, 'default') AS analysis, coalesce(request.status, 'waiting') AS status,
  left(toString(moment), 19) AS time,
  reduce(text = coalesce(head(options), 'no options'), more IN tail(options) | text + ', ' + more) AS question,
  request.message AS message
