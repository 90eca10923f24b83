/* Gathers a round from other tools' files, and stores it whole or not at all. */
#pragma once

#include "asmap/asmap.h"
#include "base/map.h"
#include "catchment/reply_file.h"
#include "store/database.h"
#include "window/batch_replies.h"

/* The caller fills the first group, leaves the rest zero, and calls import_init(). */
struct import {
	struct asmap *asmap;
	bool prefers_asmap;            /* to the ASes that a file gives */
	const struct address *only_to; /* or NULL */
	const char *only_origin;       /* or NULL */
	const char *only_site;         /* or NULL */

	struct imported_site *sites;
	size_t site_count;
	struct map blocks;
	struct map
		first_sites; /* of the first blocks: the name of the site, until another hears it */
	size_t heard_twice;
	struct map untimed; /* the blocks whose row waits for an RTT */
	struct map named_ases;
	struct reply_drops drops;
	uint64_t other_source;
	int64_t earliest_s; /* 0 if no reply has a time */
	struct address sources[2];
	char *origin;
	bool mixes_sources;
};

void import_init(struct import *import);
void import_free(struct import *import);

/* For struct reply_file, with the import as its context. */
int import_take(void *import, const struct file_reply *reply, struct error *error);

/* Fails if most blocks were heard at more than one site. */
int import_check_anycast(const struct import *import, struct error *error);

int import_store(struct import *import, struct database *database, const char *name,
                 uint32_t started_s, struct error *error);
