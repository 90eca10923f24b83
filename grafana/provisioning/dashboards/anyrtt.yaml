apiVersion: 1

providers:
  - name: anyrtt
    type: file
    folder: anyrtt
    allowUiUpdates: false
    updateIntervalSeconds: 60
    options:
      path: /usr/share/anyrtt/grafana/dashboards
