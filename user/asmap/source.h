/* One loaded table of any format, as asmap.c sees it. */
#pragma once

#include "asmap/names.h"
#include "base/address.h"
#include "base/memory.h"
#include "input/input.h"

/* An address as a number: 32 bits of it for IPv4. */
typedef unsigned __int128 position_t;

/* Shorter prefixes are default routes, or their halves and quarters. */
enum { SHORTEST_ROUTE = 7, V4_BITS = 32, V6_BITS = 128 };

struct span {
	position_t first;
	position_t last;
};

struct match {
	position_t width;   /* of the route that gave the AS: its last address less its first */
	struct span steady; /* addresses around the one asked that get this same match */
	uint32_t asn;
	char country[3];
};

struct source;

struct source_kind {
	const char *name;
	const char *unit; /* what `size` counts */
	/* `bits` tells the family. The match comes zeroed. */
	void (*find)(struct source *source, int bits, position_t position, struct match *match);
	/* The name as the file has it, or NULL. Not needed by a source that fills `names`. */
	const char *(*name_of)(const struct source *source, uint32_t asn);
	void (*release)(struct source *source);
	bool locates; /* it says where addresses are used, and not where their AS is registered */
};

/* The first member of each format's own struct. */
struct source {
	const struct source_kind *kind;
	/* Brings what `find` will read for these addresses into the cache. May be NULL. */
	void (*prefetch)(const struct source *source, const struct address *addresses,
	                 size_t count);
	char *name;
	size_t size;
	int64_t made_s; /* Unix seconds, or 0 if the file does not say */
	struct names names;
};

/* Tells the format by content. Messages call the file `name`. */
struct source *source_open(const char *path, const char *name, struct error *error);
/* Maps a libloc database without a copy: only for a file that is replaced, never rewritten. */
struct source *source_open_in_place(const char *path, struct error *error);
void source_close(struct source *source);

/* The formats. The caller keeps the input or descriptor. */
struct source *text_table_load(struct input *input, struct error *error);
struct source *mmdb_load(int fd, const char *name, struct error *error);
struct source *libloc_load(int fd, const char *name, struct error *error);

#define LIBLOC_MAGIC "LOCDBXX"

/* For the formats: `size` zeroed bytes that start with a struct source. */
void *source_new(size_t size, const struct source_kind *kind, const char *name) MUST_FREE;

/* Takes two letters in either case, unless they stand for an unknown country. */
void country_set(char country[3], const char *code, size_t length);

static inline position_t position_of(const struct address *address)
{
	if (address_is_v4(address))
		return be32toh(address->words[3]);
	return (position_t)be64toh(address->halves[0]) << 64 | be64toh(address->halves[1]);
}

static inline position_t host_mask(int bits, int length)
{
	return length >= bits ? 0 : ~(position_t)0 >> (V6_BITS - bits + length);
}

static inline struct span span_of_prefix(int bits, position_t position, int length)
{
	position_t mask = host_mask(bits, length);

	return (struct span){position & ~mask, position | mask};
}
