"""The catchment commands, and replies made from the documented layout and not by the product."""

import contextlib
import ctypes
import hashlib
import ipaddress
import json
import os
import signal
import socket
import struct
import time

from support import ANYRTT, anyrtt, anyrtt_rows, wait_for

KEY = "the key of the lab, and of nothing else"
MAGIC = b"art\1"
ECHO_REQUESTS, ECHO_REPLIES = (8, 128), (0, 129)
SO_RCVBUFFORCE, SO_TIMESTAMPNS, ETH_P_ALL = 33, 35, 3

sodium = ctypes.CDLL("libsodium.so")


def packed(address):
    return ipaddress.ip_address(address if ":" in address else f"::ffff:{address}").packed


def mac(signed, source, key=KEY):
    message = signed + packed(source)
    out = ctypes.create_string_buffer(16)
    sodium.crypto_shorthash_siphashx24(out, message, ctypes.c_ulonglong(len(message)),
                                       hashlib.blake2b(key.encode(), digest_size=16).digest())
    return out.raw[:12]


def checksum(data):
    total = sum(struct.unpack(f"!{(len(data) + 1) // 2}H", data + b"\0" * (len(data) % 2)))
    return struct.pack("!H", 0xffff - total % 0xffff if total % 0xffff else 0)


def echo_reply(family, data):
    """The kernel fills in the checksum of ICMPv6."""
    if family == 6:
        return b"\x81" + bytes(7) + data
    return bytes(2) + checksum(bytes(8) + data) + bytes(4) + data


def send_reply(namespace, sender, to, data, times=1):
    kind = (socket.AF_INET6, socket.IPPROTO_ICMPV6) if ":" in to else (socket.AF_INET, 1)
    message = echo_reply(6 if ":" in to else 4, data)
    with namespace.socket(kind[0], socket.SOCK_RAW, kind[1]) as raw:
        raw.bind((sender, 0))
        for _ in range(times):
            raw.sendto(message, (to, 0))


class Tap:
    """The ICMP messages of some types on a link, with the kernel's times."""

    def __init__(self, namespace, link="out", types=ECHO_REQUESTS):
        self.types = types
        self.socket = namespace.socket(socket.AF_PACKET, socket.SOCK_DGRAM, socket.htons(ETH_P_ALL))
        self.socket.setsockopt(socket.SOL_SOCKET, SO_RCVBUFFORCE, 64 << 20)
        self.socket.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMPNS, 1)
        self.socket.bind((link, ETH_P_ALL))

    def next(self, flags=0):
        """Time, source, destination and ICMP message."""
        while True:
            packet, ((_, _, stamp),), _, _ = self.socket.recvmsg(2000, 64, flags)
            seconds, ns = struct.unpack("qq", stamp)
            ends, message = (packet[12:20], packet[20:]) if packet[0] >> 4 == 4 else (
                packet[8:40], packet[40:])
            if message[0] in self.types:
                half = len(ends) // 2
                return (seconds + ns / 1e9, str(ipaddress.ip_address(ends[:half])),
                        str(ipaddress.ip_address(ends[half:])), message)

    def waiting(self):
        messages = []
        with contextlib.suppress(BlockingIOError):
            while True:
                messages.append(self.next(socket.MSG_DONTWAIT))
        return messages

    def rest(self):
        with self.socket:
            return self.waiting()


class Round:
    def __init__(self, name, nonce=1, started_ago=600):
        self.name = name
        self.nonce = nonce
        self.started = int(time.time()) - started_ago

    def data(self, source, target, age=0, key=KEY):
        sent_ms = round((time.time() - age - self.started) * 1000)
        signed = MAGIC + struct.pack("!5I16s32s", self.started, self.nonce, sent_ms, 0, 0,
                                     packed(target), self.name.encode())
        return signed + mac(signed, source, key)


def probe_command(*arguments, round="test"):
    """Only ever to be run inside a Namespace."""
    return [ANYRTT, "catchment", "probe", "--round", round, "--format", "json", *arguments]


def probe(namespace, *arguments, round="test", **options):
    """The rows that it prints."""
    return json.loads(namespace.run(*probe_command(*arguments, round=round), **options).stdout)


def pause(process):
    """Returns once every thread of this child has stopped."""
    process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, process.pid, os.WSTOPPED)


def add_sink(namespace):
    """Routes everything to a link whose other end, `sink`, drops it."""
    namespace.ip("link add out type veth peer name sink", "link set out arp off up",
                 "link set sink up", "address add 203.0.113.53 dev lo",
                 "address add 2001:db8:53::53 dev lo nodad", "route add default dev out",
                 "route add ::/0 dev out")
    wait_for(lambda: "state UP" in namespace.ip("link show out"), "the link to be up")


def catchment(database, *arguments, **options):
    return anyrtt_rows("catchment", *arguments, "--db", database.conninfo, **options)


def complaint(database, *arguments, status=1, **options):
    done = anyrtt("catchment", *arguments, "--db", database.conninfo, check=False, **options)
    assert (done.returncode, done.stdout) == (status, ""), done.stderr
    return done.stderr


def store_round(database, name, replies, *flags):
    """Each reply is (site, address), and may go on with its AS and country."""
    text = "rx,addr,asn,country\n" + "".join(",".join(map(str, row)) + "\n" for row in replies)
    return catchment(database, "import", "-", "--round", name, *flags, input=text)[0]


def values(rows):
    return [tuple(row.values()) for row in rows]
