# The hub, each server and PostgreSQL in containers of their own. See docs/reference/deployment.md.
# It needs POSTGRES_PASSWORD and HUBBUB_TOKEN, in the environment or in .env.
name: hubbub

x-environment: &environment
  HUBBUB_HUB: tcp://hub:5500
  HUBBUB_KEYS: /keys/servers
  HUBBUB_MONITOR: "9180"
  HUBBUB_LOG_FORMAT: json

x-database: &database
  HUBBUB_DB: postgresql://hubbub@postgres:5432/hubbub
  PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}

x-container: &container
  image: hubbub
  pull_policy: never
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-health: &health
  test: [CMD, hubbub, health, "9180"]
  interval: 15s
  timeout: 10s
  start_period: 5m

x-server: &server
  <<: *container
  restart: unless-stopped
  # --drain is 60 s, and the goodbye and the log take up to 15 more.
  stop_grace_period: 75s
  environment: *environment
  healthcheck: *health
  volumes: ["server-keys:/keys/servers:ro", "data:/data", "cache:/cache"]
  depends_on:
    hub: {condition: service_healthy}

services:
  # It builds the image for all, makes the keys if there are none, and ends.
  keys:
    <<: *container
    build: .
    pull_policy: build
    command: [hubbub, keys, /keys]
    volumes: ["hub-keys:/keys/hub", "server-keys:/keys/servers"]
    network_mode: none

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: hubbub
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password for the database}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      # By TCP, which stays closed while the image sets the database up.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, hubbub]
      interval: 5s
      start_period: 1m

  hub:
    <<: *server
    command: [hubbub, hub, "${HUBBUB_DOMAIN:-travel}", --bind, "tcp://0.0.0.0:5500", --keys, /keys/hub, --state, /state]
    environment:
      <<: [*environment, *database]
    volumes: ["hub-keys:/keys/hub:ro", "state:/state", "data:/data", "cache:/cache"]
    healthcheck:
      <<: *health
      # It is not ready until the servers have joined, and they wait for this.
      test: [CMD, hubbub, health, "http://127.0.0.1:9180/healthz"]
    depends_on:
      keys: {condition: service_completed_successfully}
      postgres: {condition: service_healthy}

  # It is healthy once every server has joined and the lines are open.
  audio:
    <<: *server
    command: [hubbub, server, audio, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *environment
      HUBBUB_TOKEN: ${HUBBUB_TOKEN:?choose a token for the page}
      HUBBUB_SIP: ${HUBBUB_SIP:-5060}
      # Enough for 50 calls. Docker is slow to publish many ports.
      HUBBUB_RTP_PORTS: ${HUBBUB_RTP_PORTS:-20000-20099}
      # Peers cannot reach the container's own address, so SIP gives them this one.
      HUBBUB_PUBLIC_ADDRESS: ${HUBBUB_PUBLIC_ADDRESS:-127.0.0.1}
      # Set it to nothing for a carrier that HUBBUB_ALLOW admits.
      HUBBUB_SIP_CREDENTIALS: ${HUBBUB_SIP_CREDENTIALS-hubbub:${HUBBUB_TOKEN}}
      HUBBUB_ALLOW: ${HUBBUB_ALLOW:-}
      HUBBUB_TRUST: ${HUBBUB_TRUST:-}
      HUBBUB_REGISTER: ${HUBBUB_REGISTER:-}
      HUBBUB_TRUNK_CREDENTIALS: ${HUBBUB_TRUNK_CREDENTIALS:-}
    ports:
      - 127.0.0.1:8000:8000
      # SIP names its ports, so they have the same numbers outside.
      - ${SIP_PUBLISH_ON:-127.0.0.1}:${HUBBUB_SIP:-5060}:${HUBBUB_SIP:-5060}/udp
      - ${SIP_PUBLISH_ON:-127.0.0.1}:${HUBBUB_SIP:-5060}:${HUBBUB_SIP:-5060}/tcp
      - ${SIP_PUBLISH_ON:-127.0.0.1}:${HUBBUB_RTP_PORTS:-20000-20099}:${HUBBUB_RTP_PORTS:-20000-20099}/udp

  recognizer:
    <<: *server
    command: [hubbub, server, decoders]
    deploy:
      replicas: 2

  whisper:
    <<: *server
    command: [hubbub, server, second_opinion]

  confidence:
    <<: *server
    command: [hubbub, server, confidence]

  keypad:
    <<: *server
    command: [hubbub, server, keypad]

  parser:
    <<: *server
    command: [hubbub, server, parser]

  dialogue:
    <<: *server
    command: [hubbub, server, dialogue]

  backend:
    <<: *server
    command: [hubbub, server, backend]
    environment:
      <<: [*environment, *database]

  streets:
    <<: *server
    command: [hubbub, server, streets]

  generator:
    <<: *server
    command: [hubbub, server, generator]

  phrases:
    <<: *server
    command: [hubbub, server, phrases]

  synthesizer:
    <<: *server
    command: [hubbub, server, synthesizer]

volumes:
  hub-keys:
  server-keys:
  state:
  data:
  cache:
  database:
