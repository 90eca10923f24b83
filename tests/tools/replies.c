/* Signs a reply for each of many /24s and passes it through one collector for each site into a
 * database, as daemons would. Block N answers to site (N + N / 10 * SHIFT) % 4, in random order. */
#include "base/clock.h"
#include "base/log.h"
#include "base/random.h"
#include "catchment/collector.h"
#include "store/submit.h"

#include <stdlib.h>

/* A prime, so that its multiples visit every block. */
#define STRIDE 2654435761ULL

enum { SITES = 4 };

static struct error error;

static void need(bool holds)
{
	if (!holds) {
		log_error("%s", error.text);
		exit(EXIT_FAILURE);
	}
}

static void submit(void *database, const struct batch_header *header, struct buffer *batch,
                   bool is_checkpoint __attribute__((unused)))
{
	struct submission submission = {.batch = batch, .site = header->site};

	need(submit_batch(database, &submission, &error) == SUBMIT_APPLIED);
	buffer_free(batch);
}

int main(int argc, char **argv)
{
	static const char *const sites[SITES] = {"ams", "iad", "nrt", "syd"};
	static const struct echo_key key = {.this_server = 1};
	struct collector *collectors[SITES];

	error_set(&error, "usage: replies CONNINFO AS_TABLE ROUND BLOCKS SHIFT");
	need(argc == 6);

	struct database *database = database_connect(argv[1], &error);
	struct asmap *asmap = asmap_open(&(struct string_list){argv + 2, 1}, &error);
	uint64_t blocks = strtoul(argv[4], NULL, 10), shift = strtoul(argv[5], NULL, 10);
	int64_t now_ns = clock_utc_ns();
	struct echo_data data = {.started_s = htobe32(now_ns / NS_PER_S), .nonce = random_u64()};

	need(database && asmap);
	memcpy(data.name, argv[3], strnlen(argv[3], sizeof(data.name)));
	for (int site = 0; site < SITES; site++) {
		collectors[site] = collector_new(&key);
		collector_configure(collectors[site],
		                    &(struct collector_config){sites[site], "one", &asmap, 60000,
		                                               submit, database});
	}
	for (uint64_t i = 0; i < blocks; i++) {
		uint64_t block = i * STRIDE % blocks;
		struct caught_reply reply = {
			.from = address_from_v4(htobe32((block + 65536) << 8 | 1)),
			.data = &data,
			.utc_ns = now_ns};

		memcpy(data.target, &reply.from, sizeof(reply.from));
		echo_sign(&key, &reply.to, &data);
		collector_take(collectors[(block + block / 10 * shift) % SITES], &reply);
	}
	for (int site = 0; site < SITES; site++) {
		collector_flush(collectors[site]);
		collector_free(collectors[site]);
	}
	return EXIT_SUCCESS;
}
