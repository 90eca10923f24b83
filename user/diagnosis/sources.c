/* Finds the answers that leave from another address than their queries came to, as those of a
 * server that is bound to the wildcard address may. Clients drop them.
 *
 * It compares sums by address, as the rings of two CPUs keep no order between query and answer. */
#include "diagnosis/state.h"

/* Then the sums start anew, so that they show a change and a sweep does not keep its places. */
enum { SUMMED_REVIEWS = 6 };

void sources_observe(struct sources *sources, const struct observation *observations, size_t count)
{
	for (const struct observation *seen = observations; seen < observations + count; seen++) {
		uint32_t hash = (seen->server.words[3] ^ seen->server.words[1]) * 0x9e3779b1U;
		struct address_sums *sums = &sources->sums[hash >> (32 - SUMMED_ADDRESS_BITS)];

		if (sums->queries == 0 && sums->answers == 0 && sums->since_review.handshakes == 0)
			sums->address = seen->server;
		else if (!address_equal(&sums->address, &seen->server))
			continue;
		if (seen->kind == OBSERVED_QUERIES || seen->kind == OBSERVED_UNPLACED_QUERIES) {
			sums->queries += seen->value;
			sums->since_review.udp_queries += seen->value;
		} else if (seen->kind == OBSERVED_ANSWERS) {
			sums->answers += seen->value;
		} else if (seen->kind == OBSERVED_SAMPLE) {
			sums->since_review.handshakes++;
		}
	}
}

/* Most of its answers have no query. */
static bool answers_for_others(const struct address_sums *sums)
{
	return sums->answers >= ENOUGH && sums->answers >= 2 * sums->queries;
}

static bool is_answered_by(const struct diagnosis *diagnosis, const struct address_sums *asked,
                           const struct address_sums *source)
{
	return asked->queries >= ENOUGH && asked->answers == 0 &&
	       asked->queries <= 2 * source->answers &&
	       address_family(&asked->address) == address_family(&source->address) &&
	       is_our_server(diagnosis, &asked->address);
}

/* Returns the queries that this address has answered in place of others. */
static int64_t find_misanswered(struct diagnosis *diagnosis, const struct address_sums *source)
{
	struct sources *sources = &diagnosis->sources;
	int64_t queries = 0;

	for (size_t i = 0; i < ARRAY_LENGTH(sources->sums); i++) {
		const struct address_sums *asked = &sources->sums[i];

		if (!is_answered_by(diagnosis, asked, source))
			continue;
		queries += asked->queries;
		sources->misanswered[i] = asked->address;
		diagnosis->examined.misanswered = asked->address;
		diagnosis->examined.wrong_source = source->address;
	}
	return queries;
}

void sources_review(struct diagnosis *diagnosis)
{
	struct sources *sources = &diagnosis->sources;
	int64_t queries = 0;

	for (size_t i = 0; i < ARRAY_LENGTH(sources->sums); i++) {
		if (answers_for_others(&sources->sums[i]))
			queries += find_misanswered(diagnosis, &sources->sums[i]);
	}
	diagnosis->total.of[MISANSWERED] += queries;
	if (queries > 0 || diagnosis->reviews % SUMMED_REVIEWS == 0)
		memset(sources->sums, 0, sizeof(sources->sums));
}
