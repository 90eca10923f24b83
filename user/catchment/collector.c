#include "catchment/collector.h"

#include "base/clock.h"
#include "base/map.h"
#include "base/random.h"

#include <stdlib.h>

enum {
	MAX_COLLECTIONS = 32,
	CLOCKS_AGREE_MS = 20,
	SEND_AT_BYTES = 512 << 10,
	SEND_REPLIES_AFTER_S = 3,
	/* Replayed replies can keep the drops coming, and must not make many batches. */
	SEND_DROPS_AFTER_S = 60,
	/* Fills 8 MB. Duplicates that get past the two sets are weeded out in the database. */
	MAX_SEEN = 3 << 18,
};

/* What this server has caught of one round at one source address. */
struct collection {
	bool is_used;
	char name[ROUND_NAME_SIZE + 1];
	struct round_row round;
	struct buffer rows;
	struct map named_ases;
	int64_t sent_ns;
	int64_t last_kept_ns;
};

struct collector {
	struct echo_key key;
	struct collector_config config;
	struct collection collections[MAX_COLLECTIONS];
	struct map seen[2]; /* the blocks of rounds: the newer set, and the one before it */
	int64_t turned_ns;
	uint64_t unclaimed_missed;
	struct collector_counts counts;
};

struct collector *collector_new(const struct echo_key *key)
{
	struct collector *collector = xcalloc(1, sizeof(*collector));

	collector->key = *key;
	map_init(&collector->seen[0], 0);
	map_init(&collector->seen[1], 0);
	return collector;
}

static void release(struct collection *collection)
{
	buffer_free(&collection->rows);
	map_clear(&collection->named_ases);
	collection->is_used = false;
}

void collector_free(struct collector *collector)
{
	for (size_t i = 0; i < MAX_COLLECTIONS; i++)
		release(&collector->collections[i]);
	map_clear(&collector->seen[0]);
	map_clear(&collector->seen[1]);
	free(collector);
}

void collector_configure(struct collector *collector, const struct collector_config *config)
{
	collector->config = *config;
}

static bool has_news(const struct collection *collection)
{
	const struct reply_drops *drops = &collection->round.drops;

	return collection->is_used && (collection->rows.length || drops->duplicates ||
	                               drops->wrong_address || drops->late || drops->missed);
}

static void send_collection(struct collector *collector, struct collection *collection)
{
	const struct collector_config *config = &collector->config;
	struct batch_header header = {
		.sequence = SEQUENCE_CATCHMENT,
		.hour_s = clock_utc_ns() / NS_PER_S / HOUR_S * HOUR_S,
		.site = config->site ? config->site : "",
		.server = config->server,
	};
	struct buffer batch = {0};

	if (!has_news(collection))
		return;
	random_fill(header.part, sizeof(header.part));
	batch_begin(&batch, &header);
	batch_add_round(&batch, &collection->round);
	if (collection->rows.length > 0)
		buffer_add(&batch, collection->rows.data, collection->rows.length);
	batch_end(&batch);
	config->sink(config->sink_context, &header, &batch, false);
	buffer_free(&collection->rows);
	collection->round.drops = (struct reply_drops){0};
}

static struct round_id round_of(const struct echo_data *data)
{
	return (struct round_id){be32toh(data->started_s), be32toh(data->nonce)};
}

static bool is_of_round(const struct collection *collection, struct round_id id)
{
	return collection->round.id.nonce == id.nonce &&
	       collection->round.id.started_s == id.started_s;
}

static struct collection *open_collection(struct collector *collector,
                                          struct collection *collection,
                                          const struct caught_reply *reply)
{
	send_collection(collector, collection);
	release(collection);
	*collection = (struct collection){
		.is_used = true,
		.round = {.id = round_of(reply->data),
	                  .name = collection->name,
	                  .source = reply->to},
		.sent_ns = reply->monotonic_ns,
		.last_kept_ns = INT64_MIN,
	};
	memcpy(collection->name, reply->data->name, ROUND_NAME_SIZE);
	map_init(&collection->named_ases, 0);
	return collection;
}

/* Only a reply that is kept may take the place of another round, so that replays cannot. */
static struct collection *find_collection(struct collector *collector,
                                          const struct caught_reply *reply, bool is_kept)
{
	struct round_id id = round_of(reply->data);
	struct collection *spare = collector->collections;

	for (struct collection *collection = spare;
	     collection < collector->collections + MAX_COLLECTIONS; collection++) {
		if (collection->is_used && is_of_round(collection, id) &&
		    address_equal(&collection->round.source, &reply->to))
			return collection;
		if (spare->is_used &&
		    (!collection->is_used || collection->last_kept_ns < spare->last_kept_ns))
			spare = collection;
	}
	return is_kept || !spare->is_used ? open_collection(collector, spare, reply) : NULL;
}

static void turn_seen(struct collector *collector, int64_t now_ns)
{
	struct map oldest = collector->seen[1];

	map_clear(&oldest);
	collector->seen[1] = collector->seen[0];
	collector->seen[0] = oldest;
	collector->turned_ns = now_ns;
}

static bool is_first_of_block(struct collector *collector, const struct caught_reply *reply)
{
	uint64_t round = (uint64_t)reply->data->started_s << 32 | reply->data->nonce;
	uint64_t key = hash_mix(hash_mix(round) ^ prefix_of(&reply->from)) | 1;

	if (map_find(&collector->seen[0], key) || map_find(&collector->seen[1], key))
		return false;
	if (collector->seen[0].count >= MAX_SEEN)
		turn_seen(collector, reply->monotonic_ns);
	map_add(&collector->seen[0], key);
	return true;
}

