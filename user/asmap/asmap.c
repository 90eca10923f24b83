#include "asmap/asmap.h"

#include "asmap/source.h"
#include "base/clock.h"

#include <stdlib.h>
#include <sys/param.h>
#include <sys/stat.h>

/* Lookups spent on showing that a prefix with several routes has one AS. */
enum { WALK_LIMIT = 32 };

struct asmap {
	struct source *sources[ASMAP_TABLE_LIMIT];
	size_t count;
	struct buffer description;
	char name[AS_NAME_LIMIT + 1];
};

/* What all sources say of one address. */
struct verdict {
	struct match matches[ASMAP_TABLE_LIMIT];
	struct span steady;
	uint32_t asn;
	size_t winner;
};

static const char *default_path(void)
{
	static const char *const paths[] = {ASMAP_DEFAULT_TABLE, "/var/lib/location/database.db",
	                                    "/usr/share/libloc-location/location.db"};
	struct stat status;

	for (size_t i = 0; i < ARRAY_LENGTH(paths); i++) {
		if (stat(paths[i], &status) == 0)
			return paths[i];
	}
	return NULL;
}

static void describe(struct buffer *line, const struct source *source)
{
	char made[TIME_TEXT_SIZE];

	buffer_printf(line, "%s%s (", line->length ? ", " : "", source->name);
	if (source->made_s > 0 && source->made_s <= UINT32_MAX)
		buffer_printf(line, "%s of %.10s)", source->kind->name,
		              time_format(source->made_s, made));
	else if (source->size > 0)
		buffer_printf(line, "%zu %s)", source->size, source->kind->unit);
	else
		buffer_printf(line, "%zu names)", source->names.offsets.count);
	buffer_text(line);
}

static int add_source(struct asmap *map, struct source *source)
{
	if (!source)
		return -1;
	map->sources[map->count++] = source;
	describe(&map->description, source);
	return 0;
}

static int add_default(struct asmap *map, struct error *error)
{
	const char *path = default_path();

	if (!path)
		return 0;
	if (strcmp(path, ASMAP_DEFAULT_TABLE) == 0)
		return add_source(map, source_open(path, path, error));
	return add_source(map, source_open_in_place(path, error));
}

static int add_sources(struct asmap *map, const struct string_list *paths, struct error *error)
{
	if (!paths || paths->count == 0)
		return add_default(map, error);
	if (paths->count > ASMAP_TABLE_LIMIT)
		return fail(error, "%zu AS tables are given, and the limit is %d", paths->count,
		            ASMAP_TABLE_LIMIT);
	for (size_t i = 0; i < paths->count; i++) {
		const char *path = paths->items[i];

		if (strcmp(path, "none") != 0 &&
		    add_source(map, source_open(path, path, error)) < 0)
			return -1;
	}
	return 0;
}

struct asmap *asmap_open(const struct string_list *paths, struct error *error)
{
	struct asmap *map = xcalloc(1, sizeof(*map));

	if (add_sources(map, paths, error) == 0)
		return map;
	asmap_close(map);
	return NULL;
}

void asmap_close(struct asmap *map)
{
	if (!map)
		return;
	for (size_t i = 0; i < map->count; i++)
		source_close(map->sources[i]);
	buffer_free(&map->description);
	free(map);
}

const char *asmap_describe(const struct asmap *map)
{
	return map->count > 0 ? (const char *)map->description.data : NULL;
}

static uint64_t add_fingerprint(uint64_t hash, const char *path)
{
	struct stat status;

	if (!path || strcmp(path, "none") == 0 || stat(path, &status) < 0 ||
	    !S_ISREG(status.st_mode))
		return hash_mix(hash + 1);

	const uint64_t facts[] = {status.st_dev,          status.st_ino,
	                          status.st_size,         status.st_mtim.tv_sec,
	                          status.st_mtim.tv_nsec, status.st_ctim.tv_sec,
	                          status.st_ctim.tv_nsec};

	for (size_t i = 0; i < ARRAY_LENGTH(facts); i++)
		hash = hash_mix(hash + facts[i]);
	return hash;
}

