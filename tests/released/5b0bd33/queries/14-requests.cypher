// The latest requests
MATCH (request:PmgpRequest)
RETURN request.analysis AS analysis, coalesce(request.status, 'waiting') AS status,
  request.message AS message
ORDER BY request.receivedAt DESC LIMIT 10
