/* Ties the neighbours to the daemon's settings, and says who the senders are. */
#include "anyrttd/daemon.h"
#include "base/utf8.h"
#include "neighbour/survey.h"

int neighbours_open(struct daemon *daemon, struct error *error)
{
	daemon->neighbours = (struct neighbour_watch){
		.finder = daemon->programs->finder,
		.host = &daemon->host,
		.interfaces = &daemon->interfaces,
	};
	return neighbour_watch_open(&daemon->neighbours, error);
}

void neighbours_configure(struct daemon *daemon)
{
	const struct config *config = daemon->config;

	/* Those that wait carry the old numbers. */
	if (!neighbour_names_agree(daemon->programs->finder->names, &config->neighbours))
		repeats_forget_waiting(&daemon->programs->repeats);
	neighbour_watch_set_names(&daemon->neighbours, &config->neighbours,
	                          &config->tunnel_sources);
	neighbour_metrics_follow_names(&daemon->neighbour_traffic, &config->neighbours.list);
}

static const char *link_name(const void *context, uint16_t link)
{
	const struct interfaces *interfaces = context;

	for (size_t i = 0; i < interfaces->count; i++) {
		if ((uint16_t)interfaces->items[i].index == link)
			return interfaces->items[i].name;
	}
	return NULL;
}

static json_t *text_or_null(char *text)
{
	utf8_make_printable(text);
	return *text ? json_string(text) : json_null();
}

static json_t *list_senders(const struct daemon *daemon)
{
	struct survey_sources sources = {link_name, &daemon->interfaces,
	                                 &daemon->config->tunnel_sources};
	struct sender_text text = {0};
	json_t *senders = json_array();

	for (int number = FIRST_SENDER; number <= LAST_SENDER; number++) {
		survey_sender(daemon->programs->finder, number, &sources, &text);
		json_array_append_new(senders,
		                      json_pack("[o, o, o]", text_or_null(buffer_text(&text.match)),
		                                text_or_null(buffer_text(&text.addresses)),
		                                text_or_null(buffer_text(&text.seen_on))));
	}
	sender_text_free(&text);
	return senders;
}

json_t *neighbours_describe(const struct daemon *daemon)
{
	struct string_list advice = {0};
	json_t *lines = json_array();

	for (size_t i = 0; i < daemon->neighbours.advice.count; i++)
		string_list_add(&advice, daemon->neighbours.advice.items[i]);
	survey_advise(daemon->programs->finder, &advice);
	for (size_t i = 0; i < advice.count; i++)
		json_array_append_new(lines, text_or_null(advice.items[i]));
	string_list_free(&advice);
	return json_pack("{s:o, s:o}", "senders", list_senders(daemon), "advice", lines);
}
