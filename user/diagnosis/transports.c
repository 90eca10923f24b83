/* Finds the addresses that get TCP and next to no UDP, behind another XDP program. That program may
 * take one family or one address alone.
 *
 * A verdict waits for enough traffic and then stands until there is enough again, so a quiet server
 * keeps it between two handshakes. */
#include "diagnosis/state.h"

enum {
	MOST_ADDRESSES = 4096,
	/* Resolvers send a few connections for a hundred UDP queries, so this is far from any real
	 * mix. It leaves room for what XDP programs pass on, such as fragments. */
	HANDSHAKES_FOR_A_QUERY = 10,
};

static void add_traffic(struct diagnosis *diagnosis, const struct address *address,
                        struct transports traffic)
{
	uint64_t key = hash_mix(hash_mix(address->halves[0]) ^ address->halves[1]) ?: 1;
	struct asked_address *asked = map_find(&diagnosis->asked, key);

	if (!asked) {
		if (diagnosis->asked.count == MOST_ADDRESSES || !is_our_server(diagnosis, address))
			return;
		asked = map_add(&diagnosis->asked, key);
		asked->address = *address;
	}
	asked->undecided.udp_queries += traffic.udp_queries;
	asked->undecided.handshakes += traffic.handshakes;
}

static void decide(struct asked_address *asked)
{
	int64_t queries = asked->undecided.udp_queries;
	int64_t handshakes = asked->undecided.handshakes;

	if (queries + handshakes == 0)
		return;
	if (++asked->reviews < LONG_SPAN_S && queries < ENOUGH && handshakes < ENOUGH)
		return;
	if (queries * HANDSHAKES_FOR_A_QUERY <= handshakes)
		asked->lacks_udp = true;
	else if (queries >= ENOUGH && queries >= handshakes)
		asked->lacks_udp = false;
	asked->undecided = (struct transports){0};
	asked->reviews = 0;
}

void transports_review(struct diagnosis *diagnosis)
{
	bool is_bypassed = diagnosis->bypass.link[0] != '\0';
	struct asked_address *asked;

	if (!is_bypassed)
		map_clear(&diagnosis->asked);
	for (size_t i = 0; i < ARRAY_LENGTH(diagnosis->sources.sums); i++) {
		struct address_sums *sums = &diagnosis->sources.sums[i];
		struct transports traffic = sums->since_review;

		sums->since_review = (struct transports){0};
		if (is_bypassed && traffic.udp_queries + traffic.handshakes > 0)
			add_traffic(diagnosis, &sums->address, traffic);
	}
	MAP_FOR_EACH (asked, &diagnosis->asked)
		decide(asked);
}

const struct address *find_without_udp(const struct diagnosis *diagnosis)
{
	const struct asked_address *asked;

	MAP_FOR_EACH (asked, &diagnosis->asked) {
		if (asked->lacks_udp)
			return &asked->address;
	}
	return NULL;
}
