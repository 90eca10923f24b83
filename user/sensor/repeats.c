#include "sensor/repeats.h"

#include "base/random.h"

/* As many as the default table holds. With this many, the arrays come to 24 MB. */
enum { MOST_FOLLOWED = 260000 };

void repeats_init(struct repeats *repeats)
{
	*repeats = (struct repeats){.seed = random_u64()};
	half_open_init(&repeats->half_open, MOST_FOLLOWED);
}

void repeats_free(struct repeats *repeats)
{
	half_open_free(&repeats->half_open);
}

static uint64_t key_of(const struct repeats *repeats, const struct observation *ends)
{
	uint64_t ports = (uint64_t)ends->client_port << 16 | ends->server_port;

	return address_hash(&ends->client, address_hash(&ends->server, repeats->seed ^ ports));
}

void repeats_add_synack(struct repeats *repeats, const struct observation *synack, int64_t time_ns)
{
	if (!half_open_synack(&repeats->half_open, key_of(repeats, synack), synack, time_ns))
		repeats->refused++;
}

/* The ACK of a repeated SYN-ACK may be drained from one CPU before that is from another. A sample
 * ends a followed handshake only if a later SYN-ACK had a new number, a second or so on. */
void repeats_add_ack(struct repeats *repeats, const struct observation *handshake, int64_t time_ns)
{
	if (handshake->kind == OBSERVED_RETRANSMITTED)
		half_open_settle(&repeats->half_open, key_of(repeats, handshake), time_ns);
	else
		half_open_ack(&repeats->half_open, key_of(repeats, handshake));
}

void repeats_forget_waiting(struct repeats *repeats)
{
	half_open_forget_waiting(&repeats->half_open);
}

void repeats_note_lost_acks(struct repeats *repeats, uint64_t total)
{
	if (total != repeats->lost_acks)
		repeats_forget_waiting(repeats);
	repeats->lost_acks = total;
}

bool repeats_take_unfinished(struct repeats *repeats, int64_t before_ns,
                             struct observation *unfinished)
{
	if (!half_open_take(&repeats->half_open, before_ns, unfinished))
		return false;
	repeats->unfinished++;
	return true;
}
