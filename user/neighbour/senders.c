#include "neighbour/senders.h"

#include "base/random.h"
#include "neighbour/match.h"

void senders_init(struct senders *senders)
{
	memset(senders, 0, sizeof(*senders));
	map_init(&senders->places, sizeof(uint16_t));
	senders->seed = random_u64();
}

void senders_free(struct senders *senders)
{
	map_clear(&senders->places);
}

/* A router is the same on every member of a bond, so the link counts only without a MAC address.
 * Any client can set a mark, so that never counts. 0 for a hop that shows nothing. */
static inline uint64_t key_of(const struct senders *senders, const struct hop *hop)
{
	uint64_t mac = mac_number(hop->mac);
	uint64_t on_the_link = mac << 16 | hop->vlan;
	uint64_t link = mac ? 0 : hop->link;

	if (link == 0 && hop->tunnel_family == 0)
		return on_the_link;
	return hash_mix(hash_mix(on_the_link ^ senders->seed) + (link << 32 | hop->tunnel)) | 1;
}

static const uint16_t *admit(struct senders *senders, const struct hop *hop, uint64_t key,
                             bool has_finished, const struct map *bound_macs)
{
	uint64_t mac = mac_number(hop->mac);
	size_t room = has_finished ? SENDERS_WITH_A_HANDSHAKE : SENDERS_OF_ANY_KIND;
	uint16_t place = 0;

	if (mac != 0 && map_find(bound_macs, mac))
		room = MAX_SENDERS;
	if (senders->places.count >= room) {
		senders->refused++;
		return NULL;
	}
	while (senders->all[place].key != 0)
		place++;
	senders->all[place] = (struct sender){.hop = *hop, .key = key};
	return memcpy(map_add(&senders->places, key), &place, sizeof(place));
}

uint16_t senders_number(struct senders *senders, const struct hop *hop, bool has_finished,
                        const struct map *bound_macs)
{
	uint64_t key = key_of(senders, hop);

	if (key == 0)
		return 0;

	const uint16_t *place = map_find(&senders->places, key)
	                                ?: admit(senders, hop, key, has_finished, bound_macs);

	if (!place)
		return 0;
	senders->all[*place].was_heard = true;
	return FIRST_SENDER + *place;
}

void senders_expire(struct senders *senders)
{
	for (size_t place = 0; place < MAX_SENDERS; place++) {
		struct sender *sender = &senders->all[place];

		if (sender->key != 0 && !sender->was_heard) {
			map_remove(&senders->places, map_find(&senders->places, sender->key));
			sender->key = 0;
		}
		sender->was_heard = false;
	}
}
