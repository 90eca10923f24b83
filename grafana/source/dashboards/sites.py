from board import (IN_SERVICE, REPORT, Json, dashboard, family_variable, link, service_variable,
                   site_variable)
from panels import (ANSWERS_FAILED, COUNT, MEDIAN, MS, SHARE, WEIGHTED, bar_chart, heat_map,
                    neighbours_table, spread_chart, table, time_series)

SITES = "ARRAY[${sites:sqlstring}]::text[]"
CHOSEN = f"site = ANY ({SITES})"
RANKING = f"anyrtt.report_sites({REPORT})"
BOUNDS = "'{0,1,2,3,5,7,10,15,20,30,50,70,100,150,200,300,500,1000}'::float8[]"


def by_site(title: str, description: str, unit: str, value: str) -> Json:
    return time_series(title, description + " By the hour.", unit, f"""
        SELECT hour AS time, site AS metric, {value} AS value
        FROM anyrtt.site_rtt_hourly
        WHERE $__timeFilter(hour) AND {IN_SERVICE} AND {CHOSEN}
        ORDER BY 1, 2""")


SPREAD = spread_chart("RTT by site", "From the 10th percentile to the 90th, the busiest first.",
                      'site AS "Site"', f"{RANKING} WHERE {CHOSEN}")

SHARES = bar_chart(
    "Share of queries and ASes", "An AS counts at each site that it reaches.",
    SHARE["unit"], f"""
    SELECT site AS "Site", query_share AS "Queries", as_share AS "ASes"
    FROM (SELECT *, ases / nullif(sum(ases) OVER (), 0) AS as_share FROM {RANKING}) sites
    WHERE {CHOSEN}""")

FIGURES = table(
    "Sites", "Over the time range. The weighted figures count each prefix by its queries, and "
    "the others count each handshake. A site leads to its minutes.", f"""
    SELECT site AS "Site", queries AS "Queries", query_share AS "Share",
           weighted_median_ms AS "Weighted median", weighted_iqr_ms AS "Weighted IQR",
           query_coverage AS "Coverage", ases AS "ASes", resolvers AS "Resolvers",
           samples AS "Samples", median_ms AS "Median", iqr_ms AS "IQR", p90_ms AS "p90",
           retransmit_rate AS "Retransmitted", {ANSWERS_FAILED} AS "Failed answers"
    FROM {RANKING}
    WHERE {CHOSEN}""", {
        "Site": {"links": [link("This site by the minute", "incident", service="$service",
                                family="$family", site="Site")]},
        **dict.fromkeys(["Queries", "ASes", "Resolvers", "Samples"], COUNT),
        **dict.fromkeys(["Share", "Coverage", "Retransmitted", "Failed answers"], SHARE),
        **dict.fromkeys(["Weighted IQR", "IQR", "p90"], MS),
        "Weighted median": MEDIAN, "Median": MEDIAN})

NEIGHBOURS = neighbours_table(
    "The 50 busiest BGP sessions of the chosen sites, over the time range.",
    f"""anyrtt.report_neighbours({REPORT},
                                      for_sites => {SITES}, max_rows => 50)""")

HEAT = heat_map("RTT distribution", "The samples of the chosen sites, by hour and RTT.",
                MS["unit"], f"""
    WITH counted AS (
        SELECT hour, width_bucket(rtt_ms, {BOUNDS}) AS place,
               sum(bucket.samples) AS samples
        FROM anyrtt.site_rtt_hourly, anyrtt.rtt_buckets(histogram) bucket
        WHERE $__timeFilter(hour) AND {IN_SERVICE} AND {CHOSEN}
        GROUP BY 1, 2)
    SELECT hour AS time, bound::text AS metric, coalesce(samples, 0) AS value
    FROM generate_series((SELECT min(hour) FROM counted), (SELECT max(hour) FROM counted),
                         interval '1 hour') hour
    CROSS JOIN unnest({BOUNDS})
        WITH ORDINALITY bounds (bound, place)
    LEFT JOIN counted USING (hour, place)
    ORDER BY hour, bound""")

DASHBOARD = dashboard(
    "sites", "The sites of one service, compared.", "24h",
    [service_variable(), family_variable(), site_variable("sites", many=True)], [
        (14, [SPREAD, SHARES]),
        (10, [FIGURES]),
        (10, [NEIGHBOURS]),
        (9, [by_site("Median RTT of a query", WEIGHTED, MS["unit"], "weighted_median_ms"),
             by_site("IQR of the RTT", "The 75th percentile less the 25th. " + WEIGHTED,
                     MS["unit"], "weighted_iqr_ms"),
             by_site("Median RTT", "Of all handshakes alike.", MS["unit"], "median_ms")]),
        (9, [by_site("Queries a second", "UDP queries and TCP connections.", "short",
                     "queries / nullif(seconds_observed, 0)"),
             by_site("ASes", "Distinct client networks.", "short", "ases")]),
        (10, [HEAT]),
    ])
