"""All traffic to Neo4j: the connection, credentials, quoting, batches and scans."""
