# The service alone:  docker compose up
# With Dask:          ORBITLOOM_DASK_SCHEDULER=tcp://scheduler:8786 docker compose --profile cluster up
x-orbitloom: &orbitloom
  build: .
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

services:
  orbitloom:
    <<: *orbitloom
    ports: ["127.0.0.1:8000:8000"]
    # Each is passed on only if it is set.
    environment: [ORBITLOOM_API_TOKEN, ORBITLOOM_DASK_SCHEDULER]

  # Whoever reaches a Dask scheduler can run code on its workers, so its port is not published.
  scheduler:
    <<: *orbitloom
    profiles: [cluster]
    command: [dask, scheduler, --port, "8786", --no-dashboard]
    healthcheck: {disable: true}

  worker:
    <<: *orbitloom
    profiles: [cluster]
    command: [dask, worker, "tcp://scheduler:8786", --nthreads, "1", --no-dashboard]
    healthcheck: {disable: true}
    depends_on: [scheduler]
    deploy: {replicas: 2}
