/* Any bytes as a frame of each link type, through the parsers that the BPF programs share. */
#include "capture/frame.h"
#include "sensor/ports.h"

#include <assert.h>
#include <pcap/dlt.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const int link_types[] = {DLT_EN10MB, DLT_RAW, DLT_NULL, DLT_LINUX_SLL,
	                                 DLT_LINUX_SLL2};
	static struct watched_ports ports;
	struct frame_filter filter = {&ports, &(struct services){0}, 1};
	struct frame_counts counts = {0};

	/* Half of all ports, so that random bytes get past them. */
	if (!ports.protocols[0])
		memset(ports.protocols, WATCH_TCP | WATCH_UDP, sizeof(ports.protocols) / 2);
	for (size_t i = 0; i < ARRAY_LENGTH(link_types); i++) {
		struct event whole = {0}, cut = {0};
		struct frame frame = {link_types[i], data, size, 0};
		enum role role = frame_parse(&frame, &filter, &counts, &whole);

		/* A shorter snap length may lose a packet, but never changes it. */
		frame.length = size * 3 / 4;

		enum role cut_role = frame_parse(&frame, &filter, &counts, &cut);

		assert(cut_role == ROLE_NONE ||
		       (cut_role == role && address_equal(&cut.client, &whole.client) &&
		        cut.client_port == whole.client_port && cut.sequence == whole.sequence));
	}
	return 0;
}
