apiVersion: 1

datasources:
  - name: anyrtt
    uid: anyrtt
    type: grafana-postgresql-datasource
    access: proxy
    # Bare names, as Grafana expands the form with braces twice and so cuts a password.
    url: $ANYRTT_DB_HOST
    user: $ANYRTT_DB_USER
    secureJsonData:
      password: $ANYRTT_DB_PASSWORD
    jsonData:
      database: $ANYRTT_DB_NAME
      sslmode: $ANYRTT_DB_SSLMODE
      tlsConfigurationMethod: file-path
      sslRootCertFile: $ANYRTT_DB_SSLROOTCERT
      postgresVersion: 1400
      timeInterval: 1m
      timescaledb: false
      maxOpenConns: 10
