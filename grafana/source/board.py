"""A dashboard: its layout, variables and links, and the pieces of SQL that read the variables."""

import inspect
from typing import Any

Json = dict[str, Any]

DATASOURCE = {"type": "grafana-postgresql-datasource", "uid": "anyrtt"}

# A value may come from a link, so it is always quoted by :sqlstring.
SERVICE = "${service:sqlstring}"
SITE = "${site:sqlstring}"
FAMILY = "${family:sqlstring}::smallint"
ASN = "nullif(${shown_as:sqlstring}, '')::bigint"
START = "$__timeFrom()::timestamptz"
END = "least($__timeTo()::timestamptz, now())"
LAST_HOUR = f"date_trunc('hour', {END}, 'UTC') - interval '1 hour'"
IN_SERVICE = f"service = {SERVICE} AND family = {FAMILY}"
# The arguments that every report function starts with.
REPORT = f"$__timeFrom(), $__timeTo(), for_service => {SERVICE}, for_family => {FAMILY}"


def target(sql: str, form: str = "table") -> Json:
    return {"refId": "A", "datasource": DATASOURCE, "editorMode": "code", "rawQuery": True,
            "format": form, "rawSql": inspect.cleandoc(sql)}


def query_variable(name: str, label: str, description: str, sql: str, many: bool = False) -> Json:
    everything = {"current": {"text": "All", "value": "$__all"}} if many else {}
    return {"type": "query", "name": name, "label": label, "description": description,
            "datasource": DATASOURCE, "query": inspect.cleandoc(sql), "refresh": 2, "sort": 0,
            "multi": many, "includeAll": many, **everything}


def service_variable() -> Json:
    return query_variable("service", "Service", "A named set of anycast addresses.", f"""
        SELECT DISTINCT service FROM anyrtt.site_rtt_hourly
        WHERE hour > {START} - interval '1 day' AND hour <= $__timeTo() ORDER BY 1""")


def text_variable(name: str, label: str, description: str) -> Json:
    """Unlike a list of options, it keeps any value that is typed or linked."""
    return {"type": "textbox", "name": name, "label": label, "description": description,
            "query": "", "current": {"text": "", "value": ""}}


def family_variable() -> Json:
    options = [{"text": f"IPv{family}", "value": family, "selected": family == "4"}
               for family in "46"]
    return {"type": "custom", "name": "family", "label": "Family", "description": "IPv4 or IPv6.",
            "query": "IPv4 : 4, IPv6 : 6", "options": options, "current": options[0]}


def site_variable(name: str = "site", many: bool = False) -> Json:
    return query_variable(name, name.title(), "Of this service and family.", f"""
        SELECT DISTINCT site FROM anyrtt.site_rtt_hourly
        WHERE {IN_SERVICE}
          AND hour > {START} - interval '1 day' AND hour <= $__timeTo() ORDER BY 1""", many)


def link(title: str, name: str, **columns: str) -> Json:
    """To another dashboard. Each keyword is a variable there, and names the column that holds its
    value or, with a leading $, a variable here."""
    values = [f"&var-{variable}=${{{column[1:]}:percentencode}}" if column.startswith("$")
              else f'&var-{variable}=${{__data.fields["{column}"]:percentencode}}'
              for variable, column in columns.items()]
    return {"title": title, "url": f"/d/anyrtt-{name}?${{__url_time_range}}{''.join(values)}"}


def events(variables: list[Json]) -> Json:
    """The operator's log, as marks on every chart over time."""
    names = [variable["name"] for variable in variables]
    filters = [f"AND ({name} = ${{{name}:sqlstring}}) IS NOT FALSE"
               for name in ("service", "site") if name in names]
    query = target(f"""
        SELECT since AS time, coalesce(until, since) AS timeend, text,
               concat_ws(',', service, site, server, neighbour, 'AS' || asn,
                         CASE WHEN mutes THEN 'muted' END) AS tags
        FROM anyrtt.events
        WHERE since <= $__timeTo() AND coalesce(until, since) >= $__timeFrom()
          {" ".join(filters)}""".rstrip())
    return {"name": "Events", "datasource": DATASOURCE, "enable": True, "hide": False,
            "iconColor": "purple", "target": query}


def dashboard(name: str, description: str, span: str, variables: list[Json],
              rows: list[tuple[int, list[Json]]], refresh: str = "") -> Json:
    """A row is a height and its panels, which share the width equally."""
    panels: list[Json] = []
    top = 0
    for height, row in rows:
        width = 24 // len(row)
        for place, panel in enumerate(row):
            panels.append({"id": len(panels) + 1, **panel,
                           "gridPos": {"x": place * width, "y": top, "w": width, "h": height}})
        top += height
    return {
        "uid": f"anyrtt-{name}", "title": f"anyrtt: {name.title()}", "description": description,
        "tags": ["anyrtt"], "schemaVersion": 39, "editable": False, "graphTooltip": 1,
        "timezone": "utc", "time": {"from": f"now-{span}", "to": "now"}, "refresh": refresh,
        "links": [{"type": "dashboards", "title": "anyrtt", "tags": ["anyrtt"], "keepTime": True,
                   "includeVars": True, "asDropdown": False, "targetBlank": False, "icon": "",
                   "tooltip": ""}],
        "templating": {"list": variables}, "annotations": {"list": [events(variables)]},
        "panels": panels}
