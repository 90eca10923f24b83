from board import (END, FAMILY, IN_SERVICE, LAST_HOUR, SERVICE, SITE, START, Json, dashboard,
                   family_variable, link, service_variable, site_variable)
from panels import (ANSWERS_FAILED, COUNT, MEDIAN, MS, NAME, SHARE, WEIGHTED, alerts_table,
                    fixed_colour, neighbours_table, sentence, table, time_series, width)

HERE = f"{IN_SERVICE} AND site = {SITE}"
SCOPE = f"for_service => {SERVICE}, for_family => {FAMILY}, for_site => {SITE}"
MINUTES = "$__timeGroupAlias(minute, $__interval, NULL)"
AS_COLUMN = {**NAME, **width(115), "links": [
    link("Show this AS", "networks", service="$service", family="$family", asn="AS")]}

RTT = time_series("RTT", "The site's quartiles, by the minute. " + WEIGHTED, MS["unit"], f"""
    SELECT time, q[3] AS "p75", q[2] AS "Median", q[1] AS "p25", handshakes AS "Median handshake"
    FROM (SELECT {MINUTES},
                 anyrtt.rtt_quantiles(anyrtt.rtt_merge(weighted_histogram), '{{0.25,0.5,0.75}}')
                     AS q,
                 anyrtt.rtt_quantile(anyrtt.rtt_merge(histogram), 0.5) AS handshakes
          FROM anyrtt.site_rtt_minutely
          WHERE $__timeFilter(minute) AND {HERE}
          GROUP BY 1) merged
    ORDER BY 1""", step_ms=None, fields={
    "Median handshake": {**fixed_colour("text"), "custom.lineWidth": 1},
    "p75": {**fixed_colour("light-blue"), "custom.lineWidth": 1, "custom.fillBelowTo": "p25",
            "custom.fillOpacity": 20},
    "p25": {**fixed_colour("light-blue"), "custom.lineWidth": 1},
    "Median": fixed_colour("orange")})

QUERIES = time_series(
    "Queries a second", "This site, and the other sites of the service together. In a leak, one "
    "gains what the others lose.", "short", f"""
    SELECT {MINUTES}, avg(here) AS "This site", avg(elsewhere) AS "Other sites"
    FROM (SELECT minute,
                 sum(queries / nullif(seconds_observed, 0)) FILTER (WHERE site = {SITE}) AS here,
                 sum(queries / nullif(seconds_observed, 0)) FILTER (WHERE site <> {SITE})
                     AS elsewhere
          FROM anyrtt.site_rtt_minutely
          WHERE $__timeFilter(minute) AND {IN_SERVICE}
          GROUP BY minute) rates
    GROUP BY 1 ORDER BY 1""", step_ms=None,
    fields={"This site": fixed_colour("orange"), "Other sites": fixed_colour("blue")})

ASES = time_series("ASes", "Distinct client networks at this site, by five minutes.", "short", f"""
    SELECT period AS time, count(*) AS "ASes"
    FROM anyrtt.as_rtt_5min
    WHERE $__timeFilter(period) AND {HERE} AND asn > 0
    GROUP BY 1 ORDER BY 1""", step_ms=300_000, fields={"ASes": fixed_colour("orange")}, decimals=0)

ANSWERS = time_series(
    "Answers", "As a share of the site's UDP queries. Empty where answers are not counted.",
    SHARE["unit"], f"""
    SELECT {MINUTES}, sum(udp_answers) / sum(udp_queries) AS "All",
           sum(servfail_answers) / sum(udp_queries) AS "SERVFAIL",
           sum(refused_answers) / sum(udp_queries) AS "REFUSED",
           sum(nxdomain_answers) / sum(udp_queries) AS "NXDOMAIN",
           sum(truncated_answers) / sum(udp_queries) AS "Truncated"
    FROM anyrtt.site_rtt_minutely
    WHERE $__timeFilter(minute) AND {HERE} AND udp_answers IS NOT NULL AND udp_queries > 0
    GROUP BY 1 ORDER BY 1""", step_ms=None, soft_max=1)

