from board import END, Json, dashboard
from panels import COLOURED_TEXT, COUNT, SHARE, sentence, steps, table, time_series, width

LOSS = {**COUNT, **COLOURED_TEXT, "thresholds": steps("text", (1, "orange"))}


def coverage(title: str, description: str, column: str) -> Json:
    return time_series(title, description + " By the hour.", SHARE["unit"], f"""
        SELECT hour AS time, service || ' IPv' || family AS metric, {column} AS value
        FROM anyrtt.report_coverage($__timeFrom(), $__timeTo())
        ORDER BY 1, 2""", max=1)


SERVERS = table("Servers", "The longest silent first. Losses are those of the time range.", """
    SELECT site AS "Site", server AS "Server",
           CASE WHEN from_capture THEN 'captures' ELSE 'daemon' END AS "Source",
           coalesce(version, 'before 0.3.0') AS "Version",
           last_report AS "Last report", extract(epoch FROM now() - last_report) AS "Silent for",
           coalesce(watched, 0) AS "Watched", coalesce(lost, 0) AS "Lost samples",
           coalesce(dropped, 0) AS "Dropped batches"
    FROM anyrtt.servers
    LEFT JOIN (SELECT site, server, sum(dropped_batches) AS dropped, sum(lost_samples) AS lost,
                      sum(seconds_observed) / (60 + extract(epoch FROM max(max(minute)) OVER ()
                                                                       - min(min(minute)) OVER ()))
                          AS watched
               FROM anyrtt.server_reports WHERE $__timeFilter(minute)
               GROUP BY 1, 2) reports USING (site, server)
    ORDER BY last_report, site, server""", {
    "Last report": {"unit": "dateTimeAsIso", "custom.minWidth": 170},
    "Silent for": {"unit": "s", "decimals": 0, **COLOURED_TEXT,
                   "thresholds": steps("green", (180, "orange"), (480, "red"))},
    "Watched": SHARE, "Lost samples": LOSS, "Dropped batches": LOSS})

PROBLEMS = table(
    "Sensor problems", "What kept a server's sensor from seeing its traffic in the last 10 "
    "minutes of the time range.", f"""
    SELECT DISTINCT ON (site, server, problem) site AS "Site", server AS "Server",
           problem AS "Problem", since AS "Since", message AS "What to do"
    FROM anyrtt.server_problems_minutely
    WHERE minute BETWEEN {END} - interval '10 minutes' AND {END}
    ORDER BY site, server, problem, minute DESC""", {
        "Site": width(90), "Server": width(130), "Problem": width(170),
        "Since": {"unit": "dateTimeAsIso", **width(170)}, "What to do": sentence()},
    empty="No sensor reports a problem")

REPORTING = time_series("Servers reporting", "A dip is a restart or an outage.", "short", """
    SELECT $__timeGroupAlias(minute, $__interval, NULL), min(servers) AS "Servers"
    FROM (SELECT minute, count(*) AS servers FROM anyrtt.server_reports
          WHERE $__timeFilter(minute) GROUP BY minute) counted
    GROUP BY 1 ORDER BY 1""", step_ms=None, decimals=0)

LOST = time_series(
    "Lost samples", "The share of handshakes that a sensor had no room to time, as in a SYN flood. "
    "The rest stay a fair sample. By the hour.", SHARE["unit"], """
    SELECT hour AS time, service || ' IPv' || family AS metric,
           lost_samples::float8 / nullif(lost_samples + samples + retransmitted, 0) AS value
    FROM anyrtt.service_rtt_hourly
    WHERE $__timeFilter(hour)
    ORDER BY 1, 2""", soft_max=0.01)

RETRANSMITTED = time_series(
    "Retransmitted handshakes", "They give no sample, and point to packet loss. By the hour.",
    SHARE["unit"], """
    SELECT hour AS time, service || ' IPv' || family AS metric,
           retransmitted::float8 / nullif(samples + retransmitted, 0) AS value
    FROM anyrtt.service_rtt_hourly
    WHERE $__timeFilter(hour)
    ORDER BY 1, 2""", soft_max=0.01)

SOLICITING = time_series(
    "Soliciting", "Truncated answers, those that brought a handshake, and prefixes left alone for "
    "a day. Empty while soliciting is off. By the hour.", "short", """
    SELECT date_trunc('hour', minute, 'UTC') AS time, sum(solicited) AS "Solicited",
           sum(converted) AS "Converted", sum(given_up) AS "Given up",
           sum(would_solicit) AS "Dry run"
    FROM anyrtt.soliciting_minutely
    WHERE $__timeFilter(minute)
    GROUP BY 1 ORDER BY 1""", decimals=0)

DASHBOARD = dashboard(
    "health", "Whether every server reports, and how much of the traffic has an RTT.", "24h", [], [
        (11, [SERVERS]),
        (6, [PROBLEMS]),
        (8, [REPORTING, LOST, RETRANSMITTED]),
        (9, [coverage("Queries with an RTT", "The share that comes from prefixes with a sample.",
                      "query_coverage"),
             coverage("ASes with an RTT", "The share of ASes with a sample.", "as_coverage"),
             coverage("Prefixes with an RTT", "The share of /24s or /56s with a sample.",
                      "prefix_coverage")]),
        (8, [SOLICITING]),
    ], refresh="5m")
