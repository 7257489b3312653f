# Copy portal.env.example to .env beside this file, and put fullchain.pem and privkey.pem in tls/.
name: handover-portal

x-portal: &portal
  image: handover-portal
  env_file: .env
  environment:
    DATABASE_URL: postgres://portal:${POSTGRES_PASSWORD:?}@database/portal
    SECRET_KEY: ${SECRET_KEY:?}
    REDIS_URL: redis://queue/0
    S3_ENDPOINT_URL: http://store:8333
    S3_PUBLIC_URL: ${PORTAL_URL:?}
    S3_BUCKET: handover-vault
  restart: unless-stopped
  depends_on:
    migrate: { condition: service_completed_successfully }
    bucket: { condition: service_completed_successfully }
    queue: { condition: service_started }

services:
  migrate:
    <<: *portal
    build: { context: .., dockerfile: deploy/Dockerfile }
    command: [migrate]
    restart: "no"
    depends_on:
      database: { condition: service_healthy }

  bucket:
    <<: *portal
    entrypoint: [python, -c]
    command:
      - |
        import os, boto3
        store, name = boto3.client("s3", endpoint_url=os.environ["S3_ENDPOINT_URL"]), os.environ["S3_BUCKET"]
        if name not in [bucket["Name"] for bucket in store.list_buckets()["Buckets"]]:
            store.create_bucket(Bucket=name)
    # Until the store has started.
    restart: on-failure
    depends_on:
      migrate: { condition: service_completed_successfully }
      store: { condition: service_started }

  web:
    <<: *portal
    deploy: { replicas: 2 }
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz')"]
      start_period: 30s

  worker:
    <<: *portal
    command: [run_huey, --quiet, --graceful-signal, TERM]
    deploy: { replicas: 2 }
    stop_grace_period: 2m

  proxy:
    image: nginx:stable
    ports: ["80:80", "443:443"]
    volumes:
      - ./nginx.conf:/etc/nginx/conf.d/default.conf:ro
      - ./tls:/etc/handover-portal/tls:ro
    depends_on:
      web: { condition: service_healthy, restart: true }
    restart: unless-stopped

  database:
    image: postgres:17
    environment:
      POSTGRES_USER: portal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes: ["database:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, portal]
      interval: 2s
      retries: 30
    restart: unless-stopped

  queue:
    image: redis:7
    command: [redis-server, --appendonly, "yes"]
    volumes: ["queue:/data"]
    restart: unless-stopped

  store:
    image: chrislusf/seaweedfs:4.48
    command: [server, -dir=/data, -s3, -master.telemetry=false, -volume.max=0, -master.volumeSizeLimitMB=1024]
    environment:
      AWS_ACCESS_KEY_ID: ${AWS_ACCESS_KEY_ID:?}
      AWS_SECRET_ACCESS_KEY: ${AWS_SECRET_ACCESS_KEY:?}
    volumes: ["store:/data"]
    restart: unless-stopped

volumes:
  database:
  queue:
  store:
