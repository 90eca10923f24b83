/* Counts and names the packets whose wrapping is not opened. */
#pragma once

#include "capture/packets/links.h"

/* What tells of the wrapping. */
enum carrier { CARRIER_ETHERTYPE, CARRIER_PROTOCOL, CARRIER_PORT, CARRIER_DEPTH };

enum { CLOSED_KINDS = 8 };

struct closed_kind {
	enum carrier carrier;
	uint32_t number;           /* the EtherType, IP protocol or UDP port */
	enum tunnel_kind opens_as; /* of a port: the kind that would open it */
	uint64_t packets;
};

/* Starts zeroed. */
struct closed_counts {
	struct closed_kind kinds[CLOSED_KINDS];
	size_t kind_count;
	uint64_t further_packets; /* of yet other kinds */
};

/* An IP header a little after the cursor, in something that takes `length` bytes from there. */
const uint8_t *closed_find_ip(const struct cursor *cursor, int32_t length);

/* These count what the cursor is at if it is a known wrapping, or shows an IP packet. */
void closed_check_type(struct closed_counts *closed, const struct cursor *cursor, uint32_t type);
void closed_check_protocol(struct closed_counts *closed, const struct cursor *cursor,
                           const struct packet *packet);
void closed_check_encrypted(struct closed_counts *closed, const struct cursor *cursor,
                            const struct packet *datagram);

void closed_add_datagram(struct closed_counts *closed, const uint8_t *udp,
                         enum tunnel_kind opens_as);
void closed_add_too_deep(struct closed_counts *closed);

/* Logs a warning, with a remedy, for each kind in a file of so many packets. */
void closed_report(const struct closed_counts *closed, const char *name, uint64_t packets);
