"""Results as RIPE Atlas writes them, made up for tests. No packet goes to their addresses."""

import base64
import json
import struct

SERVICE = "203.0.113.53"
START = 1_700_000_000
TXT, CNAME, SOA, IN, CH = 16, 5, 6, 1, 3


def wire_name(name):
    return b"".join(bytes([len(label)]) + label.encode() for label in name.split(".") if label) \
        + b"\0"


def message(texts=(), name="hostname.bind", kind=TXT, group=CH, nsid=None, rcode=0,
            recursion=False):
    """A DNS reply with a TXT record for each text."""
    records = [text if isinstance(text, bytes) else text.encode() for text in texts]
    wire = struct.pack("!6H", 1, 0x8000 | 0x80 * recursion | rcode, 1, len(records), 0,
                       nsid is not None)
    wire += wire_name(name) + struct.pack("!HH", kind, group)
    for text in records:
        wire += struct.pack("!HHHIHB", 0xc00c, TXT, group, 0, len(text) + 1, len(text)) + text
    if nsid is not None:
        wire += struct.pack("!BHHIHHH", 0, 41, 1232, 0, len(nsid) + 4, 3, len(nsid)) + nsid
    return wire


def common(kind, probe, target, time):
    return {"fw": 5080, "type": kind, "prb_id": probe, "timestamp": START + time,
            "from": f"10.{probe // 256 % 256}.{probe % 256}.1", "dst_addr": target}


def reply(wire, rtt):
    return {"rt": rtt, "abuf": base64.b64encode(wire).decode()}


def dns(probe, identity, rtt=10, target=SERVICE, time=0, **options):
    return {**common("dns", probe, target, time),
            "result": reply(message([identity] if identity else [], **options), rtt)}


def ping(probe, target, rtts, time=0):
    return {**common("ping", probe, target, time),
            "result": [{"x": "*"} if rtt is None else {"rtt": rtt} for rtt in rtts]}


def trace(probe, router, rtt=10, target=SERVICE, time=0):
    return {**common("traceroute", probe, target, time),
            "result": [{"hop": number, "result": [{"from": address, "rtt": rtt}]}
                       for number, address in enumerate(["192.168.1.1", router, target], 1)]}


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def write(path, records):
    path.write_text(lines(records))
    return path
