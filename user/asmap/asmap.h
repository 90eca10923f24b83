/* From an address to its AS, AS name and country, over any number of tables. */
#pragma once

#include "base/address.h"
#include "base/error.h"
#include "base/memory.h"

#define ASMAP_DEFAULT_TABLE "/var/lib/anyrtt/asn-table"

enum { ASMAP_TABLE_LIMIT = 16, ASMAP_PREFETCH_LIMIT = 64 };

struct as_answer {
	uint32_t asn;       /* 0: unknown */
	char country[3];    /* ISO 3166 in capitals; empty: unknown */
	bool whole_prefix;  /* every address of the same /24 or /56 is sure to get this asn */
	const char *source; /* the table that gave the AS, or NULL */
};

struct asmap;

/* Loads the tables. With no path it takes the default table if one is installed, and the path
 * "none" asks for no table. Once open, a map does not depend on its files staying as they are,
 * except that the default libloc database is mapped: it may be replaced, but not rewritten. */
struct asmap *asmap_open(const struct string_list *paths, struct error *error);
void asmap_close(struct asmap *map);

/* The tables in use as one line for a log, or NULL if there is none. */
const char *asmap_describe(const struct asmap *map);

/* Changes whenever asmap_open() would find other files or contents. It takes a few stat() calls. */
uint64_t asmap_fingerprint(const struct string_list *paths);

/* A map serves one thread at a time. */
void asmap_lookup(struct asmap *map, const struct address *address, struct as_answer *answer);
/* Speeds up the lookups of up to ASMAP_PREFETCH_LIMIT addresses that are about to be made. */
void asmap_prefetch(const struct asmap *map, const struct address *addresses, size_t count);

/* The name of an AS that a lookup gave, or NULL: printable UTF-8 of at most 200 bytes, valid
 * until the next call on this map. */
const char *asmap_name(struct asmap *map, uint32_t asn);