/* Cloned machines can share an id, so the RTT must also agree with what UTC gives. The monotonic
 * clock is sent modulo 71 minutes; what is that late never gets here. */
static int32_t rtt_us_of(const struct collector *collector, const struct caught_reply *reply,
                         int64_t after_ms)
{
	uint32_t rtt_us = echo_clock_us(&collector->key, reply->monotonic_ns) -
	                  be32toh(reply->data->clock_us);
	int64_t by_utc_ms = after_ms - be32toh(reply->data->sent_ms);

	if (reply->data->sender != collector->key.this_server ||
	    llabs(by_utc_ms - rtt_us / 1000) > CLOCKS_AGREE_MS)
		return NO_RTT;
	return (int32_t)rtt_us;
}

static void keep(struct collector *collector, const struct caught_reply *reply, int64_t after_ms)
{
	struct collection *collection = find_collection(collector, reply, true);
	struct asmap *asmap = *collector->config.asmap;
	struct reply_row row = {
		.prefix = prefix_of(&reply->from),
		.after_ms = after_ms < 0           ? 0
	                    : after_ms > INT32_MAX ? INT32_MAX
	                                           : (int32_t)after_ms,
		.rtt_us = rtt_us_of(collector, reply, after_ms),
	};
	struct as_answer answer;

	asmap_lookup(asmap, &reply->from, &answer);
	row.asn = answer.asn;
	memcpy(row.country, answer.country, sizeof(row.country));
	batch_add_reply(&collection->rows, &row);
	if (row.asn != 0 && !map_find(&collection->named_ases, row.asn)) {
		map_add(&collection->named_ases, row.asn);
		row.as_name = asmap_name(asmap, row.asn);
		if (row.as_name)
			batch_add_reply(&collection->rows, &row);
	}
	collection->last_kept_ns = reply->monotonic_ns;
	collector->counts.kept++;
	if (collection->rows.length >= SEND_AT_BYTES)
		send_collection(collector, collection);
}

static void add_drops(struct reply_drops *sum, struct reply_drops more)
{
	sum->duplicates += more.duplicates;
	sum->wrong_address += more.wrong_address;
	sum->late += more.late;
	sum->missed += more.missed;
}

void collector_take(struct collector *collector, const struct caught_reply *reply)
{
	const struct echo_data *data = reply->data;

	if (!echo_is_authentic(&collector->key, &reply->to, data)) {
		collector->counts.bad_macs++;
		return;
	}

	int64_t after_ms = reply->utc_ns / NS_PER_MS - be32toh(data->started_s) * 1000LL;
	/* A reply from the future shows a wrong clock, with which lateness cannot be judged. */
	int64_t age_ms = llabs(after_ms - be32toh(data->sent_ms));
	struct reply_drops drop = {0};

	if (age_ms > collector->config.timeout_ms)
		drop.late = 1;
	else if (memcmp(data->target, &reply->from, sizeof(reply->from)) != 0)
		drop.wrong_address = 1;
	else if (!is_first_of_block(collector, reply))
		drop.duplicates = 1;
	else {
		keep(collector, reply, after_ms);
		return;
	}

	struct collection *collection =
		age_ms < DAY_S * 1000LL ? find_collection(collector, reply, false) : NULL;

	add_drops(&collector->counts.drops, drop);
	if (collection)
		add_drops(&collection->round.drops, drop);
}

static struct collection *first_busy_collection(struct collector *collector, struct round_id id)
{
	for (struct collection *collection = collector->collections;
	     collection < collector->collections + MAX_COLLECTIONS; collection++) {
		if (collection->rows.length > 0 && is_of_round(collection, id))
			return collection;
	}
	return NULL;
}

/* Once for each round that is under way, though it has a collection for each family. After a stall
 * a round's first replies may still be in the rings, so what no round claims waits for one call. */
void collector_note_missed(struct collector *collector, uint64_t total)
{
	uint64_t newly_missed = total - collector->counts.drops.missed;
	uint64_t missed = newly_missed + collector->unclaimed_missed;

	collector->counts.drops.missed = total;
	collector->unclaimed_missed = newly_missed;
	for (struct collection *collection = collector->collections;
	     collection < collector->collections + MAX_COLLECTIONS; collection++) {
		if (collection != first_busy_collection(collector, collection->round.id))
			continue;
		collection->round.drops.missed += missed;
		collector->unclaimed_missed = 0;
	}
}

void collector_tidy(struct collector *collector, int64_t monotonic_ns)
{
	/* A reply is in time from a timeout before its probe, by a wrong clock, to one after it. */
	if (monotonic_ns - collector->turned_ns > 2 * collector->config.timeout_ms * NS_PER_MS)
		turn_seen(collector, monotonic_ns);
	for (size_t i = 0; i < MAX_COLLECTIONS; i++) {
		struct collection *collection = &collector->collections[i];
		bool has_rows = collection->rows.length > 0;
		int64_t wait_s = has_rows ? SEND_REPLIES_AFTER_S : SEND_DROPS_AFTER_S;

		if (!collection->is_used || monotonic_ns - collection->sent_ns < wait_s * NS_PER_S)
			continue;
		send_collection(collector, collection);
		collection->sent_ns = monotonic_ns;
		if (!has_rows)
			release(collection);
	}
}

void collector_flush(struct collector *collector)
{
	for (size_t i = 0; i < MAX_COLLECTIONS; i++)
		send_collection(collector, &collector->collections[i]);
}

struct collector_counts collector_counts(const struct collector *collector)
{
	return collector->counts;
}