uint64_t asmap_fingerprint(const struct string_list *paths)
{
	uint64_t hash = 0;

	if (!paths || paths->count == 0)
		return add_fingerprint(hash, default_path());
	for (size_t i = 0; i < paths->count; i++)
		hash = add_fingerprint(hash, paths->items[i]);
	return hash;
}

static void ask_all(struct asmap *map, int bits, position_t position, struct verdict *verdict)
{
	verdict->steady = span_of_prefix(bits, position, 0);
	verdict->asn = 0;
	verdict->winner = 0;
	for (size_t i = 0; i < map->count; i++) {
		struct match *match = &verdict->matches[i];

		*match = (struct match){0};
		map->sources[i]->kind->find(map->sources[i], bits, position, match);
		verdict->steady.first = MAX(verdict->steady.first, match->steady.first);
		verdict->steady.last = MIN(verdict->steady.last, match->steady.last);
		if (match->asn != 0 &&
		    (verdict->asn == 0 || match->width < verdict->matches[verdict->winner].width)) {
			verdict->asn = match->asn;
			verdict->winner = i;
		}
	}
}

/* Steps through the prefix, from each stretch of equal answers to the next. */
static bool holds_throughout(struct asmap *map, int bits, struct span prefix,
                             const struct verdict *known)
{
	position_t position = prefix.first;
	struct verdict other;

	for (int step = 0; step < WALK_LIMIT; step++) {
		const struct verdict *verdict = known;

		if (position < known->steady.first || position > known->steady.last) {
			ask_all(map, bits, position, &other);
			verdict = &other;
		}
		if (verdict->asn != known->asn)
			return false;
		if (verdict->steady.last >= prefix.last)
			return true;
		position = verdict->steady.last + 1;
	}
	return false;
}

/* From the first table that has one. A table of countries alone comes before all, and one that
 * names another AS only as a last resort. */
static const char *country_of(const struct asmap *map, const struct verdict *verdict)
{
	const char *fallback = NULL;

	for (size_t i = 0; i < map->count; i++) {
		if (map->sources[i]->kind->locates && verdict->matches[i].country[0])
			return verdict->matches[i].country;
	}
	for (size_t i = 0; i < map->count; i++) {
		const struct match *match = &verdict->matches[i];

		if (match->country[0] && (match->asn == 0 || match->asn == verdict->asn))
			return match->country;
		if (match->country[0] && !fallback)
			fallback = match->country;
	}
	return fallback;
}

void asmap_lookup(struct asmap *map, const struct address *address, struct as_answer *answer)
{
	int bits = address_is_v4(address) ? V4_BITS : V6_BITS;
	int length = bits == V4_BITS ? PREFIX_LENGTH_V4 : PREFIX_LENGTH_V6;
	position_t position = position_of(address);
	struct verdict verdict;

	ask_all(map, bits, position, &verdict);

	const char *country = country_of(map, &verdict);
	struct span prefix = span_of_prefix(bits, position, length);

	*answer = (struct as_answer){
		.asn = verdict.asn,
		.whole_prefix = holds_throughout(map, bits, prefix, &verdict),
		.source = verdict.asn ? map->sources[verdict.winner]->name : NULL,
	};
	if (country)
		memcpy(answer->country, country, sizeof(answer->country));
}

void asmap_prefetch(const struct asmap *map, const struct address *addresses, size_t count)
{
	for (size_t i = 0; i < map->count; i++) {
		if (map->sources[i]->prefetch)
			map->sources[i]->prefetch(map->sources[i], addresses, count);
	}
}

const char *asmap_name(struct asmap *map, uint32_t asn)
{
	for (size_t i = 0; asn != 0 && i < map->count; i++) {
		const struct source *source = map->sources[i];
		const char *name = source->kind->name_of ? source->kind->name_of(source, asn)
		                                         : names_find(&source->names, asn);

		if (name && *name)
			return name_clean(map->name, name, strnlen(name, AS_NAME_LIMIT + 1));
	}
	return NULL;
}
