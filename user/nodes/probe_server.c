/* What one server is asked: its identity, the route to it, and whether it is a resolver. */
#include "base/memory.h"
#include "nodes/flow.h"

#include <errno.h>
#include <sys/param.h>
#include <unistd.h>

enum { SILENT_HOP_LIMIT = 5, HOPS_BACK = 2 };

struct identity_query {
	const char *key;
	enum query_kind kind;
	const char *name;
};

static const struct identity_query identity_queries[] = {
	{"hostname_bind", QUERY_CHAOS_TEXT, "hostname.bind"},
	{"id_server", QUERY_CHAOS_TEXT, "id.server"},
	{"nsid", QUERY_NSID, "."},
};

static const char *ask_identity(const struct flow *flow, const struct identity_query *query,
                                struct response *response)
{
	flow_ask(flow, query->kind, query->name, USUAL_HOP_LIMIT, response);
	return query->kind == QUERY_NSID ? response->reply.nsid : response->reply.text;
}

/* Returns the first query that gave an identity, or else the first that got a reply, or NULL. */
static const struct identity_query *add_identities(struct flow *flow, json_t *line)
{
	const struct identity_query *chosen = NULL;
	struct response response;
	int64_t least_ns = 0;
	int rcode = 0;

	for (size_t i = 0; i < ARRAY_LENGTH(identity_queries); i++) {
		const struct identity_query *query = &identity_queries[i];
		const char *identity = ask_identity(flow, query, &response);

		line_set_text(line, query->key, identity);
		if (response.outcome != REPLY)
			continue;
		flow->distance = response.distance;
		if (!least_ns || response.rtt_ns < least_ns)
			least_ns = response.rtt_ns;
		if (!chosen || (*identity && !*record_text(line, chosen->key))) {
			chosen = query;
			rcode = response.reply.rcode;
		}
	}
	json_object_set_new(line, "replied", json_boolean(chosen));
	json_object_set_new(line, "rcode", chosen ? json_integer(rcode) : json_null());
	line_set_ms(line, "rtt_ms", least_ns);
	return chosen;
}

/* Returns whether the first packet got to the server already. */
static bool trace_from(const struct flow *flow, const struct identity_query *query, int first,
                       json_t *line)
{
	json_t *hops = json_array();
	struct response response = {0};
	struct address before;
	bool has_before = false, has_arrived = false;

	for (int limit = first, silent = 0;
	     limit <= flow->probe->max_hops && silent < SILENT_HOP_LIMIT && !has_arrived &&
	     response.outcome != UNREACHABLE;
	     limit++) {
		json_t *hop = json_pack("{s:i}", "hop", limit);

		has_before = response.outcome == HOP_LIMIT_REACHED;
		before = response.from;
		flow_ask(flow, query->kind, query->name, limit, &response);
		line_set_address(hop, "from", response.outcome == SILENCE ? NULL : &response.from);
		line_set_ms(hop, "rtt_ms", response.rtt_ns);
		json_array_append_new(hops, hop);
		silent = response.outcome == SILENCE ? silent + 1 : 0;
		has_arrived = !silent && address_equal(&response.from, &flow->server);
	}
	json_object_set_new(line, "hops", hops);
	line_set_address(line, "router", has_arrived && has_before ? &before : NULL);
	return has_arrived && json_array_size(hops) == 1;
}

/* A census starts close to the server. The nearest routers are on the way to every target, and
 * would soon stop answering. The way there may be shorter than the way back. */
static void add_trace(const struct flow *flow, const struct identity_query *query, json_t *line)
{
	int first = flow->probe->is_census ? MIN(flow->distance, flow->probe->max_hops) - 1 : 1;

	while (trace_from(flow, query, MAX(first, 1), line) && first > 1)
		first -= HOPS_BACK;
}

