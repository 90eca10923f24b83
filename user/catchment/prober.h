/* Sends the echo requests of a round. */
#pragma once

#include "catchment/echo_key.h"
#include "window/batch_replies.h"

enum { LONGEST_OPT_OUT_URL = 200 };

enum { SOURCE_V4, SOURCE_V6, SOURCE_FAMILIES };

/* The caller fills the first group, and leaves the rest zero. */
struct prober {
	struct echo_key key;
	struct round_id round;
	const char *name;
	const char *opt_out_url; /* or NULL */
	bool has_source[SOURCE_FAMILIES];
	struct address sources[SOURCE_FAMILIES];

	int sockets[SOURCE_FAMILIES];
	uint16_t sequence;
	uint64_t failed;
	int last_failure; /* its errno */
};

int prober_open(struct prober *prober, struct error *error);
void prober_close(struct prober *prober);

/* Probes the targets at once. Those that the kernel took are copied to `sent`, which may
 * overlap them from below, and their number is returned. */
size_t prober_send(struct prober *prober, const struct address *targets, size_t count,
                   struct address *sent);
