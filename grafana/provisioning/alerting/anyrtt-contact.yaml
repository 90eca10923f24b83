apiVersion: 1

contactPoints:
  - orgId: 1
    name: anyrtt-email
    receivers:
      - uid: anyrtt-email
        type: email
        disableResolveMessage: false
        settings:
          # Grafana does not start if this is empty. Separate addresses with ';'.
          addresses: $ANYRTT_ALERT_EMAIL
          singleEmail: true
