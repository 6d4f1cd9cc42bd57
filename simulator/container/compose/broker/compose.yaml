# A broker in front of an MVPD in another container. Put your own PDP in the place of the mvpd service.
# Build the image first: docker build -t mvpdsim .
services:
  broker:
    image: ${MVPDSIM_IMAGE:-mvpdsim}
    command: [serve, /scenarios]
    volumes:
      - ./broker:/scenarios:ro
    ports:
      - 127.0.0.1:${MVPDSIM_PORT:-8080}:8080
    read_only: true
    depends_on:
      mvpd: {condition: service_healthy}

  mvpd:
    image: ${MVPDSIM_IMAGE:-mvpdsim}
    command: [serve, /scenarios]
    volumes:
      - ./mvpd:/scenarios:ro
    ports:
      - 127.0.0.1:${MVPDSIM_MVPD_PORT:-8081}:8080
    read_only: true
