"""The node layouts of Fan, Heidemann and Govindan, with real routers and Knot servers.

    T1  router - server         T3  router < two servers
    T2  two routers > server    T4  router - server, twice at one site
"""

import json
import time
from dataclasses import dataclass

import pytest

from lab import ANYCAST, Lab, Network
from support import ANYRTT, anyrtt, anyrtt_rows, need_root, wait_for

SITES = {"one": 1, "two": 2, "three": 2, "four": 2, "mute": 1, "fake": 1, "proxy": 1}
PATTERN = ("--pattern", "^(one|two|three|four)[0-9]$")

DIAGNOSTICS = "  - domain: _ns-diagnostics.example\n    file: {}\n    journal-content: none\n"
PROXY = """server:
  interface: {0[4]}
  interface: {0[6]}
  ip-freebind: yes
  access-control: 0.0.0.0/0 allow
  access-control: ::/0 allow
  identity: "one1"
  local-zone: "." static
  local-data: "www.example.com A 198.51.100.80"
  username: ""
  chroot: ""
  pidfile: ""
  use-syslog: no
  verbosity: 1
"""


@dataclass(frozen=True)
class Path:
    """A client network's way: through one server's router, to that or another server."""

    layout: str
    router: str
    server: str

    def network(self, family):
        number = PATHS.index(self) + 1
        prefix = f"10.{number}.0.0/24" if family == 4 else f"2001:db8:10{number:02}::/56"
        return Network(prefix, 64500 + number, self.router, 8)


PATHS = [
    Path("T1", "one1", "one1"),
    Path("T2", "two1", "two1"), Path("T2", "two2", "two1"),
    Path("T3", "three1", "three1"), Path("T3", "three1", "three2"),
    Path("T4", "four1", "four1"), Path("T4", "four2", "four2"),
    Path("mute", "mute1", "mute1"), Path("fake", "fake1", "fake1"),
    Path("proxy", "proxy1", "proxy1"),
]


def router_address(server, family):
    """Each in a block of its own. Routers only send from these; nothing is sent to them."""
    return f"192.0.{server.index + 2}.1" if family == 4 else f"2001:db8:e:{server.index + 1}::1"


def lead_across(lab, path):
    router, host = lab.server(path.router).router, lab.server(path.server).host
    router.ip(f"link add across type veth peer name across netns {host.path}")
    for namespace, end in (router, 1), (host, 2):
        namespace.ip(f"address add 100.64.1.{end}/30 dev across",
                     f"address add fe80::1:{end}/64 dev across", "link set across up")
    for family, next_hop in (4, "100.64.1.2"), (6, "fe80::1:2"):
        router.run("ip", f"-{family}", "rule", "add", "from", path.network(family).prefix,
                   "lookup", 9)
        router.ip(f"route add {ANYCAST[family]} via {next_hop} dev across table 9")


def start_knot(server):
    zone = server.folder / "diagnostics.zone"
    zone.write_text(f"@ 1 SOA ns hostmaster 1 1 1 1 1\n_node-id 1 TXT {server.site}\n")
    silence = 'server:\n  identity: ""\n  nsid: ""\n' if server.site == "mute" else ""
    server.start_knot(DIAGNOSTICS.format(zone) + silence)


def start_proxy(server):
    """The router keeps the service's packets for a resolver, which even copies an identity."""
    settings, log = server.folder / "unbound.conf", server.folder / "unbound.log"
    settings.write_text(PROXY.format(ANYCAST))
    server.router.ip(*(f"address add {address} dev lo" for address in ANYCAST.values()))
    with open(log, "w") as output:
        server.router.start("unbound", "-d", "-c", settings, stderr=output)
    wait_for(lambda: "start of service" in log.read_text(), "Unbound to start")


@pytest.fixture(scope="module")
def lab():
    need_root()
    with Lab(SITES, [path.network(family) for path in PATHS for family in (4, 6)],
             knot=False) as running:
        for server in running.servers:
            server.router.ip(*(f"address add {router_address(server, family)} dev internet"
                               for family in (4, 6)))
        for path in PATHS:
            if path.router != path.server:
                lead_across(running, path)
        knots = {running.server(path.server) for path in PATHS if path.layout != "proxy"}
        for server in knots:
            start_knot(server)
        start_proxy(running.server("proxy1"))
        for server in knots:
            server.wait_for_knot()
        yield running


