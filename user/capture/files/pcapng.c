#include "capture/files/pcapng.h"

#include <string.h>
#include <sys/param.h>

enum {
	BLOCK_INTERFACE = 1,
	BLOCK_OLD_PACKET = 2,
	BLOCK_SIMPLE_PACKET = 3,
	BLOCK_PACKET = 6,
	BLOCK_SECTION = 0x0a0d0d0a,
	BYTE_ORDER_MAGIC = 0x1a2b3c4d,
};

/* Every block has a type, a length and at least one more word. */
enum { LENGTH_AT = 4, BODY_AT = 8, HEAD_SIZE = 12, SNAP_LENGTH_END = 16 };

bool pcapng_starts(const uint8_t magic[4])
{
	return memcmp(magic, "\n\r\r\n", 4) == 0;
}

static uint32_t word_at(const struct pcapng *pcapng, size_t offset)
{
	uint32_t word;

	memcpy(&word, pcapng->head + offset, sizeof(word));
	return pcapng->is_swapped ? __builtin_bswap32(word) : word;
}

static uint16_t half_at(const struct pcapng *pcapng, size_t offset)
{
	uint16_t half;

	memcpy(&half, pcapng->head + offset, sizeof(half));
	return pcapng->is_swapped ? __builtin_bswap16(half) : half;
}

static void add_packet(struct pcapng *pcapng, uint32_t interface)
{
	struct pcapng_origin origin = {LINK_TYPE_UNTIMED, interface};

	if (interface < pcapng->interfaces.length / sizeof(origin.link_type))
		origin.link_type = ((const uint16_t *)pcapng->interfaces.data)[interface];
	*(struct pcapng_origin *)buffer_extend(&pcapng->packets, sizeof(origin)) = origin;
}

static void read_head(struct pcapng *pcapng)
{
	uint32_t type = word_at(pcapng, 0);

	if (type == BLOCK_PACKET) {
		add_packet(pcapng, word_at(pcapng, BODY_AT));
	} else if (type == BLOCK_OLD_PACKET) {
		add_packet(pcapng, half_at(pcapng, BODY_AT));
	} else if (type == BLOCK_SIMPLE_PACKET) {
		add_packet(pcapng, UINT32_MAX);
	} else if (type == BLOCK_INTERFACE) {
		*(uint16_t *)buffer_extend(&pcapng->interfaces, 2) = half_at(pcapng, BODY_AT);
	} else if (type == BLOCK_SECTION) {
		bool is_other_order =
			word_at(pcapng, BODY_AT) == __builtin_bswap32(BYTE_ORDER_MAGIC);

		pcapng->changes_order |= is_other_order && pcapng->interfaces.length > 0;
		pcapng->is_swapped ^= is_other_order;
		pcapng->interfaces.length = 0;
	}
	/* libpcap will stop at a length that is too short. */
	pcapng->length = MAX(word_at(pcapng, LENGTH_AT), HEAD_SIZE);
}

static void blank_interface(const struct pcapng *pcapng, uint8_t *bytes, size_t length)
{
	for (size_t i = 0; i < length && pcapng->offset + i < SNAP_LENGTH_END; i++) {
		if (pcapng->offset + i >= BODY_AT)
			bytes[i] = 0;
	}
}

void pcapng_pass(struct pcapng *pcapng, uint8_t *bytes, size_t length)
{
	if (pcapng->packets_taken > 0) {
		pcapng->packets.length -= pcapng->packets_taken;
		memmove(pcapng->packets.data, pcapng->packets.data + pcapng->packets_taken,
		        pcapng->packets.length);
		pcapng->packets_taken = 0;
	}
	while (length > 0) {
		size_t step = MIN(length, (pcapng->length ?: HEAD_SIZE) - pcapng->offset);

		if (pcapng->length == 0)
			memcpy(pcapng->head + pcapng->offset, bytes, step);
		if (word_at(pcapng, 0) == BLOCK_INTERFACE)
			blank_interface(pcapng, bytes, step);
		pcapng->offset += step;
		bytes += step;
		length -= step;
		if (pcapng->length == 0 && pcapng->offset == HEAD_SIZE)
			read_head(pcapng);
		if (pcapng->offset == pcapng->length)
			pcapng->offset = pcapng->length = 0;
	}
}

struct pcapng_origin pcapng_take_origin(struct pcapng *pcapng)
{
	struct pcapng_origin origin = {LINK_TYPE_UNTIMED, 0};

	if (pcapng->packets_taken < pcapng->packets.length) {
		memcpy(&origin, pcapng->packets.data + pcapng->packets_taken, sizeof(origin));
		pcapng->packets_taken += sizeof(origin);
	}
	return origin;
}

void pcapng_free(struct pcapng *pcapng)
{
	buffer_free(&pcapng->interfaces);
	buffer_free(&pcapng->packets);
}
