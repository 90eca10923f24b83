/* Makes this host a vantage point, or each resolver of a list. */
#pragma once

#include "base/pacer.h"
#include "catchment/blocklist.h"
#include "nodes/census.h"
#include "nodes/query.h"

#include <pthread.h>

struct shared_pacer {
	pthread_mutex_t lock;
	struct pacer pacer;
};

struct probe {
	const struct address *source; /* or NULL */
	int64_t timeout_ms;
	int tries;
	int64_t rate;
	const struct prefix_set *blocked;
	FILE *out;

	/* Asking a server. */
	const char *vantage;
	const char *control_name;
	uint16_t port;
	int max_hops; /* 0: no trace */
	int flows;
	bool is_census;             /* send no more than it takes to find the node */
	struct shared_pacer *pacer; /* or NULL */

	/* Asking through resolvers. */
	const char *name;
	const char *target;
};

enum probe_outcome { PROBE_FAILED = -1, PROBE_NO_ROUTE, PROBE_SILENT, PROBE_REPLIED };

/* Writes a line for each flow. `zones` may be NULL. PROBE_NO_ROUTE sets the error too. */
enum probe_outcome probe_server(const struct probe *probe, const struct address *server,
                                const struct string_list *zones, struct error *error);

/* Probes each address that is not blocked. Returns how many replied, or -1. */
long probe_census(const struct probe *probe, const struct census *census, struct error *error);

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
