# Roster with Kratos, Keto, Redis and PostgreSQL on one machine:
#   cp env.example .env   # then fill in the secrets
#   docker compose up --detach --build
#   ./first_admin.sh you@example.com
# Only Roster and Kratos's public port are published, on loopback. Put a TLS proxy in front of them.
# Kratos's admin port and both Keto ports have no authentication: never publish them.
name: roster

x-kratos: &kratos
  image: oryd/kratos:v26.2.0
  volumes:
    - ./kratos:/etc/kratos:ro
  environment:
    DSN: postgres://postgres:${POSTGRES_PASSWORD:?}@postgres:5432/kratos?sslmode=disable
    SECRETS_COOKIE: ${KRATOS_COOKIE_SECRET:?}
    SECRETS_CIPHER: ${KRATOS_CIPHER_SECRET:?}
    SERVE_PUBLIC_BASE_URL: ${KRATOS_BROWSER_URL:?}
    COOKIES_SECURE: ${SECURE_COOKIES:-true}
    SESSION_COOKIE_SECURE: ${SECURE_COOKIES:-true}
    COOKIES_DOMAIN: ${COOKIE_DOMAIN:-}
    SELFSERVICE_DEFAULT_BROWSER_RETURN_URL: ${ROSTER_URL:?}/
    SELFSERVICE_ALLOWED_RETURN_URLS: ${ROSTER_URL}/
    SELFSERVICE_FLOWS_ERROR_UI_URL: ${ROSTER_URL}/sign-in
    SELFSERVICE_FLOWS_LOGIN_UI_URL: ${ROSTER_URL}/sign-in
    SELFSERVICE_FLOWS_RECOVERY_UI_URL: ${ROSTER_URL}/recovery
    SELFSERVICE_FLOWS_SETTINGS_UI_URL: ${ROSTER_URL}/settings
    SELFSERVICE_FLOWS_REGISTRATION_AFTER_HOOKS_0_CONFIG_AUTH_CONFIG_VALUE: ${WEBHOOK_SECRET:?}
    SELFSERVICE_FLOWS_SETTINGS_AFTER_HOOKS_0_CONFIG_AUTH_CONFIG_VALUE: ${WEBHOOK_SECRET}
    SELFSERVICE_FLOWS_VERIFICATION_AFTER_HOOKS_0_CONFIG_AUTH_CONFIG_VALUE: ${WEBHOOK_SECRET}
    # For the commands that first_admin.sh runs in the container.
    KRATOS_ADMIN_URL: http://127.0.0.1:4434

x-keto: &keto
  image: oryd/keto:v26.2.0
  volumes:
    - ./keto:/etc/keto:ro
  environment:
    DSN: postgres://postgres:${POSTGRES_PASSWORD}@postgres:5432/keto?sslmode=disable

services:
  roster:
    build: ..
    restart: unless-stopped
    depends_on: [kratos, keto, redis, postgres]
    ports:
      - "127.0.0.1:8000:8000"
    volumes:
      - ./tenants.json:/etc/roster/tenants.json:ro
    environment:
      PUBLIC_URL: ${ROSTER_URL}
      KRATOS_ADMIN_URL: http://kratos:4434
      KRATOS_PUBLIC_URL: http://kratos:4433
      KRATOS_BROWSER_URL: ${KRATOS_BROWSER_URL}
      KETO_READ_URL: http://keto:4466
      KETO_WRITE_URL: http://keto:4467
      REDIS_URL: redis://redis:6379
      # The default database, because it also exists in a volume that an earlier release created.
      AUDIT_DATABASE_URL: postgres://postgres:${POSTGRES_PASSWORD}@postgres:5432/postgres
      TENANTS_FILE: /etc/roster/tenants.json
      WEBHOOK_SECRET: ${WEBHOOK_SECRET}

  kratos:
    <<: *kratos
    # To let users recover by email, add --watch-courier and set COURIER_SMTP_CONNECTION_URI.
    command: serve --config /etc/kratos/kratos.yaml --sqa-opt-out
    restart: unless-stopped
    depends_on:
      kratos-migrate:
        condition: service_completed_successfully
    ports:
      - "127.0.0.1:4433:4433"

  kratos-migrate:
    <<: *kratos
    command: migrate sql up --config /etc/kratos/kratos.yaml --read-from-env --yes
    depends_on:
      postgres:
        condition: service_healthy

  keto:
    <<: *keto
    command: serve --config /etc/keto/keto.yaml --sqa-opt-out
    restart: unless-stopped
    depends_on:
      keto-migrate:
        condition: service_completed_successfully

  keto-migrate:
    <<: *keto
    command: migrate up --config /etc/keto/keto.yaml --yes
    depends_on:
      postgres:
        condition: service_healthy

  redis:
    image: redis:7-alpine
    restart: unless-stopped
    # The mirror can be rebuilt, but a snapshot spares a full sync after each restart.
    volumes:
      - redis:/data

  postgres:
    image: postgres:15-alpine
    restart: unless-stopped
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    configs:
      - source: databases
        target: /docker-entrypoint-initdb.d/databases.sql
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that creates the databases listens only on its socket.
      test: pg_isready --host 127.0.0.1 --username postgres
      interval: 2s
      retries: 30

configs:
  databases:
    content: CREATE DATABASE kratos; CREATE DATABASE keto;

volumes:
  postgres:
  redis:
