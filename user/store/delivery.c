#include "store/delivery.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/thread.h"
#include "store/schema.h"
#include "store/submit.h"

#include <errno.h>
#include <stdlib.h>

/* The timeout doubles each time it runs out, so that even a very slow database gets its batches. */
enum { FIRST_TIMEOUT_MS = 15000, LONGEST_TIMEOUT_MS = 960000 };
enum { RETRY_S = 3, RETRY_POSTPONED_S = 15, REMIND_S = 600 };

struct target {
	char *conninfo;
	char *site;
};

struct delivery {
	struct spool *spool;

	struct monitor monitor; /* guards this group */
	struct target wanted;
	bool target_changed;
	uint64_t rounds_asked;
	uint64_t rounds_done;
	struct delivery_status status;

	/* The thread's own. */
	struct target target;
	struct database *database;
	int timeout_ms;
	int noted_version;
	int64_t reminded_ns;
};

static void disconnect(struct delivery *delivery)
{
	if (delivery->database && delivery->database->timed_out &&
	    delivery->timeout_ms < LONGEST_TIMEOUT_MS)
		delivery->timeout_ms *= 2;
	database_close(delivery->database);
	delivery->database = NULL;
}

static int connect_and_check(struct delivery *delivery, struct error *error)
{
	if (!delivery->database)
		delivery->database = database_connect(delivery->target.conninfo, error);
	if (!delivery->database)
		return -1;
	delivery->database->timeout_ms = delivery->timeout_ms;

	int version = schema_check_for_writing(delivery->database, error);

	if (version < 0) {
		disconnect(delivery);
		return -1;
	}
	if (version > schema_version() && version != delivery->noted_version)
		log_info(
			"the schema has version %d, newer than this program's %d, and still takes its batches",
			version, schema_version());
	delivery->noted_version = version;
	return 0;
}

/* A connection that was idle may have died unnoticed, which is not worth a message. */
static int get_ready(struct delivery *delivery, struct error *error)
{
	if (delivery->database && connect_and_check(delivery, error) == 0)
		return 0;
	return connect_and_check(delivery, error);
}

static enum submit_result submit_file(struct delivery *delivery, const char *name,
                                      struct error *error)
{
	struct buffer batch = {0};
	int found = spool_read(delivery->spool, name, &batch);
	enum submit_result result = SUBMIT_ALREADY_APPLIED;

	if (found < 0) {
		result = errno == EIO || errno == EFBIG || errno == EINVAL ? SUBMIT_DAMAGED
		                                                           : SUBMIT_NOT_NOW;
		error_set(error, "cannot read it: %s", strerror(errno));
	} else if (found > 0) {
		result = submit_batch(
			delivery->database,
			&(struct submission){.batch = &batch, .site = delivery->target.site},
			error);
	}
	buffer_free(&batch);
	return result;
}

static void note_delivered(struct delivery *delivery, const char *name)
{
	spool_remove(delivery->spool, name);
	monitor_enter(&delivery->monitor);
	delivery->status.delivered++;
	delivery->status.last_delivery_s = clock_utc_ns() / NS_PER_S;
	monitor_leave(&delivery->monitor);
}

static bool target_has_changed(struct delivery *delivery)
{
	monitor_enter(&delivery->monitor);

	bool changed = delivery->target_changed;

	monitor_leave(&delivery->monitor);
	return changed;
}

/* Returns the seconds until what is left should be tried again, or 0 if nothing is. */
static int deliver_all(struct delivery *delivery, const struct string_list *names,
                       struct error *trouble)
{
	int retry_s = 0;

	for (size_t i = 0; i < names->count && !target_has_changed(delivery); i++) {
		struct error error;
		enum submit_result result = submit_file(delivery, names->items[i], &error);

		if (result == SUBMIT_APPLIED || result == SUBMIT_ALREADY_APPLIED) {
			note_delivered(delivery, names->items[i]);
			continue;
		}
		if (result == SUBMIT_DAMAGED)
			spool_set_aside(delivery->spool, names->items[i], error.text);
		if (result == SUBMIT_NOT_NOW && retry_s == 0) {
			error_set(trouble, "batch %s must wait: %s", names->items[i], error.text);
			retry_s = RETRY_POSTPONED_S;
		}
		if (result == SUBMIT_FAILED || database_roll_back(delivery->database, &error) < 0) {
			*trouble = error;
			disconnect(delivery);
			return RETRY_S;
		}
	}
	delivery->timeout_ms = FIRST_TIMEOUT_MS;
	/* The session's staging table may be from before a migration. */
	if (retry_s)
		disconnect(delivery);
	return retry_s;
}

