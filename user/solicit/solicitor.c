#include "solicit/solicitor.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/random.h"
#include "solicit/history.h"
#include "solicit/own.h"
#include "solicit/record.h"

enum {
	LEASE_S = 5,
	/* On top of the handshake's own timeout, for the resolver to turn round. */
	GRACE_S = 2,
	SCAN_EVERY_S = 2,
	SAVE_EVERY_S = 10,
};

struct solicitor {
	struct programs *programs;
	int folder;
	struct solicitor_config config;
	struct solicitor_status status;
	struct map records;
	uint64_t seed;
	int64_t hour_s;
	uint64_t reviews;
	uint64_t saved_at_review;
	uint64_t host_version; /* that the kernel's lists follow */
	bool has_unsaved_strike;
	bool knows_own_addresses;
};

static int64_t utc_s(void)
{
	return clock_utc_ns() / NS_PER_S;
}

struct solicitor *solicitor_new(struct programs *programs, int folder)
{
	struct solicitor *solicitor = xcalloc(1, sizeof(*solicitor));

	*solicitor = (struct solicitor){.programs = programs,
	                                .folder = folder,
	                                .seed = random_u64(),
	                                .knows_own_addresses = true};
	map_init(&solicitor->records, sizeof(struct solicit_record));
	history_load(folder, &solicitor->records, MAX_SOLICITED_PREFIXES);
	return solicitor;
}

static void count(struct solicitor *solicitor, const struct address *server,
                  enum solicit_event event)
{
	solicitor->status.counts.of[event]++;
	windows_add_solicit_event(solicitor->config.windows, server, event);
}

static bool is_due(const struct solicitor *solicitor, const struct solicit_record *record)
{
	const struct solicitor_config *config = &solicitor->config;
	int expected = record->samples + (config->mode == SOLICIT_DRY_RUN ? record->dry_runs : 0);

	return config->mode != SOLICIT_OFF && record->is_busy &&
	       expected < config->wanted_samples && record_allows_truncation(record, utc_s());
}

/* A permit that cannot be revoked has been used, and the news of that is in a ring. */
static void settle_permit(struct solicitor *solicitor, struct solicit_record *record)
{
	if (record->state == PERMIT_NONE && is_due(solicitor, record) &&
	    permit_grant(solicitor->programs, map_key(record)))
		record->state = PERMIT_GRANTED;
	else if (record->state == PERMIT_GRANTED && !is_due(solicitor, record) &&
	         permit_revoke(solicitor->programs, map_key(record)))
		record->state = PERMIT_NONE;
}

static void on_handshake(struct solicitor *solicitor, struct solicit_record *record,
                         const struct observation *handshake)
{
	uint32_t client = address_hash(&handshake->client, solicitor->seed);

	record->samples += handshake->kind == OBSERVED_SAMPLE && record->samples < UINT8_MAX;
	record_note_handshake(record, client, utc_s());
	if (record->state == PERMIT_WAITING && client == record->client) {
		count(solicitor, &record->server, EVENT_CONVERTED);
		record->state = PERMIT_NONE;
	} else if (record->state == PERMIT_GRANTED) {
		/* The rings are read one after another, so this may have overtaken its cause. */
		bool was_unused = permit_revoke(solicitor->programs, map_key(record));

		record->state = was_unused ? PERMIT_NONE : PERMIT_ANSWERED;
		record->client = client;
	}
}

static void on_permit_used(struct solicitor *solicitor, struct solicit_record *record,
                           const struct observation *use)
{
	uint32_t client = address_hash(&use->client, solicitor->seed);
	bool is_answered = record->state == PERMIT_ANSWERED && client == record->client;

	record->state = PERMIT_NONE;
	if (use->kind == OBSERVED_DRY_RUN) {
		count(solicitor, &use->server, EVENT_DRY_RUN);
		record->dry_runs++;
		return;
	}
	count(solicitor, &use->server, EVENT_SOLICITED);
	record_note_truncation(record, utc_s());
	if (is_answered) {
		count(solicitor, &use->server, EVENT_CONVERTED);
		return;
	}
	record->state = PERMIT_WAITING;
	record->server = use->server;
	record->client = client;
	record->waiting_until_s =
		(clock_monotonic_ns() + solicitor->programs->settings->timeout_ns) / NS_PER_S +
		GRACE_S;
}

void solicitor_observe(struct solicitor *solicitor, const struct observation *observations,
                       size_t count)
{
	for (const struct observation *seen = observations; seen < observations + count; seen++) {
		bool is_use = seen->kind == OBSERVED_SOLICITED || seen->kind == OBSERVED_DRY_RUN;
		struct solicit_record *record =
			is_handshake(seen) || is_use
				? map_find(&solicitor->records, prefix_of(&seen->client))
				: NULL;

		if (!record)
			continue;
		if (is_handshake(seen))
			on_handshake(solicitor, record, seen);
		else
			on_permit_used(solicitor, record, seen);
		settle_permit(solicitor, record);
	}
}

