# Starts Grafana with anyrtt's data source, dashboards and alert rules. See docs/reference/grafana.md.
services:
  grafana:
    image: grafana/grafana:${GRAFANA_VERSION:-12.1.0}
    restart: unless-stopped
    ports:
      - 127.0.0.1:3000:3000
    extra_hosts:
      - host.docker.internal:host-gateway
    environment:
      ANYRTT_DB_HOST: ${ANYRTT_DB_HOST:-host.docker.internal:5432}
      ANYRTT_DB_NAME: ${ANYRTT_DB_NAME:-anyrtt}
      ANYRTT_DB_USER: ${ANYRTT_DB_USER:-grafana}
      ANYRTT_DB_PASSWORD: ${ANYRTT_DB_PASSWORD:?give the password of the reader role}
      ANYRTT_DB_SSLMODE: ${ANYRTT_DB_SSLMODE:-require}
      ANYRTT_DB_SSLROOTCERT: ${ANYRTT_DB_CA_FILE:+/etc/anyrtt/database-ca.pem}
      ANYRTT_ALERT_EMAIL: ${ANYRTT_ALERT_EMAIL:?give the address that gets the alerts}
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?choose a password for the user admin}
      GF_SERVER_ROOT_URL: ${GRAFANA_URL:-http://localhost:3000/}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /usr/share/anyrtt/grafana/dashboards/overview.json
      GF_SMTP_ENABLED: "true"
      GF_SMTP_HOST: ${SMTP_HOST:-host.docker.internal:25}
      GF_SMTP_STARTTLS_POLICY: ${SMTP_STARTTLS:-OpportunisticStartTLS}
      # A relay that you name is verified. For the default one, see grafana.ini.
      GF_SMTP_SKIP_VERIFY: ${SMTP_SKIP_VERIFY:-${SMTP_HOST:+false}}
      GF_SMTP_USER: ${SMTP_USER:-}
      GF_SMTP_PASSWORD: ${SMTP_PASSWORD:-}
      # Grafana does not start with a sender whose domain has no dot.
      GF_SMTP_FROM_ADDRESS: ${SMTP_FROM:-anyrtt@grafana.localhost}
    volumes:
      - ./grafana.ini:/etc/grafana/grafana.ini:ro
      - ${ANYRTT_DB_CA_FILE:-/dev/null}:/etc/anyrtt/database-ca.pem:ro
      - ./provisioning:/etc/grafana/provisioning:ro
      - ./dashboards:/usr/share/anyrtt/grafana/dashboards:ro
      - grafana:/var/lib/grafana

volumes:
  grafana:
