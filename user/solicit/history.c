#include "solicit/history.h"

#include "base/file.h"
#include "base/log.h"
#include "solicit/record.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#define FILE_NAME "solicited"
#define FIRST_LINE "anyrtt solicited 1\n"

enum { LARGEST_FILE = 16 << 20 };

static void read_records(struct reader *bytes, struct map *records, size_t most)
{
	while (bytes->next < bytes->end && records->count < most) {
		struct solicit_record record = {0};
		prefix_t prefix = reader_varint(bytes);

		for (int i = 0; i < MOST_UNANSWERED; i++)
			record.strikes[i].time_s = reader_varint(bytes);
		for (int i = 0; i < MOST_IN_AN_HOUR; i++)
			record.truncated_s[i] = reader_varint(bytes);
		bytes->failed |= prefix_family(prefix) != 4 && prefix_family(prefix) != 6;
		if (bytes->failed)
			return;
		*(struct solicit_record *)map_get(records, prefix) = record;
	}
}

void history_load(int folder, struct map *records, size_t most)
{
	int fd = openat(folder, FILE_NAME, O_RDONLY | O_CLOEXEC);
	struct buffer file = {0};

	if (fd < 0)
		return;

	ssize_t length = read(fd, buffer_extend(&file, LARGEST_FILE), LARGEST_FILE);
	struct reader bytes = reader_of(file.data, length > 0 ? length : 0);
	const uint8_t *first_line = reader_take(&bytes, strlen(FIRST_LINE));

	if (first_line && memcmp(first_line, FIRST_LINE, strlen(FIRST_LINE)) == 0)
		read_records(&bytes, records, most);
	else
		bytes.failed = true;
	if (bytes.failed)
		log_warning("the spool's file '" FILE_NAME
		            "' is damaged, so prefixes that were given up may be tried again");
	buffer_free(&file);
	close(fd);
}

/* An answer that is still waited for is saved as a strike: nobody will see its handshake. */
static void add_record(struct buffer *file, prefix_t prefix, struct solicit_record record,
                       int64_t now_s)
{
	if (record.state == PERMIT_WAITING)
		record_note_strike(&record, now_s);
	buffer_add_varint(file, prefix);
	for (int i = 0; i < MOST_UNANSWERED; i++)
		buffer_add_varint(file, record.strikes[i].time_s);
	for (int i = 0; i < MOST_IN_AN_HOUR; i++)
		buffer_add_varint(file, record.truncated_s[i]);
}

/* Without fsync: this runs on the measuring thread, and a power cut costs little here. */
void history_save(int folder, const struct map *records, int64_t now_s)
{
	static bool has_complained;
	const struct solicit_record *record;
	struct buffer file = {0};

	buffer_printf(&file, FIRST_LINE);
	MAP_FOR_EACH (record, records) {
		if (record_has_history(record, now_s))
			add_record(&file, map_key(record), *record, now_s);
	}

	bool failed = file_replace(folder, FILE_NAME ".new", FILE_NAME, &file, FILE_UNSYNCED) < 0;

	if (failed && !has_complained)
		log_warning(
			"cannot save which prefixes were solicited (%s); a restart would forget them",
			strerror(errno));
	has_complained = failed;
	buffer_free(&file);
}
