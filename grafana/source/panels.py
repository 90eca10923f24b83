"""The kinds of panel. Each takes a title, a description and one query."""

from typing import Any

from board import DATASOURCE, END, Json, link, target

HOUR_MS = 3_600_000
LEGEND = {"showLegend": True, "displayMode": "list", "placement": "bottom", "calcs": []}
TOOLTIP = {"mode": "multi", "sort": "desc"}

MS: Json = {"unit": "suffix:ms", "decimals": 1}
SHARE: Json = {"unit": "percentunit", "decimals": 1}
COUNT: Json = {"unit": "locale", "decimals": 0}
NAME: Json = {"unit": "none", "decimals": 0}


def steps(base: str, *rest: tuple[float, str]) -> Json:
    return {"mode": "absolute", "steps": [
        {"value": value, "color": colour} for value, colour in [(None, base), *rest]]}


RTT_STEPS = steps("green", (50, "yellow"), (100, "orange"), (150, "red"))
COLOURED_TEXT = {"custom.cellOptions": {"type": "color-text"}, "color": {"mode": "thresholds"}}
MEDIAN = {**MS, **COLOURED_TEXT, "thresholds": steps("text", (100, "orange"), (150, "red"))}

# Grafana 11 knows only the first of these names.
HIDDEN: Json = {"custom.hidden": True, "custom.hideFrom.viz": True}

WEIGHTED = "Each prefix counts by its queries."
QUERIES_ANSWERED = "udp_answers::float8 / nullif(udp_queries, 0)"
# The reports have no column for them.
UDP_QUERIES = "queries - further_queries - samples - retransmitted"
ANSWERS_FAILED = (f"(servfail_answers + refused_answers + greatest({UDP_QUERIES} - udp_answers, 0))"
                  f"::float8 / nullif(greatest({UDP_QUERIES}, udp_answers), 0)")


def width(pixels: int) -> Json:
    return {"custom.width": pixels}


def fixed_colour(colour: str) -> Json:
    return {"color": {"mode": "fixed", "fixedColor": colour}}


def panel(kind: str, title: str, description: str, query: Json, options: Json, defaults: Json,
          fields: dict[str, Json] | None = None) -> Json:
    """`fields` has the properties of single columns or series, by name."""
    overrides = [{"matcher": {"id": "byName", "options": name},
                  "properties": [{"id": key, "value": value} for key, value in own.items()]}
                 for name, own in (fields or {}).items()]
    return {"type": kind, "title": title, "description": description, "datasource": DATASOURCE,
            "targets": [query], "options": options,
            "fieldConfig": {"defaults": defaults, "overrides": overrides}}


def time_series(title: str, description: str, unit: str, sql: str, step_ms: int | None = HOUR_MS,
                stacked: bool = False, fields: dict[str, Json] | None = None,
                soft_max: float = 0, **more: Any) -> Json:
    """Lines break where rows are more than `step_ms` apart. Without it, the query fills gaps."""
    custom = {"drawStyle": "line", "lineWidth": 1 if stacked else 2, "showPoints": "auto",
              "pointSize": 4, "fillOpacity": 60 if stacked else 0, "spanNulls": False,
              "insertNulls": step_ms or False, **({"axisSoftMax": soft_max} if soft_max else {}),
              "stacking": {"mode": "normal" if stacked else "none", "group": "A"}}
    defaults = {"unit": unit, "min": 0, "color": {"mode": "palette-classic"}, "custom": custom}
    return {**panel("timeseries", title, description, target(sql, "time_series"),
                    {"legend": LEGEND, "tooltip": TOOLTIP}, {**defaults, **more}, fields),
            "interval": "1m", "maxDataPoints": 400}


def table(title: str, description: str, sql: str, fields: dict[str, Json],
          empty: str = "-") -> Json:
    return panel("table", title, description, target(sql),
                 {"showHeader": True, "cellHeight": "sm", "frameIndex": 0},
                 {"noValue": empty, "custom": {"align": "auto", "cellOptions": {"type": "auto"},
                                               "inspect": False, "minWidth": 70}}, fields)


def sentence() -> Json:
    return {"custom.cellOptions": {"type": "auto", "wrapText": True}, "custom.wrapText": True,
            "custom.inspect": True, "custom.minWidth": 400}


def bar_chart(title: str, description: str, unit: str, sql: str, stacked: bool = False,
              fields: dict[str, Json] | None = None) -> Json:
    """The first column names the bars."""
    options = {"orientation": "horizontal", "stacking": "normal" if stacked else "none",
               "showValue": "never", "barWidth": 0.8, "groupWidth": 0.7, "fullHighlight": False,
               "xTickLabelRotation": 0, "xTickLabelMaxLength": 30, "legend": LEGEND,
               "tooltip": {"mode": "multi", "sort": "none"}}
    return panel("barchart", title, description, target(sql), options,
                 {"unit": unit, "min": 0, "color": {"mode": "palette-classic"},
                  "custom": {"fillOpacity": 90, "lineWidth": 0}}, fields)


def spread_chart(title: str, description: str, label: str, rows: str) -> Json:
    """Box plots of a report's rows: the steps between quantiles, stacked on a clear bar."""
    colours = {"p10": "transparent", "p10 to p25": "super-light-blue", "p25 to median": "blue",
               "median to p75": "orange", "p75 to p90": "super-light-orange"}
    return bar_chart(title, f"{description} Blue meets orange at the median.", MS["unit"], f"""
        SELECT {label}, p10_ms AS "p10", p25_ms - p10_ms AS "p10 to p25",
               median_ms - p25_ms AS "p25 to median", p75_ms - median_ms AS "median to p75",
               p90_ms - p75_ms AS "p75 to p90"
        FROM {rows}""", True, {name: fixed_colour(colour) for name, colour in colours.items()})


