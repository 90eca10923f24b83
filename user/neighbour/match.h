/* One way to tell a neighbour, as the operator writes it. */
#pragma once

#include "base/address.h"
#include "base/error.h"
#include "bpf/hop.h"

/* Where several fit a packet, the first of these decides. */
enum match_kind {
	MATCH_DSCP,
	MATCH_TUNNEL,
	MATCH_MAC,
	MATCH_ROUTER, /* an IP address, which stands for its MAC address */
	MATCH_VLAN,
	MATCH_INTERFACE,
	MATCH_KINDS
};

enum { DEVICE_SIZE = 64, MATCH_TEXT_SIZE = ADDRESS_TEXT_SIZE + DEVICE_SIZE };

struct match {
	enum match_kind kind;
	uint16_t neighbour;
	bool is_listed;           /* by an exchange, so that the operator's own names come first */
	uint64_t number;          /* a mark, a MAC address or a VLAN */
	struct address address;   /* of a tunnel's far end or a router */
	char device[DEVICE_SIZE]; /* an interface; of a router, the only one to look on, or empty */
};

int match_parse(const char *text, struct match *match, struct error *error);
/* For text that has no "vlan:" or the like before it, as its column tells the kind. */
int match_parse_as(enum match_kind kind, const char *text, struct match *match,
                   struct error *error);
/* Whether it was surely meant as a match, right or not. */
bool looks_like_match(const char *text);
/* As match_parse() reads it. Returns `text`. */
char *match_format(const struct match *match, char text[MATCH_TEXT_SIZE]);

static inline uint64_t mac_number(const uint8_t mac[MAC_SIZE])
{
	return (uint64_t)load16(mac) << 32 | load32(mac + 2);
}

/* Neither all zeros nor a group's. */
static inline bool mac_is_station(uint64_t mac)
{
	const uint64_t group_bit = 1ULL << 40;

	return mac != 0 && !(mac & group_bit);
}