static int run_round(struct delivery *delivery, struct error *trouble)
{
	if (!delivery->target.conninfo)
		return 0;
	if (get_ready(delivery, trouble) < 0)
		return RETRY_S;
	trouble->text[0] = '\0';

	struct string_list names;
	bool is_listed = spool_list(delivery->spool, &names, trouble) == 0;
	int retry_s = deliver_all(delivery, &names, trouble);

	string_list_free(&names);
	return is_listed ? retry_s : RETRY_S;
}

/* Inside the monitor. Trouble that lasts is logged when it changes, and every ten minutes. */
static void report(struct delivery *delivery, const struct error *trouble)
{
	struct delivery_status *status = &delivery->status;
	int64_t now_ns = clock_monotonic_ns();

	if (trouble->text[0] && (strcmp(trouble->text, status->trouble.text) != 0 ||
	                         now_ns - delivery->reminded_ns > REMIND_S * NS_PER_S)) {
		log_warning("batches wait in the spool: %s", trouble->text);
		delivery->reminded_ns = now_ns;
	}
	if (!trouble->text[0] && delivery->database &&
	    (status->trouble.text[0] || !status->is_connected))
		log_info("delivering to the database");
	status->failures += trouble->text[0] != '\0';
	status->is_connected = delivery->database != NULL;
	status->trouble = *trouble;
}

static void set_target(struct target *target, const char *conninfo, const char *site)
{
	free(target->conninfo);
	free(target->site);
	*target = (struct target){conninfo ? xstrdup(conninfo) : NULL, xstrdup(site ? site : "")};
}

static void *run(void *context)
{
	struct delivery *delivery = context;
	int64_t retry_ns = INT64_MAX;

	monitor_enter(&delivery->monitor);
	for (;;) {
		while (delivery->rounds_done == delivery->rounds_asked &&
		       monitor_wait(&delivery->monitor, retry_ns))
			continue;

		uint64_t round = delivery->rounds_asked;
		bool reconnects = delivery->target_changed;
		struct error trouble = {""};

		set_target(&delivery->target, delivery->wanted.conninfo, delivery->wanted.site);
		delivery->target_changed = false;
		monitor_leave(&delivery->monitor);
		if (reconnects)
			disconnect(delivery);

		int retry_s = run_round(delivery, &trouble);

		retry_ns = retry_s ? clock_monotonic_ns() + retry_s * NS_PER_S : INT64_MAX;
		monitor_enter(&delivery->monitor);
		report(delivery, &trouble);
		delivery->rounds_done = round;
		monitor_wake_all(&delivery->monitor);
	}
	return NULL;
}

static void ask_for_round(void *context)
{
	struct delivery *delivery = context;

	monitor_enter(&delivery->monitor);
	delivery->rounds_asked++;
	monitor_wake_all(&delivery->monitor);
	monitor_leave(&delivery->monitor);
}

struct delivery *delivery_start(struct spool *spool)
{
	struct delivery *delivery = xcalloc(1, sizeof(*delivery));

	delivery->spool = spool;
	delivery->timeout_ms = FIRST_TIMEOUT_MS;
	monitor_init(&delivery->monitor);
	spool_on_batch(spool, ask_for_round, delivery);
	pthread_detach(thread_start(run, delivery));
	return delivery;
}

void delivery_set_target(struct delivery *delivery, const char *conninfo, const char *site)
{
	monitor_enter(&delivery->monitor);
	set_target(&delivery->wanted, conninfo, site);
	delivery->target_changed = true;
	monitor_leave(&delivery->monitor);
	ask_for_round(delivery);
}

void delivery_finish(struct delivery *delivery, int64_t deadline_ns)
{
	ask_for_round(delivery);
	monitor_enter(&delivery->monitor);
	while (delivery->rounds_done != delivery->rounds_asked &&
	       monitor_wait(&delivery->monitor, deadline_ns))
		continue;
	monitor_leave(&delivery->monitor);
}

struct delivery_status delivery_status(struct delivery *delivery)
{
	monitor_enter(&delivery->monitor);

	struct delivery_status status = delivery->status;

	monitor_leave(&delivery->monitor);
	return status;
}
