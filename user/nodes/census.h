/* The addresses of a census, and the zones that each of them serves. */
#pragma once

#include "base/address.h"
#include "base/buffer.h"
#include "base/memory.h"
#include "base/name_index.h"
#include "input/input.h"

enum { CENSUS_FILE_MIB = 32, CENSUS_ENTRY_LIMIT = 100000 };

struct census {
	struct name_index addresses; /* in canonical form; of struct string_list, their zones */
	struct name_index entries;   /* pairs of an address and a zone */
};

void census_init(struct census *census);
void census_free(struct census *census);

/* Each adds a list of addresses or a zone file, told apart by content. */
int census_read(struct census *census, struct input *input, struct error *error);
int census_load(struct census *census, const struct string_list *paths, struct error *error);

/* `zone` may be empty. */
int census_add(struct census *census, const struct address *address, const char *zone,
               struct error *error);

static inline struct string_list *census_zones(const struct census *census, uint32_t number)
{
	return name_index_item(&census->addresses, number);
}

/* zone_file.c. The text is UTF-8 with plain line ends. */
bool is_zone_file(struct buffer *text);
int zone_file_read(struct census *census, struct buffer *text, const char *name,
                   struct error *error);
