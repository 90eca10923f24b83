"""Reports keep clear of the joins that a wrong estimate makes quadratic."""

import collections

from support import REPORTS, fleet
from support.feed import HOUR


def test_no_report_uses_a_merge_join(database):
    """One may merge on the service alone, and then compare each AS with every other."""
    fleet.fill(database, HOUR, 2, 0.001)
    connection = database.cluster.admin(database.name).connect()
    with connection.cursor() as cursor:
        cursor.execute("""
            LOAD 'auto_explain';
            SET auto_explain.log_min_duration = 0;
            SET auto_explain.log_nested_statements = on;
            SET auto_explain.log_level = notice""")
        for name in [*REPORTS, "neighbours"]:
            connection.notices = collections.deque()  # a list keeps only the last 50
            cursor.execute(f"SELECT count(*) FROM anyrtt.report_{name}(%s, %s)",
                           (fleet.moment(HOUR - 3600), fleet.moment(HOUR)))
            plans = "".join(connection.notices)
            assert "Hash Cond" in plans, name
            assert "Merge Cond" not in plans, name
    connection.close()