SERVERS = table("Servers", "The site's servers in the last 10 minutes of the time range.", f"""
    SELECT server AS "Server", site_share AS "Share", weighted_median_ms AS "Weighted median",
           retransmit_rate AS "Retransmitted", answered_share AS "Answered",
           {ANSWERS_FAILED} AS "Failed answers"
    FROM anyrtt.report_servers({END} - interval '10 minutes', {END},
                               {SCOPE})""", {
    **dict.fromkeys(["Share", "Retransmitted", "Answered", "Failed answers"], SHARE),
    "Weighted median": MEDIAN})

NEIGHBOURS = neighbours_table(
    "The site's BGP sessions in the last 10 minutes of the time range.",
    f"""anyrtt.report_neighbours({END} - interval '10 minutes', {END},
                                      {SCOPE}, max_rows => 50)""")


def by_neighbour(title: str, description: str, unit: str, value: str) -> Json:
    """A session that is busy only during the incident must be among those drawn."""
    return time_series(title, f"{description} For the 10 with the busiest minutes.", unit, f"""
        WITH busiest AS (
            SELECT neighbour FROM anyrtt.neighbour_rtt_minutely
            WHERE $__timeFilter(minute) AND {HERE} AND neighbour IS NOT NULL
            GROUP BY 1 ORDER BY max(queries) DESC, 1 LIMIT 10)
        SELECT {MINUTES}, neighbour AS metric, {value} AS value
        FROM anyrtt.neighbour_rtt_minutely
        WHERE $__timeFilter(minute) AND {HERE} AND neighbour = ANY (ARRAY(TABLE busiest))
        GROUP BY 1, 2 ORDER BY 1, 2""", step_ms=None)


BY_NEIGHBOUR = [
    by_neighbour("Queries a second by neighbour", "In a leak, one session swells.", "short",
                 "avg(queries) / 60"),
    by_neighbour("Weighted median by neighbour", WEIGHTED, MS["unit"],
                 "anyrtt.rtt_quantile(anyrtt.rtt_merge(weighted_histogram), 0.5)"),
    by_neighbour("Retransmitted by neighbour", "As a share of the handshakes that finished.",
                 SHARE["unit"], "sum(retransmitted) / nullif(sum(samples + retransmitted), 0)")]

MOVES = table(
    "Who moved since the start of the time range",
    "ASes that came to this site, left it or changed neighbour at it: the last 10 minutes of the "
    "time range against its first 10. Let the range start before the incident and end within it.",
    f"""
    SELECT asn AS "AS", as_name AS "Name", from_site AS "From", from_neighbour AS "From neighbour",
           to_site AS "To", to_neighbour AS "To neighbour",
           queries AS "Queries", moved_share AS "Share moved",
           median_before_ms AS "Median before", median_after_ms AS "Median after"
    FROM anyrtt.report_moves({END} - interval '10 minutes', {END},
                             {SCOPE}, max_rows => 50,
                             before_from => {START},
                             before_to => {START} + interval '10 minutes')""", {
        "AS": AS_COLUMN, "Name": width(240), "Queries": COUNT,
        "Share moved": SHARE, "Median before": MEDIAN, "Median after": MEDIAN})

FINDINGS = table(
    "Findings", "Lasting routing faults that touch this site, in the last hour of the time "
    "range that has ended. The most costly comes first.", f"""
    SELECT kind AS "Kind", asn AS "AS", as_name AS "Name", country AS "Country",
           median_ms AS "Median", cost_ms AS "Cost a query",
           advice || ' ' || remedy AS "What to try"
    FROM anyrtt.report_findings({LAST_HOUR},
                                date_trunc('hour', {END}, 'UTC'),
                                {SCOPE}, max_rows => 20)""", {
        "Kind": width(110), "AS": AS_COLUMN, "Name": width(160), "Country": width(80),
        "Median": {**MEDIAN, **width(95)}, "Cost a query": {**MS, **width(110)},
        "What to try": sentence()})

DASHBOARD = dashboard(
    "incident", "One site by the minute, and who moved.", "3h",
    [service_variable(), family_variable(), site_variable()], [
        (7, [alerts_table("Firing alerts of $site", f"site = {SITE} OR site IS NULL")]),
        (9, [RTT]),
        (8, [QUERIES, ASES]),
        (8, [ANSWERS, SERVERS]),
        (8, BY_NEIGHBOUR),
        (8, [NEIGHBOURS]),
        (9, [MOVES]),
        (9, [FINDINGS]),
    ], refresh="1m")
