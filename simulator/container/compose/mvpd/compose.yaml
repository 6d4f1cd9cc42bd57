# One simulator that serves ./scenarios, and its edits. Build the image first: docker build -t mvpdsim .
services:
  mvpd:
    image: ${MVPDSIM_IMAGE:-mvpdsim}
    command: [serve, /scenarios]
    volumes:
      - ./scenarios:/scenarios:ro
    ports:
      - 127.0.0.1:${MVPDSIM_PORT:-8080}:8080
    read_only: true
    # Your own services reach it at http://mvpd:8080, and wait for it with
    #   depends_on: {mvpd: {condition: service_healthy}}
    healthcheck:
      test: [CMD, mvpdsim, health]
      interval: 1s
      start_period: 60s
