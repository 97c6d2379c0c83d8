# NEO4J_PASSWORD=... docker compose -f docker/compose.yaml up
name: pmgp

x-pmgp: &pmgp
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  restart: unless-stopped

services:
  neo4j:
    image: neo4j:5.26.30-community
    restart: unless-stopped
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?Set NEO4J_PASSWORD, 8 characters or more and no slash}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
    ports: ["127.0.0.1:7474:7474", "127.0.0.1:7687:7687"]
    volumes: ["neo4j:/data"]
    healthcheck:
      test: ["CMD", "wget", "--quiet", "--spider", "http://127.0.0.1:7474"]
      interval: 5s
      retries: 60

  prefect:
    <<: *pmgp
    command: prefect server start --host 0.0.0.0 --port 4200
    environment:
      PREFECT_UI_API_URL: http://127.0.0.1:4200/api
    ports: ["127.0.0.1:4200:4200"]
    volumes: ["prefect:/home/pmgp/.prefect"]
    healthcheck:
      test: ["CMD", "python", "-c", "import httpx; httpx.get('http://127.0.0.1:4200/api/health', trust_env=False).raise_for_status()"]
      interval: 5s
      retries: 60

  # Saves the login, and deploys prefect.yaml for this cluster.
  deploy:
    <<: *pmgp
    restart: "no"
    command:
      - sh
      - -ec
      - |
        pmgp save-credentials neo4j
        prefect work-pool create pmgp --type process --overwrite
        prefect --no-prompt deploy --name nightly --params '{"search": {"master": "spark://spark-master:7077"}, "write": {"staging": "/staging"}}'
    environment:
      PREFECT_API_URL: http://prefect:4200/api
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?}
    depends_on:
      neo4j: {condition: service_healthy}
      prefect: {condition: service_healthy}

  worker:
    <<: *pmgp
    command: prefect worker start --pool pmgp --type process
    hostname: worker
    environment:
      PREFECT_API_URL: http://prefect:4200/api
    volumes: ["staging:/staging"]
    depends_on:
      deploy: {condition: service_completed_successfully}

  # Answers :PmgpRequest nodes. A graph that does not fit in its memory goes to the cluster.
  listener:
    <<: *pmgp
    command: pmgp listen --block neo4j --master spark://spark-master:7077 --staging /staging
    hostname: listener
    environment:
      PREFECT_API_URL: http://prefect:4200/api
    volumes: ["staging:/staging"]
    depends_on:
      deploy: {condition: service_completed_successfully}

  spark-master:
    <<: *pmgp
    command: spark-class org.apache.spark.deploy.master.Master --host spark-master --port 7077 --webui-port 8080
    hostname: spark-master
    environment:
      SPARK_MASTER_OPTS: -Dspark.master.rest.enabled=false
    ports: ["127.0.0.1:8080:8080"]

  spark-worker:
    <<: *pmgp
    command: spark-class org.apache.spark.deploy.worker.Worker --cores 1 --memory 2g --work-dir /tmp/spark spark://spark-master:7077
    deploy: {replicas: 2}
    volumes: ["staging:/staging"]
    depends_on: [spark-master]

volumes:
  neo4j: {}
  prefect: {}
  staging: {}
