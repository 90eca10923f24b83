/* The link types of capture files: from a frame's first byte to what an EtherType can name. */
#pragma once

#include "bpf/hop.h"

#include <stdint.h>
#include <string.h>

enum { TYPE_PPP = 0x880b };

struct frame {
	int link_type;      /* as libpcap or a file numbers them */
	uint32_t interface; /* in a pcapng file */
	uint16_t link;      /* the number of that interface's name, or 0 */
	const uint8_t *data;
	uint32_t length;
	int64_t time_ns;
};

/* How far the headers of a frame have been read. */
struct walk {
	struct cursor cursor;
	uint32_t type; /* of what the cursor is at, as an EtherType */
	/* A hash of where the frame was seen: its interface, link addresses, tags and tunnels. */
	uint64_t tap;
	bool has_no_tap;        /* the link does not tell one interface from another */
	int64_t kernel_time_ns; /* when the packet arrived, if NFLOG tells; else 0 */

	/* What makes a hop, each from the innermost header so far that has it: */
	const uint8_t *macs[2]; /* by packet_end; or NULL */
	uint16_t vlan;
	uint16_t link;
	uint8_t tunnel_family;
	const uint8_t *tunnel_ip;
};

static inline void walk_add_to_tap(struct walk *walk, uint64_t detail)
{
	walk->tap = (walk->tap ^ detail) * 0x9e3779b97f4a7c15ULL;
	walk->tap ^= walk->tap >> 32;
}

static inline enum parse_result walk_ethernet(struct walk *walk)
{
	const uint8_t *addresses = walk->cursor.at;
	enum parse_result result = parse_to_type(&walk->cursor, ETHERNET_SIZE, &walk->type);
	uint64_t first;

	if (result != PARSED)
		return result;
	walk->macs[SOURCE] = ethernet_address(addresses, SOURCE);
	walk->macs[DESTINATION] = ethernet_address(addresses, DESTINATION);
	walk->vlan = 0;
	memcpy(&first, addresses, sizeof(first));
	walk_add_to_tap(walk, first + *(const wire32 *)(addresses + sizeof(first)));
	return PARSED;
}

bool link_is_known(int link_type);
/* The cursor is at the start of a frame whose link type is known. */
enum parse_result link_parse(int link_type, struct walk *walk);