static void on_busy_prefix(void *context, prefix_t prefix)
{
	struct solicitor *solicitor = context;
	struct solicit_record *record = map_find(&solicitor->records, prefix);

	if ((record ? record->is_busy : solicitor->records.count >= MAX_SOLICITED_PREFIXES) ||
	    exempt_touches(solicitor->config.exempt, prefix))
		return;

	uint64_t samples = windows_prefix_samples(solicitor->config.windows, prefix);

	if (!record)
		record = map_add(&solicitor->records, prefix);
	record->is_busy = true;
	if (samples > record->samples)
		record->samples = samples < UINT8_MAX ? samples : UINT8_MAX;
}

static void review_record(struct solicitor *solicitor, struct solicit_record *record,
                          bool is_new_hour, int64_t monotonic_s)
{
	if (is_new_hour) {
		record->is_busy = false;
		record->samples = record->dry_runs = 0;
	}
	if (record->state == PERMIT_WAITING && monotonic_s >= record->waiting_until_s) {
		record->state = PERMIT_NONE;
		solicitor->has_unsaved_strike = true;
		if (record_note_strike(record, utc_s()))
			count(solicitor, &record->server, EVENT_GIVEN_UP);
	}
	settle_permit(solicitor, record);
}

static void review_records(struct solicitor *solicitor, bool is_new_hour)
{
	int64_t monotonic_s = clock_monotonic_ns() / NS_PER_S;
	int64_t now_s = utc_s();
	struct solicit_record *record;

	solicitor->status.permits = solicitor->status.left_alone = 0;
	MAP_FOR_EACH (record, &solicitor->records) {
		review_record(solicitor, record, is_new_hour, monotonic_s);
		solicitor->status.permits += record->state == PERMIT_GRANTED;
		solicitor->status.left_alone += record_is_given_up(record, now_s);
	}
}

/* Into a new map, as removing would move records under the loop. */
static void forget_idle_records(struct solicitor *solicitor)
{
	const struct solicit_record *record;
	int64_t now_s = utc_s();
	struct map kept;

	map_init(&kept, sizeof(*record));
	MAP_FOR_EACH (record, &solicitor->records) {
		if (record->state != PERMIT_NONE || record_has_history(record, now_s))
			*(struct solicit_record *)map_add(&kept, map_key(record)) = *record;
	}
	map_clear(&solicitor->records);
	solicitor->records = kept;
}

/* While the kernel's lists are filled, a query from this host could pass for another's. */
static void update_own(struct solicitor *solicitor, bool warns)
{
	const struct solicitor_config *config = &solicitor->config;

	permits_renew_lease(solicitor->programs, 0);
	solicitor->host_version = config->host->version;

	bool is_whole = own_update(solicitor->programs, config->host, config->interfaces, warns);

	if (!is_whole && solicitor->knows_own_addresses)
		log_warning("soliciting is paused: this host has over %d addresses",
		            MAX_TRIE_PREFIXES);
	solicitor->knows_own_addresses = is_whole;
}

static void save(struct solicitor *solicitor)
{
	history_save(solicitor->folder, &solicitor->records, utc_s());
	solicitor->has_unsaved_strike = false;
	solicitor->saved_at_review = solicitor->reviews;
}

void solicitor_review(struct solicitor *solicitor, bool misses_handshakes)
{
	const struct solicitor_config *config = &solicitor->config;
	int64_t hour_s = windows_minute(config->windows) / HOUR_S * HOUR_S;

	if (hour_s != solicitor->hour_s) {
		review_records(solicitor, true);
		forget_idle_records(solicitor);
		solicitor->hour_s = hour_s;
	}
	if (solicitor->host_version != config->host->version)
		update_own(solicitor, false);
	if (solicitor->reviews++ % SCAN_EVERY_S == 0 && config->mode != SOLICIT_OFF)
		windows_busy_prefixes(config->windows, config->min_queries, on_busy_prefix,
		                      solicitor);
	review_records(solicitor, false);
	if (config->mode != SOLICIT_OFF && solicitor->knows_own_addresses && !misses_handshakes)
		permits_renew_lease(solicitor->programs, LEASE_S * NS_PER_S);
	else
		permits_renew_lease(solicitor->programs, 0);
	if (solicitor->has_unsaved_strike &&
	    solicitor->reviews - solicitor->saved_at_review >= SAVE_EVERY_S)
		save(solicitor);
}

void solicitor_configure(struct solicitor *solicitor, const struct solicitor_config *config)
{
	struct solicit_record *record;

	permits_renew_lease(solicitor->programs, 0);
	solicitor->config = *config;
	solicitor->config.limits.is_dry_run = config->mode != SOLICIT_ON;
	solicitor->status.mode = config->mode;
	permits_set_limits(solicitor->programs, &solicitor->config.limits);
	/* Each prefix must qualify again, under the new volume and exempt list. */
	MAP_FOR_EACH (record, &solicitor->records)
		record->is_busy = false;
	update_own(solicitor, config->mode != SOLICIT_OFF);
	review_records(solicitor, false);
}

void solicitor_stop(struct solicitor *solicitor)
{
	permits_renew_lease(solicitor->programs, 0);
	save(solicitor);
}

struct solicitor_status solicitor_status(const struct solicitor *solicitor)
{
	return solicitor->status;
}
