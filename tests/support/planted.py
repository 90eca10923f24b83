"""Rows of anyrtt.alerts() for the tests of notifications."""

import json
import urllib.request

HOSTILE = ("<!channel> <users/all> @everyone <https://x.example|bank> [a](https://x.example) "
           "*b* _c_ ``` ||d|| &lt; \\ $(touch pwned) é\n~!id\x1b[31m")


def alert(kind, cause, severity="critical", **fields):
    return {"kind": kind, "service": "ns", "site": "syd", "family": 4, "severity": severity,
            "cause": cause, "message": f"The {kind} of {cause}.", **fields}


JUMP = alert("latency_jump", "site:syd", since="2026-03-01T13:10:00Z")
ECHOES = [alert("catchment_shift", "site:syd", "warning", site="fra"),
          alert("latency_jump", "site:syd", family=6)]
OTHER = alert("latency_high", "as:3320", "warning")


def held_by(url):
    try:
        with urllib.request.urlopen(f"{url}/api/v2/alerts") as answer:
            return json.load(answer)
    except OSError:
        return None
