"""anyrtt nodes list --check, on made-up results."""

import json
import resource

import pytest

from support import anyrtt
from support.atlas import SERVICE, dns, trace, write
from support.receivers import receiving, reserved_address

HEALTHY = [dns(1, "nl-ams-aa"), dns(2, "us-iad-aa"), dns(3, "us-iad-aa")]
MASQUERADE = [record for probe in (8, 9)
              for record in (dns(probe, "impostor"), trace(probe, "198.51.100.1"))]


@pytest.fixture
def check(tmp_path):
    def run_on(records, *flags, sites="ams,nl-ams-aa\niad,us-iad-aa\n"):
        (tmp_path / "sites").write_text("site,id\n" + sites)
        return anyrtt("nodes", "list", write(tmp_path / "results", records), "--check",
                      "--sites", tmp_path / "sites", *flags, check=False)
    return run_on


def kinds(done):
    return done.returncode, [(row["kind"], row["cause"]) for row in json.loads(done.stdout)]


@pytest.mark.parametrize("more, status, alerts", [
    ([], 0, []),
    ([dns(4, "eero")], 0, []),
    ([dns(4, "br-gru-aa")], 1, [("unlisted_node", "node:br-gru-aa")]),
    ([dns(1, "us-iad-aa", time=60)], 1, [("site_unreached", "site:ams")]),
    ([dns(1, "us-iad-aa", time=-60)], 0, []),
    ([dns(1, "", target="2001:db8::53")], 1, [("target_unseen", "service:2001:db8::53")]),
    ([dns(4, "br-gru-aa"), *MASQUERADE], 2,
     [("masquerade", "node:impostor"), ("unlisted_node", "node:br-gru-aa")]),
    ([*MASQUERADE, dns(8, "nl-ams-aa", time=60), dns(9, "nl-ams-aa", time=60)], 0, []),
])
def test_status_and_alerts(check, more, status, alerts):
    assert kinds(check(HEALTHY + more, "--format", "json")) == (status, alerts)
    headline = check(HEALTHY + more).stdout.splitlines()[0]
    assert headline.startswith(["OK: ", "WARNING: ", "CRITICAL: "][status])


def test_sites_that_cannot_be_seen_or_never_were(check):
    sites = "ams,nl-ams-aa\nams2,nl-ams-aa\niad,us-iad-aa\ngru,br-gru-aa\n"
    records = HEALTHY + [dns(1, "us-iad-aa", time=60)]
    for expect, missed in ("listed", ["ams", "gru"]), ("seen", ["ams"]):
        done = check(records, "--expect", expect, "--format", "json", sites=sites)
        assert [row["site"] for row in json.loads(done.stdout)] == missed


@pytest.mark.parametrize("records, flags, cause", [
    ([], [], "no DNS result"),
    (HEALTHY, ["--from", "2024-01-01"], "no DNS result"),
    ([trace(1, "192.0.2.1")], [], "no vantage point gets an identity"),
    (HEALTHY, ["--nonsense"], "nonsense"),
    (HEALTHY, ["--by", "id"], "leave out --by"),
    (HEALTHY, ["/nonexistent"], "nonexistent"),
], ids=range(6))
def test_what_cannot_be_checked_ends_with_3(check, records, flags, cause):
    done = check(records, *flags)
    assert done.returncode == 3 and cause in done.stderr


def test_a_dead_receiver_ends_the_check_with_3(check):
    with reserved_address() as address:
        done = check(HEALTHY, "--notify", f"http://{address}/x")
    assert done.returncode == 3 and "cannot notify" in done.stderr


def test_a_webhook_hears_of_changes_and_of_a_failure(check, tmp_path):
    with receiving() as receiver:
        def told(records):
            check(records, "--notify", f"{receiver.url}/hook", "--state-dir", tmp_path / "state")
            return receiver.news()

        assert told(HEALTHY) is None
        body = told(HEALTHY + MASQUERADE)
        assert (body["job"], body["status"]) == ("anyrtt-nodes", "firing")
        assert f"A masquerader answers for {SERVICE} at 2 of 5 vantage points" in body["text"]
        assert told(HEALTHY + MASQUERADE) is None
        assert {alert["kind"] for alert in told([])["alerts"]} == {"check_failed", "masquerade"}
        assert told(HEALTHY)["status"] == "ok"


def test_ten_times_the_alerts_take_about_ten_times_the_work(tmp_path):
    def processor_seconds(count):
        sites = tmp_path / "many.csv"
        sites.write_text("site,id\n" + "".join(f"s{n},ns.s{n}.example.net\n" for n in range(count)))
        results = write(tmp_path / "many.jsonl", [
            dns(n + 1, f"ns.s{n + count // 2}.example.net") for n in range(count)])
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = anyrtt("nodes", "list", results, "--sites", sites, "--check", "--notify-command",
                      "cat >/dev/null", check=False)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        assert done.stdout.startswith(f"WARNING: {count} alerts")
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    assert processor_seconds(5000) < 30 * processor_seconds(500)
