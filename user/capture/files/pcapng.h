/* libpcap refuses a pcapng file whose interfaces differ in link type or snap length. So both are
 * blanked in the bytes on their way to it, and each packet's interface and link type are kept here.
 */
#pragma once

#include "base/buffer.h"

/* For a packet that has no timestamp, or no interface. */
enum { LINK_TYPE_UNTIMED = 0xffff };

struct pcapng_origin {
	uint16_t link_type;
	uint16_t interface;
	uint16_t link; /* the number of its name, or 0 */
};

/* Starts zeroed. */
struct pcapng {
	uint8_t head[16]; /* of the current block */
	uint32_t offset;  /* in it */
	uint32_t length;  /* of it; 0 until its head has passed */
	bool is_swapped;
	bool changes_order;       /* of bytes, in a later section; libpcap stops there */
	struct buffer interfaces; /* the origin of each one's packets */
	struct buffer options;    /* the first of the current interface's block */
	struct buffer packets;    /* the origins of packets that have passed */
	size_t packets_taken;     /* in bytes */
};

bool pcapng_starts(const uint8_t magic[4]);
/* Takes the file's next bytes, in pieces of any size. */
void pcapng_pass(struct pcapng *pcapng, uint8_t *bytes, size_t length);
/* Of the next packet, which must have passed. */
struct pcapng_origin pcapng_take_origin(struct pcapng *pcapng);
void pcapng_free(struct pcapng *pcapng);
