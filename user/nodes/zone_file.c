/* The name servers of a zone and of its delegations: each NS record, joined with the A and AAAA
 * records of the name that it points to. */
#include "nodes/census.h"

#include "base/address_text.h"
#include "base/log.h"
#include "input/sheet.h"

#include <errno.h>
#include <ldns/ldns.h>

enum { LAST_TYPE_FIELD = 3, LONGEST_RECORD = 1024 };

struct name_server {
	struct address *addresses;
	size_t count;
	size_t capacity;
	bool is_missed;
};

struct zone_reader {
	struct census *census;
	struct name_index servers; /* of struct name_server */
	size_t pairs;              /* of an address and a zone, with repeats */
	size_t missed;             /* servers without an address */
	uint32_t first_missed;
};

/* A zone has a directive, or else an NS record and an SOA or address record. The header of a list
 * may look like an NS record: "zone ns address". */
bool is_zone_file(struct buffer *text)
{
	static const char headings[] = "|ip|addr|address|zone|";
	bool has_ns = false, has_soa_or_address = false;

	for (const char *line = buffer_text(text); *line; line = strchr(line, '\n') + 1) {
		char copy[LONGEST_RECORD], *rest = NULL;
		size_t length = strcspn(line, ";#,\n");

		if (length == 0 || length >= sizeof(copy))
			continue;
		memcpy(copy, line, length);
		copy[length] = '\0';

		const char *word = strtok_r(copy, " \t", &rest);

		for (int field = 0; word && field <= LAST_TYPE_FIELD; field++) {
			const char *next = strtok_r(NULL, " \t", &rest);

			if (!next)
				break;
			if (strcasecmp(word, "$ORIGIN") == 0 || strcasecmp(word, "$TTL") == 0)
				return true;
			has_ns |= strcasecmp(word, "NS") == 0 && !word_is_among(next, headings);
			has_soa_or_address |= strcmp(word, "SOA") == 0;
			if (strcasecmp(word, "A") == 0 || strcasecmp(word, "AAAA") == 0)
				has_soa_or_address |= looks_like_address(next);
			word = next;
		}
	}
	return has_ns && has_soa_or_address;
}

static uint32_t add_server(struct zone_reader *reader, const ldns_rdf *name)
{
	char *text = ldns_rdf2str(name);
	uint32_t number = name_index_add(&reader->servers, text ? text : "");

	free(text);
	return number;
}

/* NULL unless the record has this type, and data of this kind. */
static const ldns_rdf *data_of(const ldns_rr *record, ldns_rr_type type, ldns_rdf_type kind)
{
	const ldns_rdf *data = ldns_rr_rdf(record, 0);

	if (ldns_rr_get_type(record) != type || !data || ldns_rdf_get_type(data) != kind)
		return NULL;
	return data;
}

static void take_glue(struct zone_reader *reader, const ldns_rr *record)
{
	const ldns_rdf *v4 = data_of(record, LDNS_RR_TYPE_A, LDNS_RDF_TYPE_A);
	const ldns_rdf *v6 = data_of(record, LDNS_RR_TYPE_AAAA, LDNS_RDF_TYPE_AAAA);
	struct address address;

	if (v4 && ldns_rdf_size(v4) == sizeof(uint32_t))
		address = address_from_v4(htobe32(ldns_read_uint32(ldns_rdf_data(v4))));
	else if (v6 && ldns_rdf_size(v6) == sizeof(address.bytes))
		memcpy(address.bytes, ldns_rdf_data(v6), sizeof(address.bytes));
	else
		return;
	if (!address_is_host(&address))
		return;

	uint32_t number = add_server(reader, ldns_rr_owner(record));
	struct name_server *server = name_index_item(&reader->servers, number);

	server->addresses = array_reserve(server->addresses, &server->capacity, server->count + 1,
	                                  sizeof(address));
	server->addresses[server->count++] = address;
}

