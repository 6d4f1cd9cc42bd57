# One simulator for a team and its devices: HTTPS, an admin token, and keys that outlive the container.
# Build the image first (docker build -t mvpdsim .), then:
#   MVPDSIM_HOST=sim.example.com MVPDSIM_ADMIN_TOKEN=... docker compose up -d
services:
  mvpdsim:
    image: ${MVPDSIM_IMAGE:-mvpdsim}
    command: [serve, default]
    environment:
      MVPDSIM_ADMIN_TOKEN: ${MVPDSIM_ADMIN_TOKEN:?choose a token for the console and the control API}
      MVPDSIM_TLS_HOST: ${MVPDSIM_HOST:?give the names or addresses at which devices reach this machine}
      MVPDSIM_KEYS: /keys
    volumes:
      - keys:/keys
    ports:
      - ${MVPDSIM_ADDRESS:-0.0.0.0}:${MVPDSIM_PORT:-443}:8080
    read_only: true
    restart: unless-stopped

volumes:
  keys:
