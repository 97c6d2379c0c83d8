# From this folder: prefect deploy --name nightly
# It needs a work pool "pmgp" whose workers have pmgp installed, and a credentials block "neo4j".
name: pmgp

pull:
  # The flow is imported from the installed package, so there is no code to fetch.
  - prefect.deployments.steps.set_working_directory:
      directory: .

deployments:
  - name: nightly
    description: Finds the maximum clique of the Neo4j graph, and writes it back.
    entrypoint: pmgp_flows.flow.find_max_clique
    work_pool:
      name: pmgp
    concurrency_limit:
      limit: 1
      collision_strategy: CANCEL_NEW
    schedules:
      - cron: "0 3 * * *"
    parameters:
      credentials_block: neo4j
