from board import (ASN, END, FAMILY, IN_SERVICE, LAST_HOUR, REPORT, SERVICE, START, Json,
                   dashboard, family_variable, link, query_variable, service_variable,
                   text_variable)
from panels import (COUNT, MEDIAN, MS, NAME, SHARE, bar_chart, country_map, spread_chart, table,
                    time_series, width)

LABEL = "concat_ws(' ', CASE asn WHEN 0 THEN 'unknown' ELSE 'AS' || asn END, as_name)"
TOP_TEN = f"anyrtt.report_ases({REPORT}, max_rows => 10)"

AS_VARIABLES = [
    text_variable("asn", "AS", "Type a number, or click one below. Empty: the busiest."),
    {**query_variable("shown_as", "Shown AS", "The AS that was asked for, or the busiest.", f"""
        SELECT coalesce(substring(${{asn:sqlstring}} FROM '[0-9]{{1,10}}'), (
            SELECT asn::text FROM anyrtt.as_rtt_hourly
            WHERE {IN_SERVICE} AND asn > 0 AND $__timeFilter(hour)
              AND hour > $__timeTo()::timestamptz - interval '3 hours'
            GROUP BY 1 ORDER BY sum(queries) DESC, 1 LIMIT 1), '0')"""),
     "hide": 2, "skipUrlSync": True},
]


def by_site(title: str, description: str, unit: str, value: str, stacked: bool = False) -> Json:
    return time_series(title, description, unit, f"""
        SELECT hour AS time, site AS metric, {value} AS value
        FROM anyrtt.as_rtt_hourly
        WHERE $__timeFilter(hour) AND {IN_SERVICE} AND asn = {ASN}
        ORDER BY 1, 2""", stacked=stacked)


SPREAD = spread_chart("RTT of the top ASes", "From the 10th percentile to the 90th.",
                      f'{LABEL} AS "AS"', TOP_TEN)

SHARES = bar_chart("Their share of queries", "Of the service and family.", SHARE["unit"], f"""
    SELECT {LABEL} AS "AS", query_share AS "Queries"
    FROM {TOP_TEN}""")

ASES = table("Top ASes", "The 25 busiest. An AS leads to its sites and prefixes below.", f"""
    SELECT asn AS "AS", as_name AS "Name", queries AS "Queries", query_share AS "Share",
           sites AS "Sites", top_site AS "Top site", top_site_share AS "At top site",
           samples AS "Samples", median_ms AS "Median", iqr_ms AS "IQR"
    FROM anyrtt.report_ases({REPORT}, max_rows => 25)""", {
    "AS": {**NAME, **width(115), "links": [
        link("Show this AS", "networks", service="$service", family="$family", asn="AS")]},
    "Name": width(240), "Queries": COUNT, "Share": SHARE, "Sites": COUNT,
    "At top site": SHARE, "Samples": COUNT, "Median": MEDIAN, "IQR": MS})

PREFIXES = table(
    "Prefixes of AS$shown_as", "Its 100 busiest, in the hours of the time range that have ended. "
    "For an AS with over 1,000 in the last of them, in that hour alone.", f"""
    WITH last_hour AS (
        SELECT count(*) AS prefixes FROM anyrtt.prefix_rtt_hourly
        WHERE hour = {LAST_HOUR} AND {IN_SERVICE} AND asn = {ASN})
    SELECT prefix::text AS "Prefix", country AS "Country", queries AS "Queries", sites AS "Sites",
           top_site AS "Top site", samples AS "Samples", median_ms AS "Median", iqr_ms AS "IQR"
    FROM anyrtt.report_prefixes(CASE WHEN (TABLE last_hour) > 1000 THEN {LAST_HOUR}
                                     ELSE {START} END,
                                {END},
                                for_service => {SERVICE}, for_family => {FAMILY},
                                for_asn => coalesce({ASN}, -1), max_rows => 100)""", {
        "Prefix": width(240), "Queries": COUNT, "Sites": COUNT, "Samples": COUNT,
        "Median": MEDIAN, "IQR": MS,
        "Top site": {"links": [link("This site by the minute", "incident", service="$service",
                                    family="$family", site="Top site")]}})

MAP = country_map(
    "Median RTT by country", "Of all ASes, sized by queries. It needs an AS table with countries.",
    f"""
    SELECT country AS "Country", median_ms AS "Median", queries AS "Queries", top_site AS "Top site"
    FROM anyrtt.report_countries({REPORT})
    WHERE country IS NOT NULL AND NOT few_samples""", "Median", "Queries")

DASHBOARD = dashboard(
    "networks", "The client networks of one service, and one of them in detail.", "24h",
    [service_variable(), family_variable(), *AS_VARIABLES], [
        (10, [SPREAD, SHARES]),
        (10, [ASES]),
        (9, [by_site("Median RTT of AS$shown_as by site", "By the hour.", MS["unit"],
                     "median_ms"),
             by_site("Hourly queries of AS$shown_as by site", "The running hour is still growing.",
                     "short", "queries", stacked=True)]),
        (10, [PREFIXES]),
        (14, [MAP]),
    ])
