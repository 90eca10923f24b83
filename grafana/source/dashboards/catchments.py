from board import FAMILY, START, Json, dashboard, family_variable, query_variable
from panels import (COUNT, NAME, SHARE, bar_chart, country_map, panel, sentence, steps, table,
                    time_series, width)

ROUND = "${round:sqlstring}"
EARLIER = "${earlier:sqlstring}"
# Without a round no function is called, where each would raise an error.
CHOSEN = f"(SELECT round FROM anyrtt.catchment_rounds WHERE round = {ROUND} OFFSET 0) chosen"
BOTH = (f"{CHOSEN},\n         (SELECT round AS earlier FROM anyrtt.catchment_rounds "
        f"WHERE round = {EARLIER} OFFSET 0) other")
LOAD = f"$__timeFrom(), $__timeTo(), nullif(${{load_service:sqlstring}}, ''), {FAMILY}"

COLOURS = ["blue", "orange", "green", "red", "purple", "yellow", "super-light-blue", "dark-orange",
           "super-light-green", "super-light-red", "super-light-purple", "dark-green"]
KEY: Json = {**NAME, "color": {"mode": "thresholds"}, "thresholds": steps(
    COLOURS[0], *((place + 1, colour) for place, colour in enumerate(COLOURS) if place))}
KEY_OF_SITE = f"(dense_rank() OVER (ORDER BY site) - 1) % {len(COLOURS)} + 1"

VARIABLES = [
    query_variable("round", "Round", "A catchment round; the newest comes first.", """
        SELECT round FROM anyrtt.catchment_rounds ORDER BY started_at DESC, round"""),
    query_variable("earlier", "Compared with", "Another round, such as the baseline.", f"""
        SELECT round FROM anyrtt.catchment_rounds
        ORDER BY round = {ROUND}, started_at DESC, round"""),
    family_variable(),
    query_variable("load_service", "Load of", "The service whose queries weigh the map.", f"""
        SELECT DISTINCT service FROM anyrtt.site_rtt_hourly
        WHERE hour > {START} - interval '1 day' AND hour <= $__timeTo() ORDER BY 1"""),
]

MAP = country_map(
    "Catchments of $round",
    "Each country in the colour of the site that most of its blocks reach, sized by its blocks.",
    f"""
    SELECT DISTINCT ON (country) country AS "Country", site AS "Site", key AS "Key",
           share AS "At that site", sum(blocks) OVER (PARTITION BY country) AS "Blocks"
    FROM (SELECT shown.*, {KEY_OF_SITE} AS key
          FROM {CHOSEN},
               anyrtt.catchment_countries(round, {FAMILY}) shown) keyed
    WHERE country IS NOT NULL
    ORDER BY country, blocks DESC, site""", "Key", "Blocks")
MAP["options"]["layers"][0]["config"]["showLegend"] = False
MAP = panel("geomap", MAP["title"], MAP["description"], MAP["targets"][0], MAP["options"], {},
            {"Key": KEY, "Blocks": COUNT, "At that site": SHARE})

SITES = table("Sites", "The blocks that reach each site, and its colour on the map.", f"""
    SELECT {KEY_OF_SITE} AS "Key", site AS "Site",
           blocks AS "Blocks", share AS "Share"
    FROM {CHOSEN},
         anyrtt.catchment_sites(round, {FAMILY})
    ORDER BY blocks DESC, site""", {
    "Key": {**KEY, **width(55), "custom.cellOptions": {"type": "color-background"}},
    "Blocks": COUNT, "Share": SHARE})

HOURS = time_series(
    "Predicted queries a second", "What each site would have had under this round's routing.",
    "short", f"""
    SELECT hour AS time, site AS metric, queries_per_second AS value
    FROM {CHOSEN},
         anyrtt.catchment_load_hourly(round, {LOAD})
    ORDER BY 1, 2""", stacked=True)

LOADS = table(
    "Predicted load", "Over the time range. Unmapped queries are spread like the others.", f"""
    SELECT site AS "Site", share AS "Share", queries_per_second AS "Queries a second",
           peak_queries_per_second AS "Busiest hour", unmapped_share AS "Unmapped, of all"
    FROM {CHOSEN},
         anyrtt.catchment_load(round, {LOAD})""", {
        "Share": SHARE, "Queries a second": COUNT, "Busiest hour": COUNT,
        "Unmapped, of all": SHARE})

MOVES = bar_chart(
    "Blocks that moved since $earlier", "The 15 largest moves from site to site.", "short", f"""
    SELECT coalesce(from_site, '(silent)') || ' to ' || coalesce(to_site, '(silent)') AS "Move",
           blocks AS "Blocks"
    FROM {BOTH},
         anyrtt.catchment_moves(earlier, round, {FAMILY})
    WHERE from_site IS DISTINCT FROM to_site
    ORDER BY blocks DESC, 1 LIMIT 15""")

DIVIDED = table("Divided ASes", "The 50 that reach most sites in this round.", f"""
    SELECT asn AS "AS", as_name AS "Name", sites AS "Sites", blocks_by_site AS "Blocks by site"
    FROM {CHOSEN},
         anyrtt.catchment_divided(round, {FAMILY})
    LIMIT 50""", {"AS": {**NAME, **width(115)}, "Sites": {**COUNT, **width(70)},
                  "Blocks by site": sentence()})

ROUNDS = table("Rounds", "The newest 50, and the replies that each dropped.", """
    SELECT round AS "Round", started_at AS "Start", sites AS "Sites", replies AS "Replies",
           duplicates AS "Duplicates", wrong_address AS "Wrong address", late AS "Late",
           missed AS "Missed"
    FROM anyrtt.catchment_rounds ORDER BY started_at DESC, round LIMIT 50""", {
    "Start": {"unit": "dateTimeAsIso"},
    **dict.fromkeys(["Sites", "Replies", "Duplicates", "Wrong address", "Late", "Missed"], COUNT)})

DASHBOARD = dashboard(
    "catchments", "Which site each network reaches in a round, and the load that follows.", "24h",
    VARIABLES, [(14, [MAP, SITES]), (9, [HOURS, LOADS]), (10, [MOVES, DIVIDED]), (8, [ROUNDS])])
