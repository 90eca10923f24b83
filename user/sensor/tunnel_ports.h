/* The UDP ports that carry tunnels, from "4790=vxlan", and the names of the kinds. */
#pragma once

#include "base/error.h"
#include "base/memory.h"
#include "bpf/tunnels.h"

#define TUNNEL_PORT_HELP                                                                         \
	"a further UDP port that carries a tunnel: vxlan, geneve, gue, fou, gre, mpls or tzsp; " \
	"'none' closes a usual one"

/* Adds the usual tunnel ports, and then these, to what ports_parse() has set. */
int tunnel_ports_parse(struct watched_ports *ports, const struct string_list *specs,
                       struct error *error);

/* For option tables. */
int tunnel_port_check(const char *spec, struct error *error);

/* As a sentence names it: "IP in IP", "VXLAN". */
const char *tunnel_name(enum tunnel_kind kind);
/* As --tunnel-port names it; NULL for a kind that has no port. */
const char *tunnel_keyword(enum tunnel_kind kind);
