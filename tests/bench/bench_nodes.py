"""A census of 1,500 addresses, a tenth of them silent, with the default settings."""

import ipaddress
import json
import resource
import time

from lab.census import BLOCKS, CensusLab

ADDRESSES, GOAL_S = 1500, 600


def packets_sent(namespace):
    (link,) = json.loads(namespace.run("ip", "-json", "-stats", "link", "show", "up0").stdout)
    return link["stats64"]["tx"]["packets"]


def main():
    first = ipaddress.ip_address("198.18.0.1")
    silent = {str(first + 65536 + number) for number in range(ADDRESSES // 10)}
    alive = [str(first + number) for number in range(ADDRESSES - len(silent))]
    with CensusLab() as lab:
        lab.build()
        lab.hosts["ams"].ip("route add local 198.18.0.0/16 dev lo")
        lab.serve("ams", "ns1.ams.example.net", ["0.0.0.0"])
        lab.route("198.18.0.0/16", "ams")
        lab.wait_for_servers()
        (lab.folder / "root.zone").write_text("".join(
            f"tld{number // 4}. 60 NS ns{number}.nic.\nns{number}.nic. 60 A {address}\n"
            for number, address in enumerate([*alive, *silent])))

        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        started = time.monotonic()
        done = lab.probe("ams", 4, "--targets", lab.folder / "root.zone", timeout=2 * GOAL_S)
        seconds = time.monotonic() - started
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        packets = packets_sent(lab.clients)

    lines = [json.loads(line) for line in done.stdout.splitlines()]
    assert len(lines) == ADDRESSES
    assert {line["target"] for line in lines if not line["replied"]} == silent
    traced = sum(line.get("router") == f"{BLOCKS['ams']}.2" for line in lines)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    print(f"{ADDRESSES} addresses, {len(silent)} of them silent: {seconds:.0f} s "
          f"({seconds / GOAL_S:.2f} of the goal of {GOAL_S} s), {cpu:.1f} s of processor time")
    print(f"  {packets} packets, {packets / seconds:.1f} a second; "
          f"the router was found for {traced} of {len(alive)}")


if __name__ == "__main__":
    main()
