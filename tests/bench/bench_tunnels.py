"""The cost of a query in a tunnel, beside a bare one."""

from support import BUILD, run

FORMS = {"off": "Bare, tunnels off", "bare": "Bare, tunnels on", "ipip": "IP in IP", "gre": "GRE",
         "vxlan": "VXLAN", "closed": "VXLAN that stays closed"}
OPENED = ["ipip", "gre", "vxlan"]
COLUMNS = [(family, hook) for hook in ("xdp", "tc") for family in ("4", "6")]


def main():
    lines = run(BUILD / "tools" / "tunnel_cost", BUILD / "tests" / "bench" / "driver.bpf.o",
                timeout=600).stdout.splitlines()
    cost = {tuple(words[:3]): float(words[3]) for words in map(str.split, lines)}
    print("ns for each query, and as a multiple of a bare one; goal: at most 2 in an open tunnel")
    print(f"{'':26}" + "".join(f"{f'{hook} IPv{family}':>14}" for family, hook in COLUMNS))
    for form, title in FORMS.items():
        pairs = [(cost[form, family, hook], cost[form, family, hook] / cost["off", family, hook])
                 for family, hook in COLUMNS]
        verdict = "met" if all(ratio <= 2 for _, ratio in pairs) else "MISSED"
        verdict = verdict if form in OPENED else ""
        print(f"  {title:24}" + "".join(f"{ns:8.1f}{ratio:6.2f}" for ns, ratio in pairs), verdict)


if __name__ == "__main__":
    main()
