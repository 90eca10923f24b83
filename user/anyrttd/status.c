/* The daemon's health as a list of facts, which `anyrtt status` and the metrics both show. */
#include "anyrttd/daemon.h"
#include "base/clock.h"
#include "base/number.h"
#include "base/utf8.h"
#include "sensor/drain.h"
#include "store/database.h"

#include <jansson.h>
#include <stdlib.h>

enum { MOST_TOP_ROWS = 10000 };

static json_t *printable(const char *text)
{
	char *copy = xstrdup(text);

	utf8_make_printable(copy);

	json_t *string = json_string(copy);

	free(copy);
	return string;
}

/* `type` is the metric's, or NULL for a fact that is no metric. */
static void add(json_t *facts, const char *name, json_t *value, const char *type,
                const char *meaning)
{
	json_array_append_new(facts,
	                      json_pack("{s:o, s:o, s:o, s:s?}", "name", printable(name), "value",
	                                value, "meaning", printable(meaning), "type", type));
}

static void add_text(json_t *facts, const char *name, const char *value, const char *meaning)
{
	add(facts, name, value ? printable(value) : json_null(), NULL, meaning);
}

static void add_gauge(json_t *facts, const char *name, uint64_t value, const char *meaning)
{
	add(facts, name, json_integer((json_int_t)value), "gauge", meaning);
}

static void add_counter(json_t *facts, const char *name, uint64_t value, const char *meaning)
{
	add(facts, name, json_integer((json_int_t)value), "counter", meaning);
}

static void add_identity(json_t *facts, const struct daemon *daemon)
{
	const char *as_data = asmap_describe(daemon->as_tables.current);

	add_text(facts, "version", ANYRTT_VERSION, "");
	add_text(facts, "site", config_site(daemon->config), "");
	add_text(facts, "server", daemon->config->server, "");
	add_gauge(facts, "uptime_seconds", (clock_monotonic_ns() - daemon->started_ns) / NS_PER_S,
	          "time since the start, from which the counters run");
	add_text(facts, "as_data", as_data ? "loaded" : "none",
	         as_data ? as_data : "every client is in AS 0");
}

static void add_problems(json_t *facts, const struct problem_list *problems)
{
	char since[TIME_TEXT_SIZE];

	for (size_t i = 0; i < problems->count; i++) {
		const struct problem *problem = &problems->items[i];

		if (problem->since_s == 0)
			continue;

		char *name = xasprintf("problem:%s", problem->kind);

		add_text(facts, name, time_format(problem->since_s, since), problem->message.text);
		free(name);
	}
}

static void add_hooks(json_t *facts, const struct interfaces *interfaces)
{
	size_t watched = 0;

	for (size_t i = 0; i < interfaces->count; i++) {
		const struct interface *interface = &interfaces->items[i];
		bool is_watched = interface->index != 0;
		char *name = xasprintf("hook:%s", interface->name);
		char *meaning =
			xasprintf("%s%s%s", interface->why.text,
		                  is_watched && interface->has_other_xdp
		                          ? "; UDP that the other XDP program takes first is unseen"
		                          : "",
		                  is_watched && !interface->is_up ? "; the link is down" : "");

		add_text(facts, name, interface_hook_name(interface), meaning);
		watched += is_watched;
		free(name);
		free(meaning);
	}
	add_gauge(facts, "interfaces_unwatched", interfaces->count - watched,
	          "interfaces that are gone, or without hooks");
}

#define ADD_COUNTER(name, meaning) add_counter(facts, #name, counters.name, meaning);

static void add_measuring(json_t *facts, const struct daemon *daemon)
{
	struct counters counters = read_counters(daemon->programs);
	struct windows_usage usage = windows_usage(daemon->windows);
	char since[TIME_TEXT_SIZE];

	SENSOR_COUNTERS(ADD_COUNTER)
	add_counter(facts, "other_address", daemon->other_address + usage.other_address,
	            "queries and handshakes ignored, as their address is in no service");
	add_counter(facts, "clock_steps", daemon->pace.clock_steps, "steps of the system clock");
	add_text(facts, "hour_open_since", time_format(usage.open_since_s, since),
	         "the first minute that 'anyrtt top' covers");
	add_gauge(facts, "prefix_rows", usage.prefixes,
	          "prefix rows of the open hour, up to max-prefixes");
	add_gauge(facts, "as_rows", usage.ases, "AS rows of the open hour, up to max-ases");
}

