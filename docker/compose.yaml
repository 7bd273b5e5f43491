# The whole stack on one machine. Only the coordinator, Prometheus and Grafana have ports, and those are on loopback.
#   export DDRAM_TOKEN=$(openssl rand -hex 24)
#   docker compose -f docker/compose.yaml up --build
name: ddram

x-connections: &connections
  ConnectionStrings__Broker: amqp://ddram:ddram@rabbitmq:5672/
  # Every Azurite has this key.
  ConnectionStrings__Store: DefaultEndpointsProtocol=http;AccountName=devstoreaccount1;AccountKey=Eby8vdM02xNOcqFlqUwJPLlmEtlCDXJ1OUzFT50uSRZ6IFsuFq2UVErCz4I6tq/K1SZFPTOtr/KBHBeksoGMGw==;BlobEndpoint=http://azurite:10000/devstoreaccount1

x-confined: &confined
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  coordinator:
    <<: *confined
    image: ddram-coordinator:0.3.0
    build: {context: .., dockerfile: docker/Dockerfile, target: coordinator}
    environment:
      <<: *connections
      Ddram__Token: ${DDRAM_TOKEN:?Set DDRAM_TOKEN to a long random string.}
    ports: ["127.0.0.1:5080:8080"]
    depends_on: [rabbitmq, azurite]

  worker:
    <<: *confined
    image: ddram-worker-cpu:0.3.0
    build: {context: .., dockerfile: docker/Dockerfile, target: worker-cpu}
    environment: *connections
    stop_grace_period: 620s
    depends_on: [rabbitmq, azurite]

  rabbitmq:
    <<: *confined
    image: rabbitmq:4.3
    user: rabbitmq
    environment: {RABBITMQ_DEFAULT_USER: ddram, RABBITMQ_DEFAULT_PASS: ddram}

  azurite:
    <<: *confined
    image: mcr.microsoft.com/azure-storage/azurite:3.35.0
    user: node
    command: [azurite-blob, --blobHost, 0.0.0.0, --location, /home/node, --disableTelemetry, --silent, --skipApiVersionCheck, --disableProductStyleUrl]
    # A new volume takes the owner of the folder that it covers.
    volumes: ["store:/home/node"]

  prometheus:
    <<: *confined
    image: prom/prometheus:v3.5.0
    user: nobody
    entrypoint:
      - sh
      - -c
      - sed '1,/^spec:/d' /etc/prometheus/alerts.yaml >/tmp/rules.yml && exec prometheus --config.file=/etc/prometheus/prometheus.yml --storage.tsdb.path=/prometheus
    volumes:
      - ./prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ../deploy/grafana/alerts.yaml:/etc/prometheus/alerts.yaml:ro
    ports: ["127.0.0.1:9090:9090"]

  grafana:
    <<: *confined
    image: grafana/grafana:12.1.0
    user: "472"
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/ddram.json
      # Each of these would call out to the internet.
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: "false"
      GF_NEWS_NEWS_FEED_ENABLED: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
      GF_PLUGINS_PUBLIC_KEY_RETRIEVAL_DISABLED: "true"
      GF_SECURITY_DISABLE_GRAVATAR: "true"
    volumes:
      - ../deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ../deploy/grafana/dashboard.json:/etc/grafana/dashboards/ddram.json:ro
    ports: ["127.0.0.1:3000:3000"]

volumes:
  store:
