#include "capture/files/pcapng.h"

#include "base/utf8.h"
#include "capture/packets/link_numbers.h"
#include "neighbour/match.h"

#include <stdio.h>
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

/* Writers put an interface's name among its first options. */
enum { SEARCHED_FOR_A_NAME = 4096 };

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
	struct pcapng_origin origin = {.link_type = LINK_TYPE_UNTIMED, .interface = interface};

	if (interface < pcapng->interfaces.length / sizeof(origin))
		origin = ((const struct pcapng_origin *)pcapng->interfaces.data)[interface];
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
		struct pcapng_origin origin = {.link_type = half_at(pcapng, BODY_AT),
		                               .interface =
		                                       pcapng->interfaces.length / sizeof(origin)};

		buffer_add(&pcapng->interfaces, &origin, sizeof(origin));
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

static void pass_interface(struct pcapng *pcapng, uint8_t *bytes, size_t length)
{
	for (size_t i = 0; i < length && pcapng->offset + i < SEARCHED_FOR_A_NAME; i++) {
		if (pcapng->offset + i >= SNAP_LENGTH_END)
			buffer_add_byte(&pcapng->options, bytes[i]);
		else if (pcapng->offset + i >= BODY_AT)
			bytes[i] = 0;
	}
}

static uint16_t take_half(const struct pcapng *pcapng, struct reader *options)
{
	uint16_t half = 0;

	reader_copy(options, &half, sizeof(half));
	return pcapng->is_swapped ? __builtin_bswap16(half) : half;
}

/* 0 if the interface has no name. */
static uint16_t find_link(const struct pcapng *pcapng)
{
	enum { OPTION_END = 0, OPTION_NAME = 2 };
	struct reader options = reader_of(pcapng->options.data, pcapng->options.length);
	char name[DEVICE_SIZE];

	for (uint16_t code; (code = take_half(pcapng, &options)) != OPTION_END;) {
		uint16_t length = take_half(pcapng, &options);
		const uint8_t *value = reader_take(&options, roundup(length, 4));

		if (!value || code != OPTION_NAME)
			continue;
		snprintf(name, sizeof(name), "%.*s", length, (const char *)value);
		utf8_make_printable(name);
		return name[0] ? link_number_of_name(name) : 0;
	}
	return 0;
}

static void end_block(struct pcapng *pcapng)
{
	if (pcapng->options.length > 0) {
		struct pcapng_origin *end = (struct pcapng_origin *)(pcapng->interfaces.data +
		                                                     pcapng->interfaces.length);

		end[-1].link = find_link(pcapng);
	}
	pcapng->options.length = 0;
	pcapng->offset = pcapng->length = 0;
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
			pass_interface(pcapng, bytes, step);
		pcapng->offset += step;
		bytes += step;
		length -= step;
		if (pcapng->length == 0 && pcapng->offset == HEAD_SIZE)
			read_head(pcapng);
		if (pcapng->offset == pcapng->length)
			end_block(pcapng);
	}
}

struct pcapng_origin pcapng_take_origin(struct pcapng *pcapng)
{
	struct pcapng_origin origin = {.link_type = LINK_TYPE_UNTIMED};

	if (pcapng->packets_taken < pcapng->packets.length) {
		memcpy(&origin, pcapng->packets.data + pcapng->packets_taken, sizeof(origin));
		pcapng->packets_taken += sizeof(origin);
	}
	return origin;
}

void pcapng_free(struct pcapng *pcapng)
{
	buffer_free(&pcapng->interfaces);
	buffer_free(&pcapng->options);
	buffer_free(&pcapng->packets);
}