static void add_neighbours(json_t *facts, const struct finder *finder)
{
	add_gauge(facts, "neighbours_named", finder->names->list.count,
	          "BGP neighbours that have a name");
	add_gauge(facts, "neighbours_unresolved", finder->unbound_routers,
	          "addresses of named routers that are not in the kernel's neighbour table");
	add_gauge(facts, "neighbours_disputed", finder->disputes,
	          "MAC addresses and links that two neighbours have, and that tell neither");
	add_gauge(facts, "senders_unnamed", finder->senders.places.count,
	          "routers without a name, which 'anyrtt top --by neighbour' lists");
}

static void add_catchment(json_t *facts, const struct collector *collector)
{
	struct collector_counts counts = collector_counts(collector);

	add_counter(facts, "catchment_kept", counts.kept, "catchment replies that map a block");
	add_counter(facts, "catchment_duplicates", counts.drops.duplicates,
	            "catchment replies dropped: the block had answered already");
	add_counter(facts, "catchment_wrong_address", counts.drops.wrong_address,
	            "catchment replies dropped: not from the address that was probed");
	add_counter(facts, "catchment_late", counts.drops.late,
	            "catchment replies dropped: past catchment-timeout, or a clock is wrong");
	add_counter(facts, "catchment_bad_macs", counts.bad_macs,
	            "catchment replies dropped: forged, damaged, or sent with another key");
}

static void add_soliciting(json_t *facts, const struct solicitor *solicitor)
{
	static const char *const modes[] = {"off", "dry-run", "on"};
	struct solicitor_status status =
		solicitor ? solicitor_status(solicitor) : (struct solicitor_status){0};
	const uint64_t *counts = status.counts.of;

	add_text(facts, "solicit", modes[status.mode],
	         "whether some queries get a truncated answer");
	if (!solicitor)
		return;
	add_counter(facts, "solicited", counts[EVENT_SOLICITED],
	            "queries that got a truncated answer");
	add_counter(facts, "converted", counts[EVENT_CONVERTED],
	            "truncated answers after which a handshake came");
	add_counter(facts, "given_up", counts[EVENT_GIVEN_UP],
	            "times that a prefix was given up, after three answers without a handshake");
	add_counter(facts, "would_solicit", counts[EVENT_DRY_RUN],
	            "queries that a dry run would have answered");
	add_gauge(facts, "prefixes_due", status.permits,
	          "prefixes that wait for a truncated answer");
	add_gauge(facts, "prefixes_left_alone", status.left_alone,
	          "prefixes that are given up at present");
}

static void add_spool(json_t *facts, struct spool *spool)
{
	struct spool_status status = spool_status(spool);

	add_text(facts, "spool", status.trouble.text[0] ? "failing" : "ok", status.trouble.text);
	add_gauge(facts, "spool_batches", status.batches, "batches waiting on disk");
	add_gauge(facts, "spool_bytes", status.bytes, "disk that they take, up to spool-size");
	add_gauge(facts, "spool_in_memory", status.in_memory,
	          "batches and checkpoints that the disk has not taken yet");
	add_counter(facts, "spool_dropped", status.dropped,
	            "batches lost because the spool was full");
	add_counter(facts, "spool_set_aside", status.set_aside,
	            "batches moved to the folder 'damaged'");
}

