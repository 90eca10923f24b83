"""Asks `anyrtt asn lookup`, and writes small mmdb files."""

import ipaddress

from support import anyrtt_rows


def lookup(addresses, *tables):
    """One dict for each address."""
    flags = [word for table in tables for word in ("--asn", str(table))]
    return anyrtt_rows("asn", "lookup", *flags, *addresses)


def _encode(value):
    if isinstance(value, dict):
        return bytes([0xe0 | len(value)]) + b"".join(
            _encode(key) + _encode(item) for key, item in value.items())
    if isinstance(value, str):
        text = value.encode()
        return (bytes([0x40 | len(text)]) if len(text) < 29
                else bytes([0x5d, len(text) - 29])) + text
    return value if isinstance(value, bytes) else b"\xc4" + value.to_bytes(4, "big")


def mmdb(records, version=6):
    """The bytes of a database of {prefix: record}, whose prefixes do not overlap."""
    bits = 128 if version == 6 else 32
    nodes, data = [[None, None]], b""
    for prefix, record in records.items():
        network = ipaddress.ip_network(prefix)
        path = f"{int(network[0]):0{bits}b}"[:network.prefixlen + bits - network.max_prefixlen]
        node = nodes[0]
        for bit in map(int, path[:-1]):
            if node[bit] is None:
                node[bit] = len(nodes)
                nodes.append([None, None])
            node = nodes[node[bit]]
        node[int(path[-1])] = -16 - len(data)
        data += _encode(record)

    def pointer(link):
        return len(nodes) if link is None else link if link > 0 else len(nodes) - link

    tree = b"".join(pointer(link).to_bytes(3, "big") for node in nodes for link in node)
    return tree + bytes(16) + data + b"\xab\xcd\xefMaxMind.com" + _encode({
        "node_count": len(nodes), "record_size": b"\xa1\x18",
        "ip_version": bytes([0xa1, version]), "database_type": "test",
        "languages": b"\x00\x04", "description": {}, "build_epoch": b"\x04\x02\x60\0\0\0",
        "binary_format_major_version": b"\xa1\x02", "binary_format_minor_version": b"\xa0"})
