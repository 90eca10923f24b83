/* The two forms of a site list. */
#include "base/memory.h"
#include "input/json_records.h"
#include "input/sheet.h"
#include "vantage/sites.h"

#include <stdlib.h>
#include <strings.h>

enum { SITE, ID, ADDRESS, POLICY, LATITUDE, LONGITUDE };

static const struct sheet_column columns[] = {
	[SITE] = {"site", SHEET_REQUIRED, " site sitename "},
	[ID] = {"id", SHEET_OPTIONAL, " id ids identity identities identifier identifiers "},
	[ADDRESS] = {"address", SHEET_OPTIONAL, " address addresses unicast ip ipaddress "},
	[POLICY] = {"policy", SHEET_OPTIONAL, " policy "},
	[LATITUDE] = {"latitude", SHEET_OPTIONAL, " latitude lat "},
	[LONGITUDE] = {"longitude", SHEET_OPTIONAL, " longitude lon "},
	{0},
};

static int take_words(struct sites *sites, uint32_t site, const char *cell, int column,
                      struct error *error)
{
	char *words = xstrdup(cell), *rest = words;
	int result = 0;

	for (char *word; result == 0 && (word = strsep(&rest, " \t,;"));) {
		if (*word && column == ID)
			sites_add_identity(sites, site, word);
		else if (*word)
			result = sites_add_address(sites, site, word, error);
	}
	free(words);
	return result;
}

static int take_row(struct sheet *sheet, void *context, struct error *error)
{
	struct sites *sites = context;
	enum policy policy = policy_parse(sheet->cells[POLICY]);
	double latitude, longitude;

	if (!*sheet->cells[SITE])
		return fail(error, "the site is missing");
	if (policy == POLICIES)
		return fail(error, "policy: '%.40s' is not global or local", sheet->cells[POLICY]);
	if (sheet_real(sheet, LATITUDE, -90, 90, &latitude, error) < 0 ||
	    sheet_real(sheet, LONGITUDE, -180, 180, &longitude, error) < 0)
		return -1;
	/* No coordinate has thousands. */
	sheet->marks = (struct sheet_marks){0};

	uint32_t number = name_index_add(&sites->all, sheet->cells[SITE]);
	struct site *site = sites_get(sites, number);

	if (number >= SITE_LIMIT)
		return fail(error, "more than %d sites", SITE_LIMIT);
	site->is_listed = true;
	site->policy = policy ? policy : site->policy;
	if (!site->position.is_known)
		site->position = position_at(latitude, longitude);
	if (*sheet->cells[ID])
		sites_add_label(sites, number, sheet->cells[ID]);
	if (take_words(sites, number, sheet->cells[ID], ID, error) < 0)
		return -1;
	return take_words(sites, number, sheet->cells[ADDRESS], ADDRESS, error);
}

static const struct sheet_format format = {
	.columns = columns,
	.take_row = take_row,
	.row_limit = TABLE_ROWS,
	.no_header = "no header line with the columns site",
};

/* "NL/Amsterdam", and "NL/Amsterdam/2" for the next site there: the list's own ID may be opaque. */
static uint32_t add_town(struct sites *sites, const json_t *entry)
{
	char *town = xasprintf("%s/%s", record_text(entry, "Country"), record_text(entry, "Town"));
	char *name = xstrdup(town);

	for (int i = 2; name_index_find(&sites->all, name) != NOT_FOUND; i++) {
		free(name);
		name = xasprintf("%s/%d", town, i);
	}

	uint32_t number = name_index_add(&sites->all, name);

	free(name);
	free(town);
	return number;
}

static void take_root_site(struct sites *sites, const json_t *entry)
{
	uint32_t number = add_town(sites, entry);
	enum policy policy = policy_parse(record_text(entry, "Type"));
	const json_t *identity;
	size_t i;

	*sites_get(sites, number) = (struct site){
		.is_listed = strcasecmp(record_text(entry, "Status"), "decommissioned") != 0,
		.lacks_v4 = json_is_false(json_object_get(entry, "IPv4")),
		.lacks_v6 = json_is_false(json_object_get(entry, "IPv6")),
		.policy = policy == POLICIES ? POLICY_UNKNOWN : policy,
		.position = position_at(record_number(entry, "Latitude"),
	                                record_number(entry, "Longitude")),
	};
	if (*record_text(entry, "ID"))
		sites_add_label(sites, number, record_text(entry, "ID"));
	json_array_foreach (json_object_get(entry, "Identifiers"), i, identity) {
		if (json_string_length(identity) > 0)
			sites_add_identity(sites, number, json_string_value(identity));
	}
}

static int take_root(const json_t *root, void *context, struct error *error)
{
	struct sites *sites = context;
	const json_t *list = json_object_get(root, "Sites"), *entry;
	size_t i;

	if (!json_is_array(list))
		list = json_object_get(root, "Instances");
	if (!json_is_array(list))
		return fail(error, "no \"Sites\", as a list of root-servers.org has");
	if (sites->all.count + json_array_size(list) > SITE_LIMIT)
		return fail(error, "more than %d sites", SITE_LIMIT);
	json_array_foreach (list, i, entry) {
		if (!*record_text(entry, "Town"))
			return fail(error, "site %zu has no \"Town\"", i + 1);
		take_root_site(sites, entry);
	}
	return 0;
}

static bool starts_as_json(struct input *input)
{
	struct error later; /* reading will meet it again */
	uint8_t head[256];
	ssize_t length = input_peek(input, head, sizeof(head), &later);

	for (ssize_t i = 0; i < length; i++) {
		if (head[i] > ' ' && head[i] < 0x80)
			return head[i] == '{';
	}
	return false;
}

int sites_read(struct sites *sites, struct input *input, struct error *error)
{
	struct record_tally tally = {0};
	int result = starts_as_json(input) ? records_read(input, take_root, sites, &tally, error)
	                                   : sheet_read(input, &format, sites, error);

	sites->has_list = true;
	if (result == 0 && tally.bad > 0)
		return fail(error, "%s", tally.first_bad.text);
	if (result == 0 && sites->all.count == 0)
		return fail(error, "%s: lists no site", input_name(input));
	return result;
}

int sites_load(struct sites *sites, const char *path, struct error *error)
{
	struct input *input = input_open(path, error);

	if (!input)
		return -1;

	int result = sites_read(sites, input, error);

	input_close(input);
	return result;
}
