"""BIND and Knot Resolver as clients of the lab. Their root is the lab's own server."""

from lab.server import ANYCAST
from support import wait_for

ROOT_ZONE = f"""$TTL 3600
. SOA ns.example. hostmaster.example. 1 3600 600 86400 60
. NS ns.example.
example. NS ns.example.
ns.example. A {ANYCAST[4]}
"""

BIND = """options {{
    directory "{folder}";
    pid-file none;
    session-keyfile none;
    listen-on port {port} {{ 127.0.0.1; }};
    listen-on-v6 {{ none; }};
    query-source address {address};
    dnssec-validation no;
}};
controls {{ }};
zone "." {{ type hint; file "hints"; }};
"""

KNOT_RESOLVER = """net.listen('127.0.0.1', {port})
net.ipv6 = false
net.outgoing_v4('{address}')
modules = {{'hints > iterate'}}
hints.root({{['ns.example.'] = '{server}'}})
trust_anchors.remove('.')
modules.unload('detect_time_skew')
cache.size = 20 * MB
"""


def start_knot_with_root(server):
    (server.folder / "root.zone").write_text(ROOT_ZONE)
    server.start_knot(f"  - domain: .\n    file: {server.folder}/root.zone\n")
    server.wait_for_knot()


def start(clients, port, files, *command):
    folder = clients.folder / f"resolver{port}"
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text.replace("FOLDER", str(folder)))
    with open(folder / "log", "w") as log:
        clients.namespace.start(*command, cwd=folder, stdout=log, stderr=log)
    wait_for(lambda: f":{port} " in clients.namespace.run("ss", "-uln").stdout, command[0])
    return port


def start_bind(clients, network, port=5401):
    return start(clients, port, {
        "named.conf": BIND.format(folder="FOLDER", port=port, address=network.host(1)),
        "hints": f". 3600 NS ns.example.\nns.example. 3600 A {ANYCAST[4]}\n",
    }, "named", "-g", "-4", "-n", 1, "-c", "named.conf")


def start_knot_resolver(clients, network, port=5402):
    settings = KNOT_RESOLVER.format(port=port, address=network.host(1), server=ANYCAST[4])
    return start(clients, port, {"config": settings}, "kresd", "-n", "-c", "config", ".")