def heat_map(title: str, description: str, unit: str, sql: str) -> Json:
    """The query gives time, a bucket's lower bound as `metric`, and a count."""
    options = {"calculate": False, "cellGap": 1, "showValue": "never", "legend": {"show": True},
               "color": {"mode": "scheme", "scheme": "Oranges", "scale": "exponential", "steps": 64,
                         "exponent": 0.5, "fill": "dark-orange", "reverse": False},
               "exemplars": {"color": "red"}, "filterValues": {"le": 0},
               "rowsFrame": {"layout": "ge", "value": "Samples"}, "cellValues": {"unit": "short"},
               "tooltip": {"mode": "single", "yHistogram": True},
               "yAxis": {"axisPlacement": "left", "unit": unit}}
    return panel("heatmap", title, description, target(sql, "time_series"), options, {})


def country_map(title: str, description: str, sql: str, colour: str, size: str) -> Json:
    """A marker at each `Country`, coloured by an RTT and sized by a count."""
    style = {"color": {"field": colour, "fixed": "green"}, "opacity": 0.7,
             "size": {"field": size, "fixed": 5, "min": 4, "max": 20},
             "symbol": {"mode": "fixed", "fixed": "img/icons/marker/circle.svg"}}
    layer = {"type": "markers", "name": colour, "tooltip": True,
             "location": {"mode": "lookup", "lookup": "Country",
                          "gazetteer": "public/gazetteer/countries.json"},
             "config": {"showLegend": True, "style": style}}
    # The outlines come with Grafana, so the map needs no key and asks no third party.
    outlines = {"type": "geojson", "name": "Countries", "tooltip": False,
                "config": {"rules": [], "style": {"color": {"fixed": "#808080"}, "opacity": 0.2}}}
    options = {"view": {"id": "zero", "lat": 0, "lon": 0, "zoom": 1}, "layers": [layer],
               "basemap": outlines, "tooltip": {"mode": "details"},
               "controls": {"showZoom": True, "mouseWheelZoom": False, "showAttribution": True}}
    return panel("geomap", title, description, target(sql), options,
                 {"color": {"mode": "thresholds"}, "thresholds": RTT_STEPS},
                 {colour: MS, size: COUNT})


def neighbours_table(description: str, rows: str) -> Json:
    return table(
        "Neighbours", f"{description} 'Other exit' is the share of a neighbour's handshakes that "
        "are answered by another, and 'Exits' its share of the site's answers.", f"""
        SELECT site AS "Site", coalesce(neighbour, '(unnamed)') AS "Neighbour",
               neighbour_asns AS "Its AS", query_share AS "Share", site_share AS "Of its site",
               weighted_median_ms AS "Weighted median", weighted_iqr_ms AS "Weighted IQR",
               retransmit_rate AS "Retransmitted", unfinished_rate AS "Unfinished",
               other_exit_share AS "Other exit", other_exit AS "Leaves by", exit_share AS "Exits"
        FROM {rows}""", {
            **dict.fromkeys(["Share", "Of its site", "Retransmitted", "Unfinished", "Other exit",
                             "Exits"], SHARE),
            "Weighted median": MEDIAN, "Weighted IQR": MS})


SEVERITY: Json = {**width(85), "custom.cellOptions": {"type": "color-text"}, "mappings": [
    {"type": "value", "options": {"critical": {"color": "red"}, "warning": {"color": "orange"}}}]}
INCIDENT_ID: Json = {**width(160), "noValue": "-"}


def alerts_table(title: str, condition: str = "true") -> Json:
    # A link needs a service, site and family. Where an alert has none, it gets the busiest.
    description = "What fires at the end of the time range. Rows with one cause are one incident."
    return table(title, description, f"""
        WITH recent AS MATERIALIZED (
            SELECT service, site, family, sum(queries) AS queries FROM anyrtt.site_rtt_hourly
            WHERE hour > {END} - interval '1 day' AND hour <= {END}
            GROUP BY 1, 2, 3)
        SELECT severity AS "Severity", cause AS "Cause", kind AS "Kind",
               alert.service AS "Service", alert.site AS "Site", alert.family AS "IPv",
               query_share AS "Queries hit", (top_ases -> 0 ->> 'asn')::bigint AS "Top AS",
               message AS "What happened", incident AS "Incident",
               coalesce(alert.service, busiest.service) AS "Linked service",
               coalesce(alert.site, busiest.site) AS "Linked site",
               coalesce(alert.family, busiest.family, 4) AS "Linked family"
        FROM (SELECT * FROM anyrtt.alerts({END}) WHERE {condition}) alert
        LEFT JOIN LATERAL (
            SELECT * FROM recent
            WHERE (service = alert.service AND site = alert.site AND family = alert.family)
                IS NOT FALSE
            ORDER BY queries DESC LIMIT 1) busiest ON true
        ORDER BY min(severity) OVER (PARTITION BY cause), cause, severity, query_share DESC""", {
        "Severity": SEVERITY, "Incident": INCIDENT_ID,
        "Cause": width(150), "Queries hit": {**SHARE, **width(95)},
        "Top AS": {**NAME, **width(105), "noValue": "-", "links": [
            link("Show this AS", "networks", service="Linked service", family="Linked family",
                 asn="Top AS")]},
        "Kind": width(135), "Service": {**width(110), "noValue": "all"},
        "IPv": {**NAME, **width(55), "noValue": "all"},
        "Site": {**width(90), "noValue": "all", "links": [
            link("By the minute", "incident", service="Linked service", site="Linked site",
                 family="Linked family")]},
        "What happened": sentence(),
        "Linked service": HIDDEN, "Linked site": HIDDEN, "Linked family": {**NAME, **HIDDEN},
    }, empty="No alert fires")
