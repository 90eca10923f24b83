"""The RTTs and counters of /metrics, as a real Prometheus reads them."""

import json
import re
import signal
import socket
import statistics
import subprocess
import urllib.parse
import urllib.request

from lab import ANYCAST, NEAR, NEAR6
from lab.daemon import Clock
from support import PATIENCE_S, run, wait_for
from support.feed import HOUR

SERVICE = 'a "b" \\c'


def get(server, url):
    with server.host.entered():
        return urllib.request.urlopen(url, timeout=PATIENCE_S).read().decode()


def ask(server, query):
    """{family: value}; nothing while Prometheus is starting, or after a scrape that timed out."""
    url = f"http://127.0.0.1:9090/api/v1/query?query={urllib.parse.quote(query)}"
    try:
        answer = get(server, url)
    except OSError:
        return {}
    return {row["metric"]["family"]: float(row["value"][1])
            for row in json.loads(answer)["data"]["result"] if row["metric"]["service"] == SERVICE}


def test_prometheus_gives_the_planted_median(server):
    """IPv4's RTT is planted in the bucket from 50 to 75 ms, and IPv6's in that from 100 to 150."""
    clients, clock = server.lab.clients, Clock(server.folder, HOUR + 1)
    server.lab.route(NEAR, "ams", 55)
    server.lab.route(NEAR6, "ams", 110)
    daemon = server.start_daemon("--metrics", "9553", "--service",
                                 f"{SERVICE}={ANYCAST[4]},{ANYCAST[6]}", clock=clock)
    (server.folder / "prometheus.yml").write_text(json.dumps({"scrape_configs": [{
        "job_name": "anyrtt", "scrape_interval": "500ms",
        "static_configs": [{"targets": ["127.0.0.1:9553"]}]}]}))
    server.host.start("prometheus", f"--config.file={server.folder}/prometheus.yml",
                      f"--storage.tsdb.path={server.folder}/tsdb",
                      "--web.listen-address=127.0.0.1:9090", stderr=subprocess.DEVNULL)

    def wait_for_totals(name, expected):
        wait_for(lambda: ask(server, name) == expected, f"{name} to be {expected}")

    def value_of(query):
        return wait_for(lambda: ask(server, query), query)

    taken_ms = clients.tcp_queries([NEAR], 20, at_once=8)
    clients.tcp_queries([NEAR6], 20, at_once=8)
    clients.udp_queries(NEAR, 30)
    wait_for_totals("anyrtt_rtt_seconds_count", {"4": 20, "6": 20})
    medians = value_of("histogram_quantile(0.5, anyrtt_rtt_seconds_bucket)")
    assert 0.05 < medians["4"] <= 0.075 and 0.1 < medians["6"] <= 0.15
    mean_ms = 1000 * value_of("anyrtt_rtt_seconds_sum / anyrtt_rtt_seconds_count")["4"]
    assert 54 < mean_ms <= 1.01 * (statistics.mean(taken_ms) - 55)
    wait_for_totals("anyrtt_service_udp_answers_total", {"4": 30})

    clock.set(HOUR + 3601)
    daemon.wait_for_log("clock stepped")
    clients.tcp_queries([NEAR], 5)
    daemon.signal(signal.SIGUSR1)
    wait_for_totals("anyrtt_weighted_rtt_seconds_count", {"4": 55, "6": 20})
    assert value_of("anyrtt_service_queries_total") == {"4": 55, "6": 20}
    assert value_of("resets(anyrtt_rtt_seconds_count[5m])") == {"4": 0, "6": 0}
    run("promtool", "check", "metrics", input=get(server, "http://127.0.0.1:9553/metrics"))


def test_the_series_are_bounded_and_lose_nothing(server):
    addresses = [f"192.0.2.{number}" for number in range(60, 250)]
    server.router.ip(*(f"route add {address} via 100.64.0.2" for address in addresses))
    daemon = server.start_daemon("--metrics", "9553", *(
        word for address in addresses for word in ("--service", f"ns-{address}={address}")),
        clock=Clock(server.folder, HOUR))
    with server.router.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        for address in addresses:
            sender.sendto(bytes(12), (address, 53))
    wait_for(lambda: sum(row["queries"] for row in daemon.top("service")) == len(addresses),
             "every query to be drained")
    counts = dict(re.findall(r'^anyrtt_service_queries_total\{service="(.*?)".*\} (\d+)$',
                             get(server, "http://127.0.0.1:9553/metrics"), re.M))
    assert len(counts) == 129 and int(counts["(other)"]) == len(addresses) - 128
