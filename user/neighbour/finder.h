/* Finds the neighbour of a hop, for the daemon and the capture reader alike.
 *
 * The matches are compiled into one table. A router's address enters it as the MAC addresses to
 * which it is bound, and an interface as the links that the caller finds for it. What two
 * neighbours claim with equal right tells neither. A hop that no match fits gets a sender's number.
 */
#pragma once

#include "neighbour/names.h"
#include "neighbour/senders.h"

/* A link, or one VLAN on it, whose traffic is that neighbour's. */
struct link_match {
	uint16_t neighbour;
	uint16_t link;
	uint16_t vlan; /* 0: any */
};

/* What ARP or neighbour discovery has said of an address on a link. */
struct binding {
	struct address address;
	uint16_t link;
	uint64_t mac;
	uint64_t former_mac; /* until finder_forget_former_macs(); or 0 */
};

/* The number by which hops tell the link of this name, or 0. */
typedef uint16_t link_namer(const char *device);

struct finder {
	const struct neighbour_names *names;
	link_namer *link_named;
	struct link_match *links;
	size_t link_count;
	struct map bindings; /* by address and link */
	struct map routers;  /* the addresses that matches name */
	struct map bound_macs;
	bool is_stale;

	/* Compiled: */
	struct map claims;
	unsigned claimed_kinds;
	uint8_t kinds_of[MAX_NEIGHBOURS + 1]; /* a bit for each match_kind that tells it */
	size_t unbound_routers;               /* that the operator has named */
	size_t disputes;
	struct error first_dispute;
	const struct match *first_unbound;

	struct senders senders;
	bool has_seen_any; /* packet, since the names were set */
	bool has_found_any;
};

/* The names must outlive the finder, or its next finder_set_names(). */
struct finder *finder_new(link_namer *link_named);
void finder_free(struct finder *finder);

/* These take effect at the next finder_compile(). */
void finder_set_names(struct finder *finder, const struct neighbour_names *names);
/* Takes over the array. */
void finder_set_links(struct finder *finder, struct link_match *links, size_t count);
void finder_bind(struct finder *finder, const struct address *address, uint16_t link, uint64_t mac);
/* A router's last MAC address still tells it for the packets that are on their way to us. */
void finder_forget_former_macs(struct finder *finder);
/* Forgets the senders that have been silent since the last call, and all bindings but those of
 * named routers. */
void finder_expire(struct finder *finder);

/* Does nothing unless something has changed. */
void finder_compile(struct finder *finder);

/* A neighbour's or a sender's number, or 0. A finished handshake shows that its sender is real. */
uint16_t finder_arrival(struct finder *finder, const struct hop *hop, bool has_finished);

/* The way out is found in two steps, as the arrival may be known only later. */
enum { EXIT_BITS = 11 };
uint16_t finder_exit(const struct finder *finder, const struct hop *hop);
struct passage finder_passage(const struct finder *finder, uint16_t arrival, uint16_t exit);
