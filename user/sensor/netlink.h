/* What the kernel says of links and of their tc filters. */
#pragma once

#include <net/if.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct link {
	int index;
	char name[IF_NAMESIZE];
	char kind[16]; /* "veth", "vlan", "bond"; empty for hardware */
	bool has_ethernet;
	uint8_t mac[6];
	bool is_loopback;
	bool is_up;
	int master_index;
	int parent_index; /* of a VLAN or the like, whose frames pass that link too */
	uint16_t vlan;    /* of a VLAN's device */
	uint32_t mtu;
	bool has_xdp;           /* in any mode */
	uint32_t native_xdp_id; /* 0: none */
};

struct tc_filter {
	uint32_t priority;
	uint32_t handle;
	bool is_bpf_for_all; /* a BPF filter for every protocol, which can share its priority */
	char name[64];
};

/* Whether it is a tunnel's device, with Ethernet or without. */
bool link_is_tunnel(const struct link *link);
/* Whether it is of a kind that leads to containers or virtual machines on this host. */
bool link_leads_to_guests(const struct link *link);

/* All return a negative errno on failure. */

/* By index, or by name if the index is 0. */
int netlink_get_link(int index, const char *name, struct link *link);

/* Returns the number of links, which the caller frees. */
int netlink_list_links(struct link **links);

/* Returns whether the link also takes the frames for other MAC addresses, as for a macvlan. */
int netlink_has_further_macs(const struct link *link);

/* The kind of the qdisc on the ingress hook: "clsact", "ingress", or empty. */
int netlink_get_ingress_qdisc(int index, char kind[16]);

/* Returns the number of filters, which the caller frees. */
int netlink_list_filters(int index, bool egress, struct tc_filter **filters);

/* Returns a socket that becomes readable at any change in these RTMGRP_ groups. */
int netlink_watch(uint32_t wanted);
