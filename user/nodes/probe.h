/* Makes this host a vantage point, or each resolver of a list. */
#pragma once

#include "nodes/query.h"

struct probe {
	const struct address *source; /* or NULL */
	int64_t timeout_ms;
	int tries;
	FILE *out;

	/* Asking a server. */
	const char *vantage;
	const char *control_name;
	uint16_t port;
	int max_hops; /* 0: no trace */

	/* Asking through resolvers. */
	const char *name;
	const char *target;
	int64_t rate;
};

/* Writes one line. Returns 1 if the server replied, 0 if not, or -1. */
int probe_server(const struct probe *probe, const struct address *server, struct error *error);

enum { RESOLVER_LIMIT = 1000000 };

struct resolver {
	struct address address;
	uint16_t port;
};

/* Starts zeroed. */
struct resolvers {
	struct resolver *items;
	size_t count;
	size_t capacity;
};

/* ADDRESS or ADDRESS@PORT. */
int resolvers_add(struct resolvers *resolvers, const char *text, struct error *error);
/* One on each line, or a column of a sheet. */
int resolvers_read(struct resolvers *resolvers, struct input *input, struct error *error);
/* Drops repeats, and puts the rest in random order, so that no network gets a burst. */
void resolvers_shuffle(struct resolvers *resolvers);

/* Writes a line for each resolver. Returns how many gave an identity, or -1. */
long probe_resolvers(const struct probe *probe, const struct resolvers *resolvers,
                     struct error *error);
