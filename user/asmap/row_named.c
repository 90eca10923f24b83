/* Rows whose cells are told by name: under a header, or as the keys of a JSON object. */
#include "asmap/row.h"
#include "input/cells.h"

#include <ctype.h>
#include <jansson.h>
#include <stdio.h>

/* Names are compared by their letters alone, in lower case. */
static enum role role_of(const char *name)
{
	static const char *const known[ROLES] = {
		[ROLE_NETWORK] = " prefix network cidr subnet net route range ip address ipaddress "
				 "ipprefix iprange first start from firstip startip ipfrom "
				 "firstaddress startaddress rangestart iprangestart ",
		[ROLE_EXTENT] = " length len bits prefixlength prefixlen mask masklen netmask last "
				"end to lastip endip ipto lastaddress endaddress rangeend "
				"iprangeend ",
		[ROLE_ORIGIN] = " asn as asnumber asnum origin originas originasn autnum "
				"autonomoussystem autonomoussystemnumber ",
		[ROLE_SEEN] = " hits peers seen ",
		[ROLE_COUNTRY] = " country cc countrycode ",
		[ROLE_NAME] = " name asname description asdescription descr org organization "
			      "organisation holder autonomoussystemorganization ",
	};
	char word[48] = " ";
	size_t length = 1;

	for (; *name && length < sizeof(word) - 2; name++) {
		if (isalpha((unsigned char)*name))
			word[length++] = (char)tolower((unsigned char)*name);
	}
	word[length] = ' ';
	for (int role = ROLE_NETWORK; role < ROLES; role++) {
		if (strstr(known[role], word))
			return role;
	}
	return ROLE_NONE;
}

bool header_has(const struct header *header, enum role role)
{
	for (int i = 0; i < header->count; i++) {
		if (header->roles[i] == role)
			return true;
	}
	return false;
}

bool header_parse(struct header *header, char *line)
{
	const char *separator = strpbrk(line, "\t,;|");
	struct header found = {.separator = separator ? *separator : ' '};
	struct cells cells = {line, found.separator, 0};

	while (*cells.next && found.count < COLUMN_LIMIT) {
		enum role role = role_of(cells_next(&cells));

		/* After "address", a column "prefix" holds the length. */
		if (role == ROLE_NETWORK && header_has(&found, ROLE_NETWORK))
			role = ROLE_EXTENT;
		found.roles[found.count++] = role;
	}
	if (!header_has(&found, ROLE_ORIGIN) ||
	    !(header_has(&found, ROLE_NETWORK) || header_has(&found, ROLE_NAME)))
		return false;
	/* A title such as "Prefix to AS table" is no header. */
	if (!separator && (header_has(&found, ROLE_NONE) ||
	                   (header_has(&found, ROLE_EXTENT) && found.count == 3)))
		return false;
	*header = found;
	return true;
}

static int read_network(struct row *row, char *network, const char *extent, struct error *error)
{
	if (extent && field_numeric_range(row, network, extent))
		return 0;
	if (field_network(row, network, error) < 0)
		return -1;
	return extent && !row->has_extent ? field_extent(row, extent, error) : 0;
}

static int read_named(struct row *row, char *const cells[ROLES], struct error *error)
{
	const char *extent = cells[ROLE_EXTENT], *origin = cells[ROLE_ORIGIN];
	bool is_pfx2as = extent && field_is_number(extent);

	if (cells[ROLE_NETWORK] && read_network(row, cells[ROLE_NETWORK], extent, error) < 0)
		return -1;
	if (field_origin(row, origin ? origin : "", is_pfx2as, error) < 0)
		return -1;
	if (cells[ROLE_SEEN])
		field_seen(row, cells[ROLE_SEEN]);
	if (cells[ROLE_COUNTRY])
		country_set(row->route.country, cells[ROLE_COUNTRY], strlen(cells[ROLE_COUNTRY]));
	row->name = cells[ROLE_NAME];
	return 0;
}

/* Of two columns with one role the first counts, but a country's code beats its name. */
static bool is_open(enum role role, const char *held)
{
	return !held || (role == ROLE_COUNTRY && strlen(held) != 2);
}

int row_by_header(struct row *row, char *line, const struct header *header, struct error *error)
{
	struct cells cells = {line, header->separator, 0};
	char *named[ROLES] = {0};

	for (int i = 0; i < header->count; i++) {
		enum role role = header->roles[i];
		bool is_words = role == ROLE_NAME && i == header->count - 1;
		char *cell = is_words ? cells_next_words(&cells) : cells_next(&cells);

		if (is_open(role, named[role]))
			named[role] = cell;
	}
	return read_named(row, named, error);
}

int row_from_json(struct row *row, char *line, struct error *error)
{
	json_t *object = json_loads(line, 0, NULL), *value;
	char texts[ROLES][2 * AS_NAME_LIMIT];
	char *named[ROLES] = {0};
	const char *key;

	if (!object)
		return fail(error, "the line is not a whole JSON object");
	json_object_foreach (object, key, value) {
		enum role role = role_of(key);

		if (!is_open(role, named[role]))
			continue;
		if (json_is_integer(value))
			snprintf(texts[role], sizeof(texts[role]), "%lld",
			         json_integer_value(value));
		else if (json_is_string(value))
			snprintf(texts[role], sizeof(texts[role]), "%s", json_string_value(value));
		else
			continue;
		named[role] = texts[role];
	}
	json_decref(object);
	if (!named[ROLE_NETWORK])
		return fail(error, "the JSON object has no key CIDR or prefix");
	if (read_named(row, named, error) < 0)
		return -1;
	/* No value is longer than the line that held it. */
	if (row->name)
		row->name = memcpy(line, row->name, strlen(row->name) + 1);
	return 0;
}