static void add_delivery(json_t *facts, const struct daemon *daemon)
{
	struct delivery_status status = delivery_status(daemon->delivery);
	char *target = daemon->config->db ? conninfo_describe(daemon->config->db) : NULL;
	const char *state = status.trouble.text[0] ? "failing"
	                    : status.is_connected  ? "ok"
	                                           : "connecting";
	char last[TIME_TEXT_SIZE];

	if (target)
		add_text(facts, "database", state,
		         status.trouble.text[0] ? status.trouble.text : target);
	else
		add_text(facts, "database", "none", "none is set, so batches stay in the spool");
	add_text(facts, "last_delivery",
	         status.last_delivery_s ? time_format(status.last_delivery_s, last) : NULL,
	         "when the database last took a batch");
	add_gauge(facts, "last_delivery_timestamp_seconds", status.last_delivery_s,
	          "the last delivery in Unix time; 0 before the first");
	add_counter(facts, "delivered", status.delivered, "batches that the database has taken");
	add_counter(facts, "delivery_failures", status.failures,
	            "attempts that left batches waiting");
	free(target);
}

static json_t *gather_facts(const struct daemon *daemon)
{
	json_t *facts = json_array();

	add_problems(facts, diagnosis_problems(daemon->diagnosis));
	add_identity(facts, daemon);
	add_hooks(facts, &daemon->interfaces);
	add_measuring(facts, daemon);
	add_neighbours(facts, daemon->programs->finder);
	add_soliciting(facts, daemon->solicitor);
	if (daemon->collector)
		add_catchment(facts, daemon->collector);
	add_spool(facts, daemon->spool);
	add_delivery(facts, daemon);
	return facts;
}

static int append_json(const char *text, size_t length, void *buffer)
{
	buffer_add(buffer, text, length);
	return 0;
}

static void answer_json(json_t *value, struct buffer *answer)
{
	json_dump_callback(value, append_json, answer, JSON_COMPACT);
	json_decref(value);
}

void answer_control(void *context, const char *request, struct buffer *answer)
{
	struct daemon *daemon = context;

	measure_step(daemon);
	if (strncmp(request, "top ", 4) == 0) {
		unsigned long limit = strtoul(request + 4, NULL, 10);

		windows_snapshot(daemon->windows, limit > MOST_TOP_ROWS ? 0 : limit, answer);
	} else if (strcmp(request, "status\n") == 0) {
		answer_json(gather_facts(daemon), answer);
	} else if (strcmp(request, "rates\n") == 0) {
		answer_json(rates_describe(&daemon->rates, &daemon->traffic, daemon->windows),
		            answer);
	} else if (strcmp(request, "neighbours\n") == 0) {
		answer_json(neighbours_describe(daemon), answer);
	}
}

static void write_metrics(struct daemon *daemon, struct buffer *out)
{
	json_t *facts = gather_facts(daemon);
	json_t *fact;
	size_t index;

	json_array_foreach (facts, index, fact) {
		const char *name, *type, *meaning;
		json_int_t value;

		if (json_unpack(fact, "{s:s, s:I, s:s, s:s}", "name", &name, "value", &value,
		                "type", &type, "meaning", &meaning) < 0)
			continue;

		char *metric = xasprintf("anyrtt_%s%s", name,
		                         strcmp(type, "counter") == 0 ? "_total" : "");

		buffer_printf(out, "# HELP %s %s\n# TYPE %s %s\n%s %lld\n", metric, meaning, metric,
		              type, metric, (long long)value);
		free(metric);
	}
	json_decref(facts);
	problems_write_metrics(daemon, out);
	traffic_metrics_write(&daemon->traffic, daemon->windows, out);
	neighbour_metrics_write(&daemon->neighbour_traffic, out);
}

void answer_metrics(void *daemon, const char *request, struct buffer *answer)
{
	static const char wanted[] = "GET /metrics";
	bool is_found = strncmp(request, wanted, strlen(wanted)) == 0 &&
	                strchr(" ?", request[strlen(wanted)]);
	struct buffer body = {0};

	if (is_found)
		write_metrics(daemon, &body);
	else
		buffer_printf(&body, "The metrics are at /metrics.\n");
	buffer_printf(answer,
	              "HTTP/1.1 %s\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n"
	              "Content-Length: %zu\r\nConnection: close\r\n\r\n%s",
	              is_found ? "200 OK" : "404 Not Found", body.length, buffer_text(&body));
	buffer_free(&body);
}
