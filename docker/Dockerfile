# One image for the Prefect server, the worker that runs the flow, and Spark's master and workers.
# Build from the project's root: docker build -f docker/Dockerfile .
FROM python:3.11.9-slim-bookworm

RUN apt-get update \
    && apt-get install -y --no-install-recommends openjdk-17-jre-headless procps \
    && rm -rf /var/lib/apt/lists/*

COPY . /opt/pmgp
RUN pip install --no-cache-dir --constraint /opt/pmgp/requirements.lock /opt/pmgp \
    && useradd --create-home pmgp \
    && install -d -o pmgp /staging /home/pmgp/.prefect /var/cache/pmgp

USER pmgp
WORKDIR /opt/pmgp/flows
ENV DO_NOT_TRACK=1 PREFECT_SERVER_ANALYTICS_ENABLED=false
# Prefect would copy its page into its own package, where this user cannot write.
ENV PREFECT_UI_STATIC_DIRECTORY=/home/pmgp/prefect-ui

# Outside the home, so that a container under any other user finds it too.
ENV PMGP_CACHE=/var/cache/pmgp

# Compiles every question's kernels and fetches GraphFrames now, so that no run has to.
RUN python -c "from pmgp_core.solver.loading import load_all_kernels; load_all_kernels()" \
    && echo "a b" | pmgp solve - --engine spark --method pmgp-smc

CMD ["pmgp", "run"]
