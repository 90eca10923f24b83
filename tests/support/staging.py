"""Submits rows as any writer may, without the daemon's code between."""

from support.feed import HOUR

# enum row_kind in user/window/batch.h
KINDS = {"report": 2, "service_minute": 3, "as_period": 4, "service_hour": 5, "as_hour": 6,
         "prefix_hour": 7, "as_name": 8, "soliciting": 9, "country_hour": 10, "network_minute": 11,
         "network_hour": 12, "problem": 13, "route_minute": 14, "neighbour": 15,
         "neighbour_minute": 18, "neighbour_hour": 19}


def literal(value):
    """Text without a type, which the column then gives it."""
    if isinstance(value, list):
        return "{" + ",".join("NULL" if item is None else str(item) for item in value) + "}"
    return value if value is None else str(value)


def submit(connection, rows, site="ams", hour=HOUR, sequence=0, server="one"):
    """One batch of a new part. A row is its kind's name and its columns in the staging table."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT anyrtt_ingest.prepare(%s, to_timestamp(%s))", (site, hour))
        statements = [b"SELECT anyrtt_ingest.open_staging()"]
        for kind, columns in rows:
            statements.append(cursor.mogrify(
                f"INSERT INTO anyrtt_staging (kind, {', '.join(columns)}) VALUES %s",
                [(KINDS[kind], *map(literal, columns.values()))]))
        statements.append(cursor.mogrify(
            "SELECT anyrtt_ingest.submit(gen_random_uuid(), %s::int2, to_timestamp(%s), %s, %s, "
            "false)", (sequence, hour, site, server)))
        cursor.execute(b";".join(statements))
