#include "vantage/sources.h"

static int load_probes(struct places *places, const struct feed *feed, const char *source,
                       struct error *error)
{
	struct input *input = feed_open(feed, source, error);
	struct record_tally tally = {0};

	if (!input)
		return -1;

	int result = places_read(places, input, &tally, error);

	if (result == 0)
		result = feed_report(&tally, input_name(input), error);
	input_close(input);
	return result;
}

static void set_target(struct sources *sources, const char *target)
{
	size_t length = strlen(target);
	struct address address;

	if (address_parse(target, &address))
		address_format(&address, sources->target);
	else
		snprintf(sources->target, sizeof(sources->target), "%.*s",
		         (int)(length - (length > 1 && target[length - 1] == '.')), target);
}

int sources_load(struct sources *sources, const struct sources_values *values, bool wants_ases,
                 struct error *error)
{
	sites_init(&sources->sites);
	places_init(&sources->places);
	set_target(sources, values->target ? values->target : "");
	if (values->feed.to != TIME_NOT_GIVEN && values->feed.to <= values->feed.from)
		return fail(error, "--to must be later than --from");
	if (values->pattern)
		sites_set_pattern(&sources->sites, values->pattern);
	if (values->sites && sites_load(&sources->sites, values->sites, error) < 0)
		return -1;
	for (size_t i = 0; i < values->probes.count; i++) {
		if (load_probes(&sources->places, &values->feed, values->probes.items[i], error) <
		    0)
			return -1;
	}
	if (wants_ases && !(sources->places.asmap = asmap_open(&values->asn, error)))
		return -1;
	return 0;
}

void sources_free(struct sources *sources)
{
	sites_free(&sources->sites);
	places_free(&sources->places);
}

void heading_add(struct heading *heading, const char *names)
{
	while (*names) {
		char *name = heading->names[heading->count];
		bool is_number = *names == '#';
		size_t length = strcspn(names += is_number, " ");

		snprintf(name, sizeof(heading->names[0]), "%.*s", (int)length, names);
		heading->columns[heading->count++] =
			(struct column){name, is_number ? COLUMN_NUMBER : COLUMN_TEXT};
		names += length + (names[length] == ' ');
	}
}

struct table *heading_table(const struct heading *heading, enum format format)
{
	return table_new(stdout, format, heading->columns, heading->count);
}
