"""Real proxies in front of the name server: each is named, and none gives a wrong figure."""

import time

import pytest

from daemon.test_diagnoses import assert_stays_sound, wait_for_problem
from lab import ANYCAST, NEAR, Lab, Network
from lab.daemon import Clock
from lab.namespace import end
from lab.server import OTHER
from support import wait_for
from support.feed import HOUR

COUNTRIES = ["NL", "AU", "US", "JP", "BR", "ZA"]
WORLD = [Network(f"10.{n + 1}.0.0/24", 64501 + n, "ams", 20) for n in range(12)]

SYNPROXY = """table ip guard {
  chain raw { type filter hook prerouting priority raw; tcp dport 53 tcp flags syn notrack; }
  chain forward { type filter hook forward priority 0;
    tcp dport 53 ct state invalid,untracked synproxy mss 1460 wscale 7 timestamp sack-perm; }
}"""


def wait_until_clear(daemon, traffic):
    wait_for(lambda: (traffic(), time.sleep(0.3)) and not daemon.problems(), "it to clear")


def test_a_syn_proxy_is_named_and_its_samples_are_left_out():
    with Lab({"ams": 1}, WORLD) as lab:
        (server,) = lab.servers
        table = lab.folder / "table.csv"
        table.write_text("prefix,asn,country\n" + "".join(
            f"{network.prefix},{network.asn},{COUNTRIES[n % 6]}\n"
            for n, network in enumerate(WORLD)))
        server.router.run("nft", "-f", "-", input=SYNPROXY)
        server.router.sysctl({"netfilter/nf_conntrack_tcp_loose": 0})
        daemon = server.start_daemon("--asn", table, clock=Clock(lab.folder, HOUR))
        lab.clients.tcp_queries(WORLD, 4, at_once=4)
        assert "SYN proxy" in wait_for_problem(daemon, "syn_proxy")
        assert daemon.top("service")[0]["samples"] < daemon.status()["samples"] == 48
        server.router.run("nft", "delete table ip guard")
        wait_until_clear(daemon, lambda: lab.clients.tcp_queries(WORLD, 1))
        assert daemon.top("service")[0]["median_ms"] > 19


@pytest.mark.slow
def test_cookies_from_xdp_are_named(server):
    def ask():
        # An XDP program that lets TCP alone through would be taken to hide the UDP too.
        server.lab.clients.udp_queries(NEAR, 40)
        server.lab.clients.tcp_queries([NEAR], 12)

    server.host.sysctl({"ipv4/tcp_syncookies": 2})
    server.router.run("ethtool", "-K", "to-server", "gro", "on")
    server.host.ip(f"link set eth0 xdp obj {OTHER.with_name('cookies.bpf.o')} sec xdp")
    daemon = server.start_daemon("--hook", "auto")
    ask()
    assert "SYN cookies" in wait_for_problem(daemon, "hidden_handshakes")
    assert daemon.status()["handshakes"] == 0
    server.host.ip("link set eth0 xdp off")
    wait_until_clear(daemon, ask)


def start_backend(server):
    """Knot takes the header over UDP alone, so another dnsdist answers."""
    settings = server.folder / "backend.conf"
    settings.write_text(f"""setSecurityPollSuffix("") setACL("0.0.0.0/0")
        setLocal("{server.unicast[4]}:53") addLocal("{ANYCAST[4]}:53")
        setProxyProtocolACL("100.64.0.1") addAction(AllRule(), RCodeAction(DNSRCode.REFUSED))""")
    server.host.start("dnsdist", "--supervised", "--disable-syslog", "-C", settings)
    wait_for(lambda: server.host.run("ss", "-Hltn").stdout.count(":53 ") >= 2, "the backend")


@pytest.mark.slow
@pytest.mark.parametrize("transport", ["udp", "tcp"])
def test_a_balancer_with_proxy_headers_is_named(server, transport):
    """dnsdist takes the service's address on the router, whose own daemon then sees the clients."""
    end(server.knot)
    if transport == "udp":
        server.start_knot("server:\n  proxy-allowlist: 100.64.0.1\n")
        server.wait_for_knot()
    else:
        start_backend(server)
    settings = server.folder / "dnsdist.conf"
    settings.write_text(f"""setSecurityPollSuffix("") setLocal("{ANYCAST[4]}:53")
        setACL("{NEAR.prefix}")
        newServer({{address="{server.unicast[4]}", useProxyProtocol=true}}):setUp()""")
    server.router.ip(f"address add {ANYCAST[4]} dev lo")
    balancer = server.router.start("dnsdist", "--supervised", "--disable-syslog", "-C", settings)
    wait_for(lambda: ":53 " in server.router.run("ss", "-Hltn").stdout, "dnsdist to listen")
    daemon = server.start_daemon("--service", f"ns={ANYCAST[4]},{server.unicast[4]}")

    def ask(count):
        if transport == "udp":
            server.lab.clients.udp_queries(NEAR, count)
        else:
            server.lab.clients.tcp_queries([NEAR], count)

    ask(20)
    assert "outer side" in wait_for_problem(daemon, "proxy_header")
    if transport == "udp":
        assert daemon.status()["proxied_queries"] == 20 and daemon.status()["prefix_rows"] == 0
    end(balancer)
    server.router.ip(f"address del {ANYCAST[4]}/32 dev lo")
    wait_until_clear(daemon, lambda: ask(100))


@pytest.mark.slow
def test_clients_who_are_all_really_near_are_no_proxy():
    near = [Network(network.prefix, network.asn, "ams", 0.2) for network in WORLD]
    with Lab({"ams": 1}, near) as lab:
        table = lab.folder / "table.csv"
        table.write_text("".join(f"{network.prefix},{network.asn},{['NL', 'BE', 'DE'][n % 3]}\n"
                                 for n, network in enumerate(near)))
        daemon = lab.servers[0].start_daemon("--asn", table, clock=Clock(lab.folder, HOUR))
        assert_stays_sound(daemon, lambda: lab.clients.tcp_queries(near, 2, at_once=1))
        assert daemon.top("service")[0]["samples"] == daemon.status()["samples"] >= 24
