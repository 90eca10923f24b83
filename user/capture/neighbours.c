#include "capture/neighbours.h"

#include "base/log.h"
#include "capture/packets/link_numbers.h"

static const char *link_name(const void *context, uint16_t link)
{
	(void)context;
	return link_number_name(link);
}

struct finder *capture_finder_new(const struct neighbour_names *names)
{
	struct finder *finder = finder_new(link_number_of_name);
	struct link_match *links = xcalloc(names->match_count + 1, sizeof(*links));
	size_t count = 0;

	for (size_t i = 0; i < names->match_count; i++) {
		const struct match *match = &names->matches[i];
		uint16_t link =
			match->kind == MATCH_INTERFACE ? link_number_of_name(match->device) : 0;

		if (link != 0)
			links[count++] =
				(struct link_match){.neighbour = match->neighbour, .link = link};
	}
	finder_set_names(finder, names);
	finder_set_links(finder, links, count);
	finder_compile(finder);
	return finder;
}

void capture_describe_sender(const struct finder *finder, uint16_t number, struct sender_text *text)
{
	survey_sender(finder, number, &(struct survey_sources){.link_name = link_name}, text);
}

void capture_warn_of_neighbours(const struct finder *finder)
{
	struct string_list advice = {0};

	survey_advise(finder, &advice);
	for (size_t i = 0; i < advice.count; i++)
		log_warning("%s", advice.items[i]);
	string_list_free(&advice);
}
