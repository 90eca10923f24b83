/* Where vantage points are: from Atlas's probe archive, or else from the AS tables. */
#pragma once

#include "asmap/asmap.h"
#include "vantage/result.h"
#include "vantage/sites.h"

struct place {
	uint32_t asn;    /* 0: unknown */
	char country[3]; /* empty: unknown */
	struct position position;
};

struct places {
	struct map probes;
	struct asmap *asmap; /* may be NULL; places_free() closes it */
};

void places_init(struct places *places);
void places_free(struct places *places);

/* Reads the daily archive, or pages of the probes API. */
int places_read(struct places *places, struct input *input, struct record_tally *tally,
                struct error *error);

struct place places_find(const struct places *places, const struct result *result);

/* Sets the country if the text is two letters. */
bool place_set_country(struct place *place, const char *text);
