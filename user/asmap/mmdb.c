/* MaxMind DB files, with the keys of MaxMind, DB-IP and IPinfo. */
#include "asmap/source.h"
#include "base/number.h"

#include <errno.h>
#include <maxminddb.h>
#include <stdio.h>
#include <sys/param.h>

struct mmdb {
	struct source source;
	MMDB_s database;
	bool is_open;
	struct map records; /* by offset: decoding one costs more than finding it */
};

struct record {
	uint32_t asn;
	char country[3];
};

struct key {
	const char *path[3];
};

static const struct key asn_keys[] = {
	{{"autonomous_system_number"}}, {{"asn"}}, {{"traits", "autonomous_system_number"}}, {{0}}};
static const struct key name_keys[] = {{{"autonomous_system_organization"}},
                                       {{"as_name"}},
                                       {{"name"}},
                                       {{"traits", "autonomous_system_organization"}},
                                       {{0}}};
static const struct key country_keys[] = {{{"country_code"}},
                                          {{"country", "iso_code"}},
                                          {{"country"}},
                                          {{"registered_country", "iso_code"}},
                                          {{0}}};

/* The first of the keys that holds a text or a number. */
static MMDB_entry_data_s value_of(MMDB_entry_s *entry, const struct key *keys)
{
	for (; keys->path[0]; keys++) {
		MMDB_entry_data_s value;

		if (MMDB_aget_value(entry, &value, keys->path) == MMDB_SUCCESS && value.has_data &&
		    value.type != MMDB_DATA_TYPE_MAP)
			return value;
	}
	return (MMDB_entry_data_s){0};
}

static uint32_t asn_of(const MMDB_entry_data_s *value)
{
	uint32_t asn;
	char text[32];

	switch (value->type) {
	case MMDB_DATA_TYPE_UINT16:
		return value->uint16;
	case MMDB_DATA_TYPE_UINT32:
		return value->uint32;
	case MMDB_DATA_TYPE_INT32:
		return MAX(value->int32, 0);
	case MMDB_DATA_TYPE_UINT64:
		return value->uint64 <= UINT32_MAX ? value->uint64 : 0;
	case MMDB_DATA_TYPE_UTF8_STRING:
		snprintf(text, sizeof(text), "%.*s", (int)value->data_size, value->utf8_string);
		return asn_scan(text, &asn) ? asn : 0;
	default:
		return 0;
	}
}

static const struct record *record_of(struct mmdb *mmdb, MMDB_entry_s *entry)
{
	struct record *record = map_find(&mmdb->records, entry->offset + 1ULL);

	if (record)
		return record;

	MMDB_entry_data_s asn = value_of(entry, asn_keys), name = value_of(entry, name_keys);
	MMDB_entry_data_s country = value_of(entry, country_keys);

	record = map_add(&mmdb->records, entry->offset + 1ULL);
	record->asn = asn_of(&asn);
	if (name.type == MMDB_DATA_TYPE_UTF8_STRING)
		names_add(&mmdb->source.names, record->asn, name.utf8_string, name.data_size);
	if (country.type == MMDB_DATA_TYPE_UTF8_STRING)
		country_set(record->country, country.utf8_string, country.data_size);
	return record;
}

static MMDB_lookup_result_s search(const MMDB_s *database, int bits, position_t position,
                                   int *status)
{
	uint64_t halves[2] = {htobe64((uint64_t)(position >> 64)), htobe64((uint64_t)position)};
	struct sockaddr_in v4 = {AF_INET, .sin_addr = {htobe32((uint32_t)position)}};
	struct sockaddr_in6 v6 = {.sin6_family = AF_INET6};

	memcpy(&v6.sin6_addr, halves, sizeof(halves));
	return MMDB_lookup_sockaddr(
		database, bits == V4_BITS ? (struct sockaddr *)&v4 : (struct sockaddr *)&v6,
		status);
}

static void mmdb_find(struct source *source, int bits, position_t position, struct match *match)
{
	struct mmdb *mmdb = (struct mmdb *)source;
	int tree_bits = mmdb->database.depth, status;

	if (bits > tree_bits) {
		match->steady = span_of_prefix(bits, position, 0);
		return;
	}

	MMDB_lookup_result_s result = search(&mmdb->database, bits, position, &status);
	int length = status == MMDB_SUCCESS ? MAX(result.netmask - (tree_bits - bits), 0) : bits;

	match->steady = span_of_prefix(bits, position, length);
	if (status != MMDB_SUCCESS || !result.found_entry)
		return;

	const struct record *record = record_of(mmdb, &result.entry);

	match->asn = record->asn;
	match->width = host_mask(bits, length);
	memcpy(match->country, record->country, sizeof(match->country));
}

static void mmdb_release(struct source *source)
{
	struct mmdb *mmdb = (struct mmdb *)source;

	if (mmdb->is_open)
		MMDB_close(&mmdb->database);
	map_clear(&mmdb->records);
}

static const struct source_kind mmdb_kind = {
	.name = "mmdb", .unit = "nodes", .find = mmdb_find, .release = mmdb_release};

struct source *mmdb_load(int fd, const char *name, struct error *error)
{
	struct mmdb *mmdb = source_new(sizeof(*mmdb), &mmdb_kind, name);
	char path[32];

	map_init(&mmdb->records, sizeof(struct record));
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);

	int status = MMDB_open(path, MMDB_MODE_MMAP, &mmdb->database);

	if (status == MMDB_SUCCESS) {
		mmdb->is_open = true;
		mmdb->source.size = mmdb->database.metadata.node_count;
		mmdb->source.made_s = (int64_t)mmdb->database.metadata.build_epoch;
		return &mmdb->source;
	}
	if (status == MMDB_FILE_OPEN_ERROR)
		error_set(error, "%s: reading an mmdb file needs /proc: %s", name, strerror(errno));
	else if (status == MMDB_INVALID_METADATA_ERROR)
		error_set(error,
		          "%s: is not an AS table: it holds zero bytes, so is no text in UTF-8 or "
		          "UTF-16, and it is no whole mmdb or libloc file",
		          name);
	else
		error_set(error, "%s: the mmdb file is cut off or damaged: %s", name,
		          MMDB_strerror(status));
	source_close(&mmdb->source);
	return NULL;
}