static void add_identity_after(const struct flow *flow, const struct identity_query *query,
                               json_t *line)
{
	struct response response;
	const char *after = ask_identity(flow, query, &response);
	bool has_changed = strcmp(after, record_text(line, query->key)) != 0;

	line_set_text(line, "id_after", after);
	json_object_set_new(line, "route_changed",
	                    response.outcome == REPLY ? json_boolean(has_changed) : json_null());
}

static void add_control(const struct flow *flow, json_t *line)
{
	const char *name = flow->probe->control_name;
	struct response response;
	const struct reply *reply = &response.reply;

	flow_ask(flow, QUERY_RECURSIVE_ADDRESS, name, USUAL_HOP_LIMIT, &response);
	json_object_set_new(line, "control",
	                    response.outcome != REPLY
	                            ? json_pack("{s:s, s:b}", "name", name, "replied", false)
	                            : json_pack("{s:s, s:b, s:i, s:i, s:b, s:b}", "name", name,
	                                        "replied", true, "rcode", reply->rcode, "answers",
	                                        (int)reply->answers, "authoritative",
	                                        reply->is_authoritative, "recursion_available",
	                                        reply->offers_recursion));
}

static enum probe_outcome examine(struct flow *flow, json_t *line, struct error *error)
{
	const struct probe *probe = flow->probe;
	union endpoint endpoint = endpoint_at(&flow->server, probe->port);
	socklen_t size = sizeof(endpoint);

	if (connect(flow->fd, &endpoint.any, size) < 0 ||
	    getsockname(flow->fd, &endpoint.any, &size) < 0) {
		error_set(error, "cannot send to %s: %s", record_text(line, "target"),
		          strerror(errno));
		return PROBE_NO_ROUTE;
	}

	struct address source = endpoint_address(&endpoint);

	line_set_address(line, "source", &source);

	const struct identity_query *answered = add_identities(flow, line);

	if (!answered && probe->is_census)
		return PROBE_SILENT;
	if (probe->max_hops > 0)
		add_trace(flow, answered ? answered : identity_queries, line);
	if (probe->max_hops > 0 && answered)
		add_identity_after(flow, answered, line);
	add_control(flow, line);
	return answered ? PROBE_REPLIED : PROBE_SILENT;
}

static void add_zones(json_t *line, const struct string_list *zones)
{
	json_t *names = json_array();

	for (size_t i = 0; i < zones->count; i++)
		json_array_append_new(names, json_string(zones->items[i]));
	json_object_set_new(line, "zones", names);
}

/* A census records an address without a route too, so that its zones stay whole. */
static enum probe_outcome probe_once(const struct probe *probe, const struct address *server,
                                     const struct string_list *zones, struct error *error)
{
	struct flow flow = {.probe = probe, .server = *server};
	enum probe_outcome outcome = PROBE_NO_ROUTE;
	char text[ADDRESS_TEXT_SIZE];

	if (flow_open(&flow, error) < 0 && errno != EAFNOSUPPORT)
		return PROBE_FAILED;

	json_t *line = line_start(probe->vantage, address_format(server, text));

	if (zones)
		add_zones(line, zones);
	if (flow.fd >= 0) {
		outcome = examine(&flow, line, error);
		close(flow.fd);
	}
	if (outcome == PROBE_NO_ROUTE && !probe->is_census) {
		json_decref(line);
		return outcome;
	}
	json_object_set_new(line, "replied", json_boolean(outcome == PROBE_REPLIED));
	return line_finish(line, probe->out, error) < 0 ? PROBE_FAILED : outcome;
}

enum probe_outcome probe_server(const struct probe *probe, const struct address *server,
                                const struct string_list *zones, struct error *error)
{
	enum probe_outcome best = PROBE_SILENT;

	for (int i = 0; i < probe->flows; i++) {
		enum probe_outcome outcome = probe_once(probe, server, zones, error);

		if (outcome == PROBE_FAILED || outcome == PROBE_NO_ROUTE)
			return outcome;
		best = MAX(best, outcome);
	}
	return best;
}
