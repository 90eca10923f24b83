"""A rule for each kind of alert. anyrtt.alerts() decides, and gives rows only for what fires."""

from board import Json, target

SUBJECT = "{{ $labels.service }} at {{ $labels.site }} over IPv{{ $labels.family }}"
VALUE = '{{ printf "%.0f" $values.B.Value }}'
INCIDENT = ("{{ externalURL }}d/anyrtt-incident?var-service={{ urlquery $labels.service }}"
            "&var-site={{ urlquery $labels.site }}&var-family={{ $labels.family }}")

KINDS = {
    "latency_jump": ("critical", f"The median RTT of {SUBJECT} has jumped to {VALUE} ms."),
    "site_silent": ("critical", f"{SUBJECT} has been silent for {VALUE} minutes."),
    "latency_high": ("warning", f"The median RTT of {SUBJECT} is {VALUE} ms."),
    "spread_high": ("warning", f"The IQR of the RTT of {SUBJECT} is {VALUE} ms."),
    "catchment_shift": ("warning", f"The share of the queries of {SUBJECT} is now {VALUE}%."),
    "sensor_loss": ("warning", "The sensor at {{ $labels.site }} is losing samples or batches."),
}


def expression(name: str, **model: object) -> Json:
    return {"refId": name, "datasourceUid": "__expr__", "model": {"refId": name, **model}}


def rule(kind: str, severity: str, summary: str) -> Json:
    query = target(f"""
        SELECT coalesce(service, 'all') AS service, site, coalesce(family::text, 'all') AS family,
               value
        FROM anyrtt.alerts($__timeTo(), '{kind}')""")
    details = "{{ externalURL }}d/anyrtt-health" if kind == "sensor_loss" else INCIDENT
    return {
        "uid": f"anyrtt-{kind}", "title": kind, "condition": "C", "for": "0s",
        "noDataState": "OK", "execErrState": "Error", "isPaused": False,
        "labels": {"kind": kind, "severity": severity},
        "annotations": {"summary": summary, "description": f"Details: {details}"},
        "notification_settings": {"receiver": "anyrtt-email", "group_wait": "10s",
                                  "group_interval": "1m"},
        "data": [
            {"refId": "A", "datasourceUid": "anyrtt", "model": query,
             "relativeTimeRange": {"from": 600, "to": 0}},
            expression("B", type="reduce", expression="A", reducer="last",
                       settings={"mode": "dropNN"}),
            expression("C", type="threshold", expression="B",
                       conditions=[{"evaluator": {"type": "gt", "params": [0]}}])]}


RULES = {"apiVersion": 1, "groups": [{
    "orgId": 1, "name": "anyrtt", "folder": "anyrtt", "interval": "30s",
    "rules": [rule(kind, *details) for kind, details in KINDS.items()]}]}
