/* Any bytes as the rows of a catchment batch, and as echo replies, most of them duly signed.
 * What the collector makes of those must read back. */
#include "base/clock.h"
#include "catchment/collector.h"

#include <assert.h>

struct arrival {
	struct echo_data data;
	uint8_t from_host;
	uint8_t age_s;
	uint8_t is_forged;
	uint8_t tidies;
};

static int read_rows(struct batch_reader *reader, uint64_t *replies)
{
	struct round_row round;
	struct reply_row reply;
	struct error error;
	int result = batch_read_round(reader, &round, &error);

	while (result >= 0 && (result = batch_next_reply(reader, &reply, &error)) > 0) {
		assert(reply.after_ms >= 0 && reply.rtt_us >= NO_RTT);
		*replies += !reply.as_name;
	}
	return result;
}

static void read_back(void *replies, const struct batch_header *header, struct buffer *batch,
                      bool is_checkpoint)
{
	struct batch_reader reader;
	struct error error;
	bool is_sound = batch_open(&reader, batch, &error) == 0 && read_rows(&reader, replies) == 0;

	assert(is_sound && header->sequence == SEQUENCE_CATCHMENT && !is_checkpoint);
	batch_close(&reader);
	buffer_free(batch);
}

static void deliver(struct collector *collector, const struct echo_key *key, struct arrival arrival,
                    int64_t now_ns)
{
	struct caught_reply reply = {
		.data = &arrival.data,
		.monotonic_ns = now_ns,
		.utc_ns = be32toh(arrival.data.started_s) * NS_PER_S +
	                  be32toh(arrival.data.sent_ms) * NS_PER_MS + arrival.age_s * NS_PER_S,
	};

	memcpy(&reply.from, arrival.data.target, sizeof(reply.from));
	reply.from.bytes[15] ^= arrival.from_host & 1;
	if (arrival.is_forged % 8 != 1)
		echo_sign(key, &reply.to, &arrival.data);
	collector_take(collector, &reply);
	if (arrival.tidies & 1)
		collector_tidy(collector, now_ns);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct asmap *no_table;
	static const struct echo_key key;
	struct error error;
	struct collector *collector = collector_new(&key);
	uint64_t stored = 0, arrivals = size / sizeof(struct arrival);

	if (!no_table)
		no_table = asmap_open(&(struct string_list){(char *[]){"none"}, 1}, &error);
	read_rows(&(struct batch_reader){.bytes = reader_of(data, size)}, &stored);
	stored = 0;
	collector_configure(collector, &(struct collector_config){.server = "one",
	                                                          .asmap = &no_table,
	                                                          .timeout_ms = 200000,
	                                                          .sink = read_back,
	                                                          .sink_context = &stored});
	for (size_t i = 0; i < arrivals; i++) {
		struct arrival arrival;

		memcpy(&arrival, data + i * sizeof(arrival), sizeof(arrival));
		deliver(collector, &key, arrival, (int64_t)i * NS_PER_S);
	}
	collector_flush(collector);

	struct collector_counts counts = collector_counts(collector);

	assert(stored == counts.kept);
	assert(arrivals == counts.kept + counts.bad_macs + counts.drops.duplicates +
	                           counts.drops.wrong_address + counts.drops.late);
	collector_free(collector);
	return 0;
}
