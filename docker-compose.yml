# Needs SECRET_KEY, POSTGRES_PASSWORD and REDIS_PASSWORD in .env. docs/deploying.md shows how to make them.

x-role: &role
  build: .
  user: node
  init: true
  restart: unless-stopped
  # Longer than a role takes to drain its requests and ship its journal.
  stop_grace_period: 30s
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    HOST: 0.0.0.0
    PORT: "3000"
    GATEWAY_PORT: "8080"
    GATEWAY_WORKERS: ${GATEWAY_WORKERS:-}
    DATA_DIR: /data
    PORTAL_URL: ${PORTAL_URL:-http://localhost:3000}
    DATABASE_URL: postgresql://wayleave:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/wayleave
    REDIS_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379
    # The stores below are single servers. docs/stores.md says what these are for.
    DATABASE_DIRECT_URL: ""
    REDIS_SENTINELS: ""
    REDIS_SENTINEL_USERNAME: ""
    REDIS_SENTINEL_PASSWORD: ""
    REDIS_CLUSTER_NODES: ""
    SECRET_KEY: ${SECRET_KEY:?set it in .env}
    ADMIN_TOKEN: ${ADMIN_TOKEN:-}
    METRICS_TOKEN: ${METRICS_TOKEN:-}
    CONTENT_DIR: ${CONTENT_DIR:-}
    TRUSTED_PROXIES: ${TRUSTED_PROXIES:-}
    MAX_CONNECTIONS: ${MAX_CONNECTIONS:-}
    UNBILLED_ROWS_PER_DAY: ${UNBILLED_ROWS_PER_DAY:-}
    OUTBOUND: ${OUTBOUND:-}
    DNS_SERVERS: ${DNS_SERVERS:-}
    SMTP_URL: ${SMTP_URL:-}
    MAIL_FROM: ${MAIL_FROM:-}
    OIDC_ISSUER: ${OIDC_ISSUER:-}
    OIDC_CLIENT_ID: ${OIDC_CLIENT_ID:-}
    OIDC_CLIENT_SECRET: ${OIDC_CLIENT_SECRET:-}
    OIDC_NAME: ${OIDC_NAME:-}
    STRIPE_SECRET_KEY: ${STRIPE_SECRET_KEY:-}
    STRIPE_WEBHOOK_SECRET: ${STRIPE_WEBHOOK_SECRET:-}
    STRIPE_API_URL: ${STRIPE_API_URL:-}
    AIRPAY_CLIENT_ID: ${AIRPAY_CLIENT_ID:-}
    AIRPAY_SECRET_KEY: ${AIRPAY_SECRET_KEY:-}
    AIRPAY_MERCHANT_ID: ${AIRPAY_MERCHANT_ID:-}
    AIRPAY_STORE_ID: ${AIRPAY_STORE_ID:-}
    AIRPAY_CURRENCY: ${AIRPAY_CURRENCY:-}
    AIRPAY_API_URL: ${AIRPAY_API_URL:-}
    AIRPAY_METHODS: ${AIRPAY_METHODS:-}
    AIRPAY_LOCALE: ${AIRPAY_LOCALE:-}
    LOG_LEVEL: ${LOG_LEVEL:-}
    ACCESS_LOG: ${ACCESS_LOG:-}
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

x-timing: &timing
  interval: 10s
  timeout: 10s
  retries: 3
  start_period: 60s

services:
  portal:
    <<: *role
    command: [wayleave, start, --role, portal]
    ports: ["${BIND_ADDRESS:-127.0.0.1}:3000:3000"]
    volumes: ["portal:/data"]
    healthcheck:
      <<: *timing
      test: [CMD, wayleave, health, --role, portal]

  gateway:
    <<: *role
    command: [wayleave, start, --role, gateway]
    ports: ["${BIND_ADDRESS:-127.0.0.1}:8080:8080"]
    volumes: ["gateway:/data"]
    healthcheck:
      <<: *timing
      test: [CMD, wayleave, health, --role, gateway]
    # It must be able to start from its snapshot while the stores are unwell. On a first start it is restarted until they answer.
    depends_on:
      postgres: { condition: service_started }
      redis: { condition: service_started }

  worker:
    <<: *role
    command: [wayleave, start, --role, worker]
    volumes: ["worker:/data"]
    healthcheck:
      <<: *timing
      test: [CMD, wayleave, health, --role, worker]

  postgres:
    image: postgres:18-bookworm
    user: postgres
    restart: unless-stopped
    stop_grace_period: 60s
    shm_size: 256m
    environment:
      POSTGRES_USER: wayleave
      POSTGRES_DB: wayleave
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      <<: *timing
      # Over TCP: while the image makes a new database, it answers on its socket only.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, wayleave]

  # Nothing in Redis needs to last, so it writes nothing to disk.
  redis:
    image: redis:7-bookworm
    user: redis
    restart: unless-stopped
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?set it in .env}
    command: [redis-server, --port, "6379", --save, "", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    healthcheck:
      <<: *timing
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep -q PONG"]

volumes:
  portal:
  gateway:
  worker:
  postgres:
