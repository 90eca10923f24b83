from board import Json, dashboard
from panels import (ANSWERS_FAILED, COUNT, INCIDENT_ID, MS, QUERIES_ANSWERED, SEVERITY, SHARE,
                    WEIGHTED, alerts_table, sentence, table, time_series, width)


def by_service(title: str, description: str, unit: str, value: str) -> Json:
    return time_series(title, description + " By the hour, over all sites.", unit, f"""
        SELECT hour AS time, service || ' IPv' || family AS metric, {value} AS value
        FROM anyrtt.service_rtt_hourly
        WHERE $__timeFilter(hour)
        ORDER BY 1, 2""")


RECORDED = table(
    "Recorded incidents", "Those of the time range, as they were judged then. The newest is first.",
    """
    SELECT started AS "Started", ended AS "Ended", minutes AS "Minutes", severity AS "Severity",
           cause AS "Cause", kinds AS "Kinds", query_share AS "Queries hit",
           message AS "At its worst", incident AS "Incident"
    FROM anyrtt.incident_log
    WHERE started <= $__timeTo() AND (ended IS NULL OR ended > $__timeFrom())
    ORDER BY started DESC, severity, cause
    LIMIT 500""", {
        "Started": width(160), "Ended": {**width(160), "noValue": "still firing"},
        "Minutes": {**COUNT, **width(80)}, "Severity": SEVERITY, "Cause": width(150),
        "Queries hit": {**SHARE, **width(95), "noValue": "-"}, "At its worst": sentence(),
        "Incident": INCIDENT_ID}, empty="No incident is recorded")

DASHBOARD = dashboard(
    "overview", "What fires, and how each service does over IPv4 and IPv6.", "24h", [], [
        (8, [alerts_table("Firing alerts")]),
        (9, [by_service("Median RTT of a query", WEIGHTED, MS["unit"], "weighted_median_ms"),
             by_service("Mean RTT of a query", "It also shows a fault that hits a minority.",
                        MS["unit"], "weighted_mean_ms"),
             by_service("IQR of the RTT", "The 75th percentile less the 25th. " + WEIGHTED,
                        MS["unit"], "weighted_iqr_ms")]),
        (9, [by_service("Queries answered", "UDP answers for each UDP query.", SHARE["unit"],
                        QUERIES_ANSWERED),
             by_service("Failed answers", "UDP queries that got SERVFAIL, REFUSED or no answer.",
                        SHARE["unit"], ANSWERS_FAILED),
             by_service("Median RTT", "Of all TCP handshakes alike.", MS["unit"], "median_ms")]),
        (9, [by_service("Queries a second", "UDP queries and TCP connections.", "short",
                        "queries / nullif(seconds_observed, 0)"),
             by_service("Resolvers", "Distinct client addresses; the running hour is still "
                        "growing.", "short", "resolvers"),
             by_service("ASes", "Distinct client networks; the running hour is still growing.",
                        "short", "ases")]),
        (9, [RECORDED]),
    ], refresh="1m")
