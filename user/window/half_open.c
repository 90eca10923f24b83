#include "window/half_open.h"

#include "base/memory.h"
#include "bpf/handshake.h"

#include <stdlib.h>

/* Each list is a ring through its head, which is the connection at this place. */
enum list { WAITING, SETTLED, UNUSED, LISTS };

struct half_open_connection {
	struct address client;
	struct address server;
	uint64_t key;
	int64_t time_ns;
	uint32_t previous;
	uint32_t next;
	enum list list;
	struct passage passage;
};

/* Adds a connection that is in a ring of its own. */
static uint32_t add_place(struct half_open *table)
{
	uint32_t place = table->count++;

	table->connections = array_reserve(table->connections, &table->capacity, table->count,
	                                   sizeof(*table->connections));
	table->connections[place] = (struct half_open_connection){.previous = place, .next = place};
	return place;
}

void half_open_init(struct half_open *table, size_t limit)
{
	*table = (struct half_open){.limit = limit};
	map_init(&table->places, sizeof(uint32_t));
	for (int list = 0; list < LISTS; list++)
		add_place(table);
}

void half_open_free(struct half_open *table)
{
	map_clear(&table->places);
	free(table->connections);
}

static bool is_empty(const struct half_open *table, enum list list)
{
	return table->connections[list].next == list;
}

/* The head itself, if the list is empty. */
static struct half_open_connection *oldest(const struct half_open *table, enum list list)
{
	return &table->connections[table->connections[list].next];
}

static void move_to_end(struct half_open *table, struct half_open_connection *connection,
                        enum list list)
{
	struct half_open_connection *all = table->connections;
	uint32_t place = connection - all;

	all[connection->previous].next = connection->next;
	all[connection->next].previous = connection->previous;
	connection->list = list;
	connection->previous = all[list].previous;
	connection->next = list;
	all[connection->previous].next = place;
	all[list].previous = place;
}

static void forget(struct half_open *table, struct half_open_connection *connection)
{
	map_remove(&table->places, map_find(&table->places, connection->key));
	move_to_end(table, connection, UNUSED);
}

static bool is_stale(const struct half_open_connection *connection, int64_t now_ns)
{
	return connection->list == SETTLED && llabs(now_ns - connection->time_ns) > REMEMBER_NS;
}

/* A new connection, which waits. NULL if there is no room. */
static struct half_open_connection *add(struct half_open *table, uint64_t key, int64_t now_ns)
{
	struct half_open_connection *settled = oldest(table, SETTLED);

	if (!is_empty(table, SETTLED) &&
	    (is_stale(settled, now_ns) || table->places.count >= table->limit))
		forget(table, settled);
	if (table->places.count >= table->limit)
		return NULL;

	uint32_t place =
		is_empty(table, UNUSED) ? add_place(table) : table->connections[UNUSED].next;
	struct half_open_connection *connection = &table->connections[place];

	*(uint32_t *)map_add(&table->places, key) = place;
	connection->key = key;
	connection->list = WAITING;
	return connection;
}

static struct half_open_connection *find_or_add(struct half_open *table, uint64_t key,
                                                int64_t now_ns)
{
	const uint32_t *place = map_find(&table->places, key);

	return place ? &table->connections[*place] : add(table, key, now_ns);
}

uint16_t half_open_arrival(const struct half_open *table, uint64_t key)
{
	const uint32_t *place = map_find(&table->places, key);

	return place ? table->connections[*place].passage.arrival : 0;
}

bool half_open_synack(struct half_open *table, uint64_t key, const struct observation *ends,
                      int64_t time_ns)
{
	struct half_open_connection *connection = find_or_add(table, key, time_ns);

	if (!connection)
		return false;
	move_to_end(table, connection, is_stale(connection, time_ns) ? WAITING : connection->list);
	connection->client = ends->client;
	connection->server = ends->server;
	connection->passage = ends->passage;
	connection->time_ns = time_ns;
	return true;
}

void half_open_ack(struct half_open *table, uint64_t key)
{
	const uint32_t *place = map_find(&table->places, key);

	if (place)
		forget(table, &table->connections[*place]);
}

void half_open_settle(struct half_open *table, uint64_t key, int64_t time_ns)
{
	struct half_open_connection *connection = find_or_add(table, key, time_ns);

	if (!connection)
		return;
	move_to_end(table, connection, SETTLED);
	connection->time_ns = time_ns;
}

void half_open_forget_waiting(struct half_open *table)
{
	while (!is_empty(table, WAITING))
		forget(table, oldest(table, WAITING));
}

bool half_open_take(struct half_open *table, int64_t before_ns, struct observation *unfinished)
{
	struct half_open_connection *connection = oldest(table, WAITING);

	if (is_empty(table, WAITING) || connection->time_ns >= before_ns)
		return false;
	move_to_end(table, connection, SETTLED);
	*unfinished = (struct observation){.client = connection->client,
	                                   .server = connection->server,
	                                   .kind = OBSERVED_UNFINISHED,
	                                   .value = 1,
	                                   .passage = connection->passage};
	return true;
}
