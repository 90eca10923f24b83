/* Addresses of both families, and the /24 or /56 that stands for a client. */
#pragma once

#include "base/map.h"

#include <endian.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum { ADDRESS_TEXT_SIZE = 52, PREFIX_LENGTH_V4 = 24, PREFIX_LENGTH_V6 = 56 };

/* In network byte order. IPv4 is held as ::ffff:a.b.c.d. */
struct address {
	union {
		uint8_t bytes[16];
		uint32_t words[4];
		uint64_t halves[2];
	};
};

/* The prefix's bits from the top down, and its family in the lowest byte. Never 0. */
typedef uint64_t prefix_t;

static inline struct address address_from_v4(uint32_t network_order)
{
	return (struct address){.words = {0, 0, htobe32(0xffff), network_order}};
}

static inline bool address_is_v4(const struct address *address)
{
	return address->halves[0] == 0 && address->words[2] == htobe32(0xffff);
}

static inline int address_family(const struct address *address)
{
	return address_is_v4(address) ? 4 : 6;
}

static inline bool address_equal(const struct address *a, const struct address *b)
{
	return a->halves[0] == b->halves[0] && a->halves[1] == b->halves[1];
}

/* Whether a translator has put an IPv4 address into the well-known prefix 64:ff9b::/96 (RFC 6052).
 */
static inline bool address_is_translated(const struct address *address)
{
	return address->halves[0] == htobe64(0x0064ff9bULL << 32) && address->words[2] == 0;
}

static inline struct address address_untranslated(const struct address *address)
{
	return address_is_translated(address) ? address_from_v4(address->words[3]) : *address;
}

/* Never 0, so it serves as a map's key. A secret seed keeps senders from choosing collisions. */
static inline uint64_t address_hash(const struct address *address, uint64_t seed)
{
	return hash_mix(hash_mix(address->halves[0] ^ seed) ^ address->halves[1]) | 1;
}

static inline prefix_t prefix_of(const struct address *address)
{
	if (address_is_v4(address))
		return (uint64_t)(be32toh(address->words[3]) >> 8) << 40 | 4;
	return (be64toh(address->halves[0]) & ~0xffULL) | 6;
}

static inline int prefix_family(prefix_t prefix)
{
	return (int)(prefix & 0xff);
}

struct address prefix_first_address(prefix_t prefix);
struct address prefix_last_address(prefix_t prefix);

bool address_parse(const char *text, struct address *address);

/* Both return `text`. */
char *address_format(const struct address *address, char text[ADDRESS_TEXT_SIZE]);
char *prefix_format(prefix_t prefix, char text[ADDRESS_TEXT_SIZE]);