static int take_ns(struct zone_reader *reader, const ldns_rr *record, struct error *error)
{
	const ldns_rdf *name = data_of(record, LDNS_RR_TYPE_NS, LDNS_RDF_TYPE_DNAME);

	if (!name)
		return 0;

	uint32_t number = add_server(reader, name);
	struct name_server *server = name_index_item(&reader->servers, number);
	char *zone = ldns_rdf2str(ldns_rr_owner(record));
	int result = 0;

	if (server->count == 0 && !server->is_missed) {
		server->is_missed = true;
		if (reader->missed++ == 0)
			reader->first_missed = number;
	}
	for (size_t i = 0; i < server->count && result == 0; i++) {
		if (++reader->pairs > CENSUS_ENTRY_LIMIT)
			result = fail(error, "more than %d pairs of an address and a zone",
			              CENSUS_ENTRY_LIMIT);
		else
			result = census_add(reader->census, &server->addresses[i], zone ? zone : "",
			                    error);
	}
	free(zone);
	return result;
}

static int take_records(struct census *census, const ldns_rr_list *records, const char *name,
                        struct error *error)
{
	struct zone_reader reader = {.census = census};
	int result = 0;

	name_index_init(&reader.servers, sizeof(struct name_server), true);
	for (size_t i = 0; i < ldns_rr_list_rr_count(records); i++)
		take_glue(&reader, ldns_rr_list_rr(records, i));
	for (size_t i = 0; i < ldns_rr_list_rr_count(records) && result == 0; i++)
		result = take_ns(&reader, ldns_rr_list_rr(records, i), error);
	if (result < 0)
		error_set(error, "%s: %s", name, error->text);
	else if (reader.missed > 0)
		log_warning(
			"%s: name servers left out, as the file has no usable address for them: %zu, such as %s",
			name, reader.missed, reader.servers.names[reader.first_missed]);
	for (uint32_t i = 0; i < reader.servers.count; i++) {
		struct name_server *server = name_index_item(&reader.servers, i);

		free(server->addresses);
	}
	name_index_free(&reader.servers);
	return result;
}

/* The line of the record that ldns read last. It reads on over blank lines. */
static unsigned long line_before(const struct buffer *text, size_t position)
{
	unsigned long line = 1;

	while (position > 0 && strchr(" \t\n", text->data[position - 1]))
		position--;
	for (size_t i = 0; i < position; i++)
		line += text->data[i] == '\n';
	return line;
}

/* Record by record, so that only those with a use are kept. */
static ldns_status read_records(FILE *file, ldns_rr_list *kept)
{
	ldns_rdf *origin = ldns_dname_new_frm_str("."), *previous = NULL;
	ldns_status status = LDNS_STATUS_OK;
	uint32_t ttl = 0;

	while (status == LDNS_STATUS_OK && !feof(file)) {
		ldns_rr *record = NULL;

		status = ldns_rr_new_frm_fp(&record, file, &ttl, &origin, &previous);
		if (status == LDNS_STATUS_SYNTAX_EMPTY || status == LDNS_STATUS_SYNTAX_TTL ||
		    status == LDNS_STATUS_SYNTAX_ORIGIN) {
			status = LDNS_STATUS_OK;
		} else if (status == LDNS_STATUS_OK) {
			ldns_rr_type type = ldns_rr_get_type(record);

			if (type == LDNS_RR_TYPE_NS || type == LDNS_RR_TYPE_A ||
			    type == LDNS_RR_TYPE_AAAA)
				ldns_rr_list_push_rr(kept, record);
			else
				ldns_rr_free(record);
		}
	}
	ldns_rdf_deep_free(origin);
	ldns_rdf_deep_free(previous);
	return status;
}

int zone_file_read(struct census *census, struct buffer *text, const char *name,
                   struct error *error)
{
	FILE *file = fmemopen(text->data, text->length, "r");

	if (!file)
		return fail(error, "%s: %s", name, strerror(errno));

	ldns_rr_list *records = ldns_rr_list_new();
	ldns_status status = read_records(file, records);
	int result;

	if (status == LDNS_STATUS_OK)
		result = take_records(census, records, name, error);
	else
		result = fail(error, "%s:%lu: not a record of a zone file: %s", name,
		              line_before(text, ftell(file)), ldns_get_errorstr_by_id(status));
	ldns_rr_list_deep_free(records);
	fclose(file);
	return result;
}
