"""The alert rules. anyrtt.alerts() decides, and each of its causes is one alert in Grafana."""

from board import Json, target

# Provisioning keeps a rule that a file no longer has, unless the file deletes it.
FORMER_RULES = ["latency_jump", "site_silent", "latency_high", "spread_high", "catchment_shift",
                "sensor_loss"]


def expression(name: str, **model: object) -> Json:
    return {"refId": name, "datasourceUid": "__expr__", "model": {"refId": name, **model}}


def rule(name: str, sql: str, fires_when: Json, **more: object) -> Json:
    return {
        "uid": f"anyrtt-{name}", "title": f"anyrtt {name}", "condition": "C", "isPaused": False,
        **more,
        "notification_settings": {
            "receiver": "anyrtt-email", "group_wait": "10s", "group_interval": "1m",
            "group_by": ["alertname", "grafana_folder", "cause"]},
        "data": [
            {"refId": "A", "datasourceUid": "anyrtt", "model": target(sql),
             "relativeTimeRange": {"from": 600, "to": 0}},
            expression("B", type="reduce", expression="A", reducer="last",
                       settings={"mode": "dropNN"}),
            expression("C", type="threshold", expression="B",
                       conditions=[{"evaluator": fires_when}])]}


# Text columns become labels, which identify an alert. So the message, which changes, is not one.
INCIDENT = {"for": "0s", **rule(
    "incident", """
    SELECT cause, min(severity) AS severity,
           coalesce((array_agg(incident ORDER BY severity, since))[1], '') AS incident,
           count(*) AS value
    FROM anyrtt.alerts($__timeTo())
    GROUP BY cause""", {"type": "gt", "params": [0]},
    noDataState="OK", execErrState="KeepLast",
    annotations={"summary": "An incident of severity {{ $labels.severity }} has its cause at "
                            "{{ $labels.cause }}."
                            "{{ if $labels.incident }} Its id is {{ $labels.incident }}.{{ end }}",
                 "description": "What happened, and to whom: {{ externalURL }}d/anyrtt-overview"})}

# Its threshold is never met: it fires only when the query fails.
DATABASE = {"for": "2m", **rule(
    "database", "SELECT count(*) AS value FROM anyrtt.alerts($__timeTo())",
    {"type": "lt", "params": [0]}, noDataState="Alerting", execErrState="Alerting",
    labels={"severity": "critical", "cause": "database"},
    annotations={"summary": "Grafana cannot get the alerts from anyrtt's database.",
                 "description": "Until it can, no incident starts or ends."})}

RULES = {"apiVersion": 1,
         "groups": [{"orgId": 1, "name": "anyrtt", "folder": "anyrtt", "interval": "30s",
                     "rules": [INCIDENT, DATABASE]}],
         "deleteRules": [{"orgId": 1, "uid": f"anyrtt-{name}"} for name in FORMER_RULES]}
