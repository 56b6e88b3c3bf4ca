# A scheduler, workers and the API on one volume. docs/backfill.md shows how to use it.
x-satmap: &satmap
  image: satmap
  pull_policy: never
  init: true
  restart: unless-stopped
  volumes: ["stores:/data"]

services:
  scheduler:
    <<: *satmap
    # The one service that builds the image; the others use it.
    build: .
    # dask runs any code that it is sent, so its port is not published.
    command: dask scheduler --port 8786 --dashboard-address :8000

  worker:
    <<: *satmap
    command: dask worker tcp://scheduler:8786 --nthreads 1 --memory-limit 2GB --dashboard-address :8000
    # With dask's default the allocator hands memory back after every block, and the time goes in page faults.
    environment:
      MALLOC_TRIM_THRESHOLD_: "268435456"
      MALLOC_MMAP_THRESHOLD_: "4194304"
      MALLOC_ARENA_MAX: "2"
    depends_on: [scheduler]
    deploy:
      replicas: 4

  follow:
    <<: *satmap
    command: satmap follow uy.zarr --scheduler tcp://scheduler:8786
    profiles: [live]
    depends_on: [worker]
    stop_signal: SIGINT
    healthcheck:
      disable: true

  api:
    <<: *satmap
    command: satmap serve uy.zarr --host 0.0.0.0
    profiles: [live]
    ports: ["127.0.0.1:8000:8000"]
    depends_on: [scheduler]

volumes:
  stores:
