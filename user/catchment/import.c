#include "catchment/import.h"

#include "base/address_text.h"
#include "base/random.h"
#include "store/replies.h"

#include <stdlib.h>

enum { MOST_SITES = 2000, MOST_BLOCKS = 100000000, WATCHED_BLOCKS = 65536 };

struct imported_site {
	char *name;
	struct buffer rows[2]; /* of IPv4 and of IPv6, as in a batch */
};

struct untimed_block {
	const char *site;
	struct reply_row row;
};

void import_init(struct import *import)
{
	map_init(&import->blocks, 0);
	map_init(&import->first_sites, sizeof(const char *));
	map_init(&import->untimed, sizeof(struct untimed_block));
	map_init(&import->named_ases, 0);
	import->sites = xcalloc(MOST_SITES, sizeof(*import->sites));
}

void import_free(struct import *import)
{
	for (size_t i = 0; i < import->site_count; i++) {
		free(import->sites[i].name);
		buffer_free(&import->sites[i].rows[0]);
		buffer_free(&import->sites[i].rows[1]);
	}
	free(import->sites);
	free(import->origin);
	map_clear(&import->blocks);
	map_clear(&import->first_sites);
	map_clear(&import->untimed);
	map_clear(&import->named_ases);
}

/* The sites are kept in order of name. */
static struct imported_site *find_site(struct import *import, const char *name, struct error *error)
{
	struct imported_site *sites = import->sites;
	size_t low = 0;

	for (size_t high = import->site_count; low < high;) {
		size_t middle = (low + high) / 2;
		int order = strcmp(sites[middle].name, name);

		if (order == 0)
			return &sites[middle];
		if (order < 0)
			low = middle + 1;
		else
			high = middle;
	}
	if (import->site_count == MOST_SITES) {
		error_set(error, "a round may have %d sites; is this the right column?",
		          MOST_SITES);
		return NULL;
	}
	memmove(sites + low + 1, sites + low, (import->site_count++ - low) * sizeof(*sites));
	sites[low] = (struct imported_site){.name = xstrdup(name)};
	return &sites[low];
}

static bool is_wanted(const struct import *import, const struct file_reply *reply)
{
	return (!import->only_to || address_equal(import->only_to, &reply->to)) &&
	       (!import->only_site || strcmp(reply->site, import->only_site) == 0) &&
	       (!import->only_origin ||
	        (reply->origin && strcmp(reply->origin, import->only_origin) == 0));
}

static void note_source(struct import *import, const struct file_reply *reply)
{
	struct address *source = &import->sources[!address_is_v4(&reply->to)];

	if (address_number(source) == 0)
		*source = reply->to;
	if (reply->origin && !import->origin)
		import->origin = xstrdup(reply->origin);
	import->mixes_sources |=
		(address_number(&reply->to) && !address_equal(source, &reply->to)) ||
		(reply->origin && strcmp(reply->origin, import->origin) != 0);
	if (reply->time_s && (!import->earliest_s || reply->time_s < import->earliest_s))
		import->earliest_s = reply->time_s;
}

static struct buffer *rows_for(struct imported_site *site, prefix_t block)
{
	return &site->rows[prefix_family(block) == 6];
}

static void keep(struct import *import, const struct file_reply *reply, struct imported_site *site)
{
	struct reply_row row = {
		.prefix = prefix_of(&reply->from),
		.asn = reply->asn,
		.rtt_us = reply->rtt_us < 0 ? NO_RTT : reply->rtt_us,
	};
	struct as_answer answer = {0};

	if (!reply->has_as || import->prefers_asmap) {
		asmap_lookup(import->asmap, &reply->from, &answer);
		row.asn = answer.asn;
	}
	memcpy(row.country,
	       !reply->country[0] || (import->prefers_asmap && answer.country[0]) ? answer.country
	                                                                          : reply->country,
	       sizeof(row.country));
	map_add(&import->blocks, row.prefix);
	if (row.rtt_us == NO_RTT && reply->may_be_timed_later)
		*(struct untimed_block *)map_add(&import->untimed, row.prefix) =
			(struct untimed_block){site->name, row};
	else
		batch_add_reply(rows_for(site, row.prefix), &row);
	if (row.asn != 0 && !map_find(&import->named_ases, row.asn)) {
		map_add(&import->named_ases, row.asn);
		row.as_name = asmap_name(import->asmap, row.asn);
		if (row.as_name)
			batch_add_reply(rows_for(site, row.prefix), &row);
	}
}

static void keep_untimed(struct import *import, const struct untimed_block *block)
{
	struct error never;

	batch_add_reply(rows_for(find_site(import, block->site, &never), block->row.prefix),
	                &block->row);
}

/* Where every site probes every block, only the probe of the site that catches it has an RTT. */
static void time_block(struct import *import, const struct file_reply *reply)
{
	struct untimed_block *block = map_find(&import->untimed, prefix_of(&reply->from));

	if (!block || reply->rtt_us < 0 || strcmp(block->site, reply->site) != 0)
		return;
	block->row.rtt_us = reply->rtt_us;
	keep_untimed(import, block);
	map_remove(&import->untimed, block);
}

static void count_duplicate(struct import *import, const struct file_reply *reply)
{
	const char **first_site = map_find(&import->first_sites, prefix_of(&reply->from));

	import->drops.duplicates++;
	if (first_site && *first_site && strcmp(*first_site, reply->site) != 0) {
		import->heard_twice++;
		*first_site = NULL;
	}
}

int import_take(void *context, const struct file_reply *reply, struct error *error)
{
	struct import *import = context;

	if (!is_wanted(import, reply)) {
		import->other_source++;
		return 0;
	}
	if (reply->is_wrong_address) {
		import->drops.wrong_address++;
		return 0;
	}
	if (reply->is_unicast && import->site_count > 0 &&
	    strcmp(reply->site, import->sites[0].name) != 0)
		return fail(error,
		            "%.60s and %.60s each probed from their own address, which maps no "
		            "catchment; import each as a round of its own, by --site",
		            import->sites[0].name, reply->site);
	note_source(import, reply);
	if (map_find(&import->blocks, prefix_of(&reply->from))) {
		count_duplicate(import, reply);
		time_block(import, reply);
		return 0;
	}
	if (import->blocks.count == MOST_BLOCKS)
		return fail(error, "a round may have %d blocks", MOST_BLOCKS);

	struct imported_site *site = find_site(import, reply->site, error);

	if (!site)
		return -1;
	if (import->first_sites.count < WATCHED_BLOCKS)
		*(const char **)map_add(&import->first_sites, prefix_of(&reply->from)) = site->name;
	keep(import, reply, site);
	return 0;
}

int import_check_anycast(const struct import *import, struct error *error)
{
	if (import->heard_twice < 2 || 2 * import->heard_twice <= import->first_sites.count)
		return 0;
	return fail(
		error,
		"most blocks were heard at several sites, as in a unicast measurement, which maps no catchment; import each site as a round of its own, by --site, or each origin by --origin or --source");
}

/* The drops go with the first rows that are stored. */
static int store_site(const struct import *import, struct imported_site *site,
                      struct database *database, struct round_row *round, struct error *error)
{
	for (size_t family = 0; family < ARRAY_LENGTH(site->rows); family++) {
		struct buffer *rows = &site->rows[family];
		struct batch_reader reader = {.header = {.site = site->name, .from_capture = true}};

		if (rows->length == 0)
			continue;
		buffer_add_byte(rows, ROW_END);
		reader.bytes = reader_of(rows->data, rows->length);
		random_fill(reader.header.part, sizeof(reader.header.part));
		round->source = import->sources[family];
		if (replies_store(database, &reader, round, error) < 0)
			return -1;
		round->drops = (struct reply_drops){0};
	}
	return 0;
}

int import_store(struct import *import, struct database *database, const char *name,
                 uint32_t started_s, struct error *error)
{
	struct round_row round = {
		.id = {started_s, (uint32_t)random_u64()}, .name = name, .drops = import->drops};
	const struct untimed_block *block;

	MAP_FOR_EACH (block, &import->untimed)
		keep_untimed(import, block);
	for (size_t i = 0; i < import->site_count; i++) {
		if (replies_prepare(database, import->sites[i].name, error) < 0)
			return -1;
	}
	if (replies_begin(database, error) < 0)
		return -1;
	for (size_t i = 0; i < import->site_count; i++) {
		if (store_site(import, &import->sites[i], database, &round, error) < 0)
			return -1;
	}
	return database_execute(database, "COMMIT", NO_PARAMETERS, error);
}