def probe(lab, path, family, *flags):
    """As a user without privileges, hence by a descriptor: the checkout may be closed to them."""
    with open(ANYRTT, "rb") as program:
        return lab.clients.namespace.run(
            "setpriv", "--reuid", 65534, "--regid", 65534, "--clear-groups",
            f"/proc/self/fd/{program.fileno()}", "nodes", "probe", ANYCAST[family],
            "--source", path.network(family).host(1), "--timeout", "10s", *flags,
            pass_fds=[program.fileno()]).stdout


@pytest.fixture(scope="module", params=[4, 6])
def family(request):
    return request.param


@pytest.fixture(scope="module")
def lines(lab, family):
    return {path: probe(lab, path, family, "--vantage", f"{path.layout}-{path.server}-{number}")
            for number, path in enumerate(PATHS)}


def listed(lines, layouts, by, *flags):
    return anyrtt_rows("nodes", "list", "-", "--by", by, *flags, input="".join(
        line for path, line in lines.items() if path.layout in layouts.split()))


def test_a_line(lab, lines, family):
    line = json.loads(lines[PATHS[2]])
    assert [line[key] for key in ("hostname_bind", "id_server", "nsid", "id_after")] == ["two1"] * 4
    assert line["router"] == router_address(lab.server("two2"), family)
    assert [hop["from"] for hop in line["hops"]] == [line["router"], ANYCAST[family]]
    assert line["route_changed"] is False and line["control"]["rcode"] == 5


def test_the_rtts_fit_into_the_time_of_the_probe(lab, family):
    started = time.monotonic()
    line = json.loads(probe(lab, PATHS[0], family))
    elapsed_ms = (time.monotonic() - started) * 1000
    # The line has the least RTT of its three queries for an identity.
    rtts = [line["rtt_ms"]] * 3 + [hop["rtt_ms"] for hop in line["hops"]]
    assert min(rtts) >= 8 and sum(rtts) < elapsed_ms


@pytest.mark.parametrize("layouts, ids, routers, nodes, verdict", [
    ("T1", 1, 1, 1, "unicast"),
    ("T2", 1, 2, 1, "unicast"),
    ("T3", 2, 1, 1, "unicast"),
    ("T4", 2, 2, 2, "anycast"),  # the overcount that the paper predicts
    ("T1 T2 T3 T4", 6, 6, 5, "anycast"),
])
def test_counts(lines, layouts, ids, routers, nodes, verdict):
    [row] = listed(lines, layouts, "target")
    assert (row["ids"], row["routers"], row["nodes"], row["verdict"]) == \
        (ids, routers, nodes, verdict)
    assert listed(lines, layouts, "finding") == []


def test_a_pattern_mends_the_overcount(lines, tmp_path):
    (tmp_path / "sites").write_text(
        "site,id\none,one1\ntwo,two1\nthree,three1 three2\nfour,four1 four2\nfive,five1\n")
    for flags, precision in ((), 0.8), (PATTERN, 1):
        [row] = listed(lines, "T1 T2 T3 T4", "target", "--sites", tmp_path / "sites", *flags)
        assert (row["precision"], row["recall"]) == (precision, 0.8)


def test_only_the_planted_are_flagged(lab, lines, family):
    layouts = "T1 T2 T3 T4 mute fake proxy"
    mute, proxy = listed(lines, layouts, "finding")
    assert mute["finding"] == "masquerade" and "mute-mute1" in mute["evidence"]
    assert router_address(lab.server("mute1"), family) in mute["evidence"]
    assert (proxy["finding"], proxy["vantage"]) == ("proxy", "proxy-proxy1-9")

    found = listed(lines, layouts, "finding", *PATTERN)
    assert [row["finding"] for row in found] == ["masquerade", "masquerade", "proxy"]
    assert "foreign identity fake1" in found[1]["evidence"]


def test_through_real_resolvers(lab, tmp_path):
    ports = [lab.clients.start_unbound(PATHS[number].network(family))
             for number, family in ((0, 4), (1, 6), (2, 4))]
    (tmp_path / "resolvers").write_text("".join(f"127.0.0.1@{port}\n" for port in ports * 2))
    done = lab.clients.namespace.run(ANYRTT, "nodes", "probe", "example", "--via",
                                     tmp_path / "resolvers", "--timeout", "10s")
    assert "3 of 3 resolvers" in done.stderr
    found = anyrtt_rows("nodes", "list", "-", "--by", "id", input=done.stdout)
    assert [(row["id"], row["vantages"]) for row in found] == [("two", 2), ("one", 1)]
    assert "possible anycast" in anyrtt("nodes", "list", "-", input=done.stdout).stderr
