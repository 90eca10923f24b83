/* Joins the collector of catchment replies to the sensor and the spool. */
#include "anyrttd/daemon.h"
#include "base/clock.h"
#include "base/log.h"
#include "sensor/drain.h"

int catchment_open(struct daemon *daemon, struct error *error)
{
	const char *path = daemon->config->catchment_key_file;
	struct echo_key key;

	if (!path)
		return 0;
	if (echo_key_load(&key, path, error) < 0)
		return fail(error, "catchment-key-file: %s", error->text);
	if (!key.knows_server)
		log_warning(
			"/proc does not show the network namespace, so catchment rounds get no RTTs here");
	daemon->collector = collector_new(&key);
	return 0;
}

static void take_reply(void *context, const struct reply_record *record, int64_t monotonic_ns)
{
	struct daemon *daemon = context;
	struct caught_reply reply = {
		.data = &record->data,
		.monotonic_ns = monotonic_ns,
		.utc_ns = monotonic_ns + daemon->pace.utc_offset_ns,
	};

	memcpy(&reply.from, record->from, sizeof(reply.from));
	memcpy(&reply.to, record->to, sizeof(reply.to));
	collector_take(daemon->collector, &reply);
}

void catchment_configure(struct daemon *daemon)
{
	struct collector_config config = {
		.site = daemon->config->site,
		.server = daemon->config->server,
		.asmap = &daemon->as_tables.current,
		.timeout_ms = daemon->config->catchment_timeout_ms,
		.sink = spool_put,
		.sink_context = daemon->spool,
	};

	if (!daemon->collector)
		return;
	collector_configure(daemon->collector, &config);
	daemon->programs->replies = (struct reply_taker){take_reply, daemon};
}

void catchment_send(struct daemon *daemon, bool everything)
{
	if (!daemon->collector)
		return;
	collector_note_missed(daemon->collector, read_counters(daemon->programs).catchment_missed);
	if (everything)
		collector_flush(daemon->collector);
	else
		collector_tidy(daemon->collector, clock_monotonic_ns());
}
