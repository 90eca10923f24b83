/* Says in the operator's words who the senders are, and why neighbours cannot be told. */
#pragma once

#include "base/buffer.h"
#include "base/prefix_set.h"
#include "neighbour/finder.h"

/* What only the caller knows. */
struct survey_sources {
	/* The name that `interface:` takes for a link, or NULL. */
	const char *(*link_name)(const void *context, uint16_t link);
	const void *context;
	const struct prefix_set *tunnel_ends; /* among which an IPv6 end is looked for; or NULL */
};

/* Starts zeroed. The matches in it are separated by blanks. */
struct sender_text {
	struct buffer match;     /* the one that would name it */
	struct buffer addresses; /* of its router, as far as they are known */
	struct buffer seen_on;   /* its tunnel, VLAN and interface */
};

/* Replaces the texts. They are empty if the number is no sender's. */
void survey_sender(const struct finder *finder, uint16_t number,
                   const struct survey_sources *sources, struct sender_text *text);
void sender_text_free(struct sender_text *text);

/* Adds a line for each thing that keeps neighbours from being told. */
void survey_advise(const struct finder *finder, struct string_list *advice);
