/* Any bytes as a frame of each link type, and as the contents of each kind of tunnel. */
#include "capture/packets/frame.h"

#include <assert.h>
#include <pcap/dlt.h>
#include <stdlib.h>

static struct watched_ports ports;
static struct streams streams;

static void parse(int link_type, const uint8_t *data, size_t size)
{
	struct frame_filter filter = {
		.ports = &ports, .services = &(struct services){0}, .seed = 1, .reads_hops = true};
	struct frame_counts counts = {0};
	struct event whole = {0}, cut = {0};
	struct frame frame = {.link_type = link_type, .data = data, .length = size};
	enum role role = frame_parse(&frame, &filter, &counts, &streams, &whole);

	/* A shorter snap length may lose a packet, but never changes it, nor hides that it is a
	 * copy. */
	frame.length = size * 3 / 4;

	enum role cut_role = frame_parse(&frame, &filter, &counts, &streams, &cut);

	assert(cut_role == ROLE_NONE ||
	       (cut_role == role && address_equal(&cut.client, &whole.client) &&
	        cut.key == whole.key && cut.server_number == whole.server_number));
}

/* In memory of just its size, so that reading past its end is seen. */
static void parse_behind(int link_type, const uint8_t *header, size_t header_size,
                         const uint8_t *data, size_t size)
{
	uint8_t *frame = xcalloc(1, header_size + size);

	memcpy(frame, header, header_size);
	memcpy(frame + header_size, data, size);
	parse(link_type, frame, header_size + size);
	free(frame);
}

/* The kernel's way through a tunnel, which the reader replaces with its own loop. */
static void parse_as_the_kernel(enum tunnel_kind kind, const uint8_t *data, size_t size)
{
	struct cursor cursor = {data, data + size};
	struct packet packet = {.protocol = NEXT_GRE};
	uint32_t type = TYPE_UNKNOWN;

	if (parse_tunnel(&cursor, &packet, kind, &type) == PARSED &&
	    parse_to_ip(&cursor, &type) == PARSED)
		assert(is_ip_type(type) && (cursor.at > data || kind == TUNNEL_GUE));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const int link_types[] = {DLT_EN10MB,    DLT_RAW,   DLT_NULL,
	                                 DLT_LINUX_SLL, DLT_PPP,   DLT_LINUX_SLL2,
	                                 DLT_NFLOG,     DLT_PFLOG, DLT_ERF};
	enum { TUNNEL_PORT = 0xff80 };
	uint8_t outer[IPV4_SIZE + UDP_SIZE] = {0x45,
	                                       0,
	                                       (sizeof(outer) + size) >> 8,
	                                       sizeof(outer) + size,
	                                       [9] = NEXT_UDP,
	                                       [20] = 0xff,
	                                       0xff,
	                                       0xff};

	/* Half of all ports, so that random bytes get past them. */
	if (!ports.protocols[0])
		memset(ports.protocols, WATCH_TCP | WATCH_UDP, sizeof(ports.protocols) / 2);
	for (size_t i = 0; i < ARRAY_LENGTH(link_types); i++)
		parse(link_types[i], data, size);
	for (enum tunnel_kind kind = TUNNEL_NONE; kind < TUNNEL_KINDS; kind++) {
		ports.protocols[NET16(TUNNEL_PORT + kind)] = kind << TUNNEL_KIND_SHIFT;
		outer[IPV4_SIZE + 3] = (TUNNEL_PORT + kind) & 0xff;
		parse_behind(DLT_RAW, outer, sizeof(outer), data, size);
		parse_as_the_kernel(kind, data, size);
	}
	return 0;
}
