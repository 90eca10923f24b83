/* The watched ports, from "53", "853/tcp" or "8053/udp". */
#pragma once

#include "base/error.h"
#include "base/memory.h"
#include "bpf/roles.h"

#define PORT_HELP "a port to watch, in place of 53 and 853/tcp; add /tcp or /udp for one protocol"

/* An empty list gives the default ports. A bare 853 is TCP only: its UDP is QUIC, not DNS. */
int ports_parse(struct watched_ports *ports, const struct string_list *specs, struct error *error);

/* For option tables. */
int port_check(const char *spec, struct error *error);
