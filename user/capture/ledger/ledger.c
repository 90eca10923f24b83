#include "capture/ledger/ledger.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/random.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { NUMBER_TEXT_SIZE = 24 };
enum column { ID, HEAD, HOUR, PACKETS, DIGEST, CHECKPOINTS, PLACES };

void numbers_add(struct numbers *numbers, uint64_t value)
{
	numbers->items = array_reserve(numbers->items, &numbers->capacity, numbers->count + 1,
	                               sizeof(value));
	numbers->items[numbers->count++] = value;
}

/* A bigint is signed; the bits are what matters. */
static char *number_text(uint64_t value, char text[NUMBER_TEXT_SIZE])
{
	snprintf(text, NUMBER_TEXT_SIZE, "%" PRId64, (int64_t)value);
	return text;
}

static char *array_text(const struct numbers *numbers, struct buffer *text)
{
	buffer_add_byte(text, '{');
	for (size_t i = 0; i < numbers->count; i++)
		buffer_printf(text, "%s%" PRId64, i ? "," : "", (int64_t)numbers->items[i]);
	buffer_add_byte(text, '}');
	return buffer_text(text);
}

static uint64_t number_at(const PGresult *result, int row, enum column column)
{
	return strtoll(PQgetvalue(result, row, column), NULL, 10);
}

static struct numbers array_at(const PGresult *result, int row, enum column column)
{
	struct numbers numbers = {0};

	for (char *next = PQgetvalue(result, row, column); *next == '{' || *next == ',';)
		numbers_add(&numbers, strtoll(next + 1, &next, 10));
	return numbers;
}

static int compare_heads(const void *a, const void *b)
{
	return compare_u64(((const struct ledger_entry *)a)->head,
	                   ((const struct ledger_entry *)b)->head);
}

int ledger_fetch(struct database *database, const char *site, const struct numbers *heads,
                 struct ledger *ledger, struct error *error)
{
	struct buffer text = {0};
	PGresult *result = database_query(
		database,
		"SELECT id, head, extract(epoch FROM hour)::bigint, packets, digest, checkpoints, places "
		"FROM anyrtt_ingest.loaded_captures($1, $2)",
		PARAMETERS(site, array_text(heads, &text)), error);

	buffer_free(&text);
	*ledger = (struct ledger){.load_id = random_u64()};
	if (!result)
		return -1;
	ledger->count = PQntuples(result);
	ledger->entries = xcalloc(ledger->count + 1, sizeof(*ledger->entries));
	for (int row = 0; row < PQntuples(result); row++) {
		ledger->entries[row] = (struct ledger_entry){
			.head = number_at(result, row, HEAD),
			.hour_s = (int64_t)number_at(result, row, HOUR),
			.packets = number_at(result, row, PACKETS),
			.digest = number_at(result, row, DIGEST),
			.checkpoints = array_at(result, row, CHECKPOINTS),
			.places = array_at(result, row, PLACES),
		};
		if (number_at(result, row, ID) > ledger->newest_id)
			ledger->newest_id = number_at(result, row, ID);
	}
	PQclear(result);
	qsort(ledger->entries, ledger->count, sizeof(*ledger->entries), compare_heads);
	return 0;
}

const struct ledger_entry *ledger_find(const struct ledger *ledger, uint64_t head, size_t *count)
{
	const struct ledger_entry *end = ledger->entries + ledger->count;
	const struct ledger_entry *first =
		bsearch(&(struct ledger_entry){.head = head}, ledger->entries, ledger->count,
	                sizeof(*first), compare_heads);

	*count = 0;
	while (first && first > ledger->entries && first[-1].head == head)
		first--;
	while (first && first + *count < end && first[*count].head == head)
		++*count;
	return first;
}

void ledger_entry_free(struct ledger_entry *entry)
{
	free(entry->checkpoints.items);
	free(entry->places.items);
}

void ledger_free(struct ledger *ledger)
{
	for (size_t i = 0; i < ledger->count; i++)
		ledger_entry_free(&ledger->entries[i]);
	free(ledger->entries);
}

int ledger_record(struct database *database, struct ledger *ledger,
                  const struct batch_header *header, const struct ledger_entry *entry,
                  struct error *error)
{
	char part[PART_ID_TEXT_SIZE], texts[5][NUMBER_TEXT_SIZE];
	struct buffer checkpoints = {0}, places = {0};
	PGresult *result = database_query(
		database, "SELECT anyrtt_ingest.record_capture($1, $2, $3, $4, $5, $6, $7, $8)",
		PARAMETERS(
			part_id_format(header->part, part), number_text(ledger->load_id, texts[0]),
			number_text(ledger->newest_id, texts[1]),
			number_text(entry->head, texts[2]), number_text(entry->packets, texts[3]),
			number_text(entry->digest, texts[4]),
			array_text(&entry->checkpoints, &checkpoints),
			array_text(&entry->places, &places)),
		error);

	buffer_free(&checkpoints);
	buffer_free(&places);
	if (!result)
		return -1;
	ledger->was_overtaken = PQgetvalue(result, 0, 0)[0] != 't';
	PQclear(result);
	return ledger->was_overtaken ? fail(error, "another load is reading the same files") : 0;
}
