/* The XDP hook. It is taken over netlink and never by a bpf_link, which would stop a name server
 * from attaching its own program later; only when it is free; and only in native mode. */
#pragma once

#include "base/error.h"
#include "sensor/netlink.h"

/* Fails, with the reason, unless XDP is known to see every packet and to leave the link up. */
int xdp_check_harmless(const struct link *link, struct error *error);

/* Fails, with the reason, if an answer sent from XDP might not leave as it should. */
int xdp_check_sending(const struct link *link, struct error *error);

/* The part of xdp_check_harmless() that cannot change. */
int xdp_check_driver(const struct link *link, struct error *error);

/* Whether the card takes VLAN tags off before XDP runs. */
bool xdp_misses_tags(const struct link *link);

int xdp_attach(const struct link *link, int program_fd, struct error *error);
bool xdp_is_attached(const struct link *link, int program_fd);
/* Leaves any other program where it is. */
void xdp_detach(int index, int program_fd);

/* Removes the program of an anyrttd that was killed, and says whether there was one. */
bool xdp_reclaim(const struct link *link);
