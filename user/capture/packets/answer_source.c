#include "capture/packets/answer_source.h"

#include "base/log.h"

#include <stdlib.h>

/* An authoritative server answers well within this. */
#define FOLLOW_NS (100 * NS_PER_MS)

static bool is_followed(const struct answer_source *source, const struct event *event, uint16_t id)
{
	return id == source->id && event->client_port == source->client_port &&
	       source->client_port != 0 && address_equal(&event->client, &source->client);
}

void answer_source_follow(struct answer_source *source, const struct event *query, uint16_t id,
                          int64_t time_ns)
{
	if (llabs(time_ns - source->time_ns) > FOLLOW_NS) {
		source->client = query->client;
		source->server = query->server;
		source->client_port = query->client_port;
		source->id = id;
		source->time_ns = time_ns;
	} else if (is_followed(source, query, id) &&
	           !address_equal(&query->server, &source->server)) {
		/* The capture shows both sides of a NAT, and so will show both answers. */
		source->client_port = 0;
	}
}

bool answer_source_is_wrong(struct answer_source *source, const struct event *answer, uint16_t id)
{
	if (!is_followed(source, answer, id))
		return false;
	if (address_equal(&answer->server, &source->server)) {
		source->client_port = 0;
		return false;
	}
	source->client_port = 0;
	source->wrong_answers++;
	source->wrong_source = answer->server;
	source->asked = source->server;
	return true;
}

void answer_source_report(const struct answer_source *source, const char *name)
{
	char asked[ADDRESS_TEXT_SIZE], wrong[ADDRESS_TEXT_SIZE];

	if (source->wrong_answers == 0)
		return;
	address_format(&source->asked, asked);
	log_warning(
		"%s: queries to %s are answered from %s, and clients drop such answers, so they "
		"count as none; have the name server listen on %s itself, not on the wildcard "
		"address",
		name, asked, address_format(&source->wrong_source, wrong), asked);
}
