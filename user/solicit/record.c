#include "solicit/record.h"

#include "base/clock.h"

/* Resolvers retry over a connection that is still open, and that makes no handshake. After this
 * long they or the server have closed it. */
enum { IDLE_CONNECTION_S = 150 };

static int truncations_this_hour(const struct solicit_record *record, int64_t now_s)
{
	int count = 0;

	for (int i = 0; i < MOST_IN_AN_HOUR; i++)
		count += record->truncated_s[i] != 0 && now_s - record->truncated_s[i] <= HOUR_S;
	return count;
}

/* All strikes lapse together, a day after the last. */
static int strikes_in_force(const struct solicit_record *record, int64_t now_s)
{
	bool any_is_recent = false;
	int count = 0;

	for (int i = 0; i < MOST_UNANSWERED; i++) {
		int64_t time_s = record->strikes[i].time_s;

		count += time_s != 0;
		any_is_recent |= time_s != 0 && now_s - time_s <= DAY_S;
	}
	return any_is_recent ? count : 0;
}

static uint64_t bit_of(uint32_t client)
{
	return 1ULL << (client >> 26);
}

/* A neighbour's handshake is no sign of that. */
static bool may_have_kept_connection(const struct solicit_record *record)
{
	return (int64_t)record->truncated_s[0] - record->handshake_s < IDLE_CONNECTION_S &&
	       (record->connected & bit_of(record->client));
}

void record_note_truncation(struct solicit_record *record, int64_t now_s)
{
	memmove(record->truncated_s + 1, record->truncated_s,
	        sizeof(record->truncated_s) - sizeof(uint32_t));
	record->truncated_s[0] = now_s;
}

bool record_note_strike(struct solicit_record *record, int64_t now_s)
{
	if (may_have_kept_connection(record)) {
		record->keeps_connections = true;
		record->resting_until_s = now_s + IDLE_CONNECTION_S;
	}
	if (strikes_in_force(record, now_s) == 0)
		memset(record->strikes, 0, sizeof(record->strikes));
	for (int i = 0; i < MOST_UNANSWERED; i++) {
		if (record->strikes[i].time_s == 0) {
			record->strikes[i] = (struct strike){now_s, record->client};
			return record_is_given_up(record, now_s);
		}
	}
	return false;
}

void record_note_handshake(struct solicit_record *record, uint32_t client, int64_t now_s)
{
	if (now_s - record->handshake_s >= IDLE_CONNECTION_S)
		record->connected = 0;
	record->connected |= bit_of(client);
	record->handshake_s = now_s;
	if (record->keeps_connections)
		record->resting_until_s = now_s + IDLE_CONNECTION_S;
	if (record_is_given_up(record, now_s))
		return;
	for (int i = 0; i < MOST_UNANSWERED; i++) {
		if (record->strikes[i].client == client)
			record->strikes[i] = (struct strike){0};
	}
}

bool record_is_given_up(const struct solicit_record *record, int64_t now_s)
{
	return strikes_in_force(record, now_s) == MOST_UNANSWERED;
}

bool record_allows_truncation(const struct solicit_record *record, int64_t now_s)
{
	return now_s >= record->resting_until_s && !record_is_given_up(record, now_s) &&
	       truncations_this_hour(record, now_s) < MOST_IN_AN_HOUR;
}

bool record_has_history(const struct solicit_record *record, int64_t now_s)
{
	return strikes_in_force(record, now_s) > 0 || truncations_this_hour(record, now_s) > 0;
}
