/* The numbers by which observations and batches tell neighbours. user/neighbour/ hands them out.
 *
 * A named neighbour has a number from 1, and 0 is none. A sender is a router that has no name: its
 * traffic is stored as that of no neighbour, and only `top` and `read` list it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The database has ids for 2,048 names at a site, so a few can be changed. */
enum { MAX_NEIGHBOURS = 2000, MAX_NEIGHBOUR_ASNS = 16 };

enum { FIRST_SENDER = 2048, MAX_SENDERS = 2048, LAST_SENDER = FIRST_SENDER + MAX_SENDERS - 1 };

/* In a listing, the row of what came by neither a neighbour nor a sender. */
enum { NO_SENDER = LAST_SENDER + 1 };

/* What stands for a neighbour without a name, or for several. */
#define OTHER_NEIGHBOUR "(other)"

/* A SYN-ACK leaves by a named neighbour, or by one of these. */
enum { EXIT_UNNAMED = 0, EXIT_UNTOLD = MAX_NEIGHBOURS + 1 };

/* By which neighbour or sender a client's packet came, and by which the SYN-ACK left. */
struct passage {
	uint16_t arrival;
	uint16_t exit;
};

struct neighbour {
	char *name;
	uint32_t asns[MAX_NEIGHBOUR_ASNS]; /* ascending */
	size_t asn_count;
};

struct neighbour_list {
	struct neighbour *items; /* by their number less 1 */
	size_t count;
};

static inline uint16_t named_or_none(uint16_t arrival)
{
	return arrival < FIRST_SENDER ? arrival : 0;
}
