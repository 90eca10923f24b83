#include "catchment/reply_file.h"

#include "base/address_text.h"
#include "base/log.h"
#include "base/memory.h"
#include "catchment/reply_fields.h"
#include "input/cells.h"
#include "input/text.h"

#include <jansson.h>
#include <stdio.h>

enum { MOST_CELLS = 64, MOST_TITLE_LINES = 20, NOT_THERE = -1 };

#define GREETING "Process is running."
#define NO_HEADER \
	"no header names a site column (client_id or rx) and an address column (source_address or addr)"

/* What the tools write when they write no header. */
static const char *const headerless[] = {
	"site,unix_seconds,src_ip,dst_ip,icmp_id,icmp_seq",
	"task_id,client_id,transmit_time,receive_time,send_receive_time_diff,source_address,destination_address,"
	"meta_source_address,meta_destination_address,ttl",
	"task_id,client_id,transmit_time,receive_time,send_receive_time_diff,source_address,destination_address,"
	"meta_source_address,meta_destination_address,ttl,source_address_country,source_address_asn",
};

struct line {
	const char *cells[MOST_CELLS];
	int count;
	bool is_empty;
};

struct reading {
	struct reply_file *file;
	char separator; /* 0 until the columns are known */
	int columns[REPLY_FIELDS];
	int titles;
	struct address source; /* from MAnycastR's metadata */
	int sources;
	bool is_unicast;
};

static char guess_separator(const char *text)
{
	char best = ' ';
	size_t most = 0;

	for (const char *separator = "\t,;|"; *separator; separator++) {
		size_t count = 0;

		for (const char *at = text; *at; at++)
			count += *at == *separator;
		if (count > most) {
			most = count;
			best = *separator;
		}
	}
	return best;
}

static char *replace(char *text, char old, char new)
{
	for (char *at = text; (at = strchr(at, old)); at++)
		*at = new;
	return text;
}

/* These files have no comments behind a row, and "#N/A" must not end one. No line holds a CR. */
static void split(char *text, char separator, struct line *line)
{
	struct cells cells = {replace(text, '#', '\r'), separator, 0};

	line->is_empty = true;
	for (line->count = 0; *cells.next && line->count < MOST_CELLS; line->count++) {
		line->cells[line->count] = replace(cells_next(&cells), '\r', '#');
		line->is_empty &= !*line->cells[line->count];
	}
}

static bool read_header(const struct line *line, int columns[REPLY_FIELDS])
{
	int found[REPLY_FIELDS];

	for (int field = 0; field < REPLY_FIELDS; field++)
		found[field] = NOT_THERE;
	for (int column = line->count - 1; column >= 0; column--) {
		enum reply_field field = reply_field_named(line->cells[column]);

		if (field != REPLY_FIELDS)
			found[field] = column;
	}
	if (found[FIELD_SITE] == NOT_THERE || found[FIELD_FROM] == NOT_THERE)
		return false;
	memcpy(columns, found, sizeof(found));
	return true;
}

static bool fits_headerless(const struct line *line, int columns[REPLY_FIELDS])
{
	for (size_t i = 0; i < ARRAY_LENGTH(headerless); i++) {
		struct address address;
		struct line header;
		char text[256];

		snprintf(text, sizeof(text), "%s", headerless[i]);
		split(text, ',', &header);
		if (header.count == line->count && read_header(&header, columns) &&
		    address_parse(line->cells[columns[FIELD_FROM]], &address) &&
		    address_parse(line->cells[columns[FIELD_TO]], &address))
			return true;
	}
	return false;
}

static char *text_after(char *text, const char *label)
{
	char *found = strcasestr(text, label);

	return found ? found + strlen(label) : NULL;
}

/* "# Configuration - Worker: ALL, src IP: 192.0.2.1, src port: ...", or in an older wording. */
static void read_metadata(struct reading *reading, char *comment)
{
	char *text = text_after(comment, "src IP: ");
	struct address address;

	reading->is_unicast |= text_after(comment, "src IP: unicast") ||
	                       text_after(comment, "Origin used: unicast") ||
	                       text_after(comment, "Measurement type: unicast");
	if (!text && !(text = text_after(comment, "source IP: ")))
		return;
	text[strcspn(text, ",;) \t\"")] = '\0';
	if (address_parse(text, &address) && !address_equal(&address, &reading->source)) {
		reading->source = address;
		reading->sources++;
	}
}

/* packetcapr writes these among its rows, each time that it starts and ends. */
static bool is_greeting(const char *line)
{
	return strncmp(line, GREETING, strlen(GREETING)) == 0 || strcmp(line, "Exiting...") == 0;
}

/* Each of these returns 1 with a reply, 0 for a line that holds none, or -1. */

static int parse_table_line(struct reading *reading, char *text, struct file_reply *reply,
                            struct error *error)
{
	char separator = reading->separator;
	const char *fields[REPLY_FIELDS] = {0};
	struct line line;

	if (!separator)
		separator = guess_separator(text);
	split(text, separator, &line);
	if (line.is_empty)
		return 0;
	if (!reading->separator) {
		bool is_header = read_header(&line, reading->columns);

		if (!is_header && !fits_headerless(&line, reading->columns))
			return ++reading->titles > MOST_TITLE_LINES ? fail(error, NO_HEADER) : 0;
		reading->separator = separator;
		if (is_header)
			return 0;
	}
	for (int field = 0; field < REPLY_FIELDS; field++) {
		int column = reading->columns[field];

		if (column != NOT_THERE)
			fields[field] = column < line.count ? line.cells[column] : "";
	}
	if (reply_from_fields(fields, reply, error) == 0)
		return 1;
	/* Files that were joined have a header each. */
	return read_header(&line, reading->columns) ? 0 : -1;
}

static int parse_json_line(json_t *object, struct file_reply *reply, char numbers[REPLY_FIELDS][32],
                           struct error *error)
{
	const char *fields[REPLY_FIELDS] = {0};
	const char *key;
	json_t *value;

	json_object_foreach (object, key, value) {
		enum reply_field field = reply_field_named(key);

		if (field == REPLY_FIELDS)
			continue;
		fields[field] = json_is_string(value) ? json_string_value(value) : "";
		if (json_is_number(value)) {
			snprintf(numbers[field], sizeof(numbers[field]), "%.15g",
			         json_number_value(value));
			fields[field] = numbers[field];
		}
	}
	return reply_from_fields(fields, reply, error) < 0 ? -1 : 1;
}

static int deliver(const struct reading *reading, struct file_reply *reply, struct error *error)
{
	if (reading->sources == 1 && address_number(&reply->to) == 0)
		reply->to = reading->source;
	reply->is_unicast = reading->is_unicast;
	return reading->file->take(reading->file->context, reply, error);
}

static int read_line(struct reading *reading, char *line, struct text *text, struct error *error)
{
	struct reply_file *file = reading->file;
	char numbers[REPLY_FIELDS][32];
	struct file_reply reply;
	json_t *object = NULL;
	json_error_t complaint;
	int found = 0;

	if (line[line[0] == '"'] == '#')
		read_metadata(reading, line);
	else if (line[0] != '{')
		found = is_greeting(line) ? 0 : parse_table_line(reading, line, &reply, error);
	else if ((object = json_loads(line, JSON_DECODE_INT_AS_REAL, &complaint)))
		found = parse_json_line(object, &reply, numbers, error);
	else
		found = fail(error, "bad JSON: %s", complaint.text);

	bool may_skip = found < 0 && file->skips_bad_rows && reading->titles <= MOST_TITLE_LINES;

	if (found > 0)
		found = deliver(reading, &reply, error);
	json_decref(object);
	if (found < 0)
		text_fail(text, error, "%s", error->text);
	if (may_skip && file->bad_rows++ == 0)
		file->first_bad_row = *error;
	return found < 0 && !may_skip ? -1 : 0;
}

int reply_file_read(struct reply_file *file, struct input *input, struct error *error)
{
	struct text *text = text_open(input);
	struct reading reading = {.file = file};
	bool has_json = false;
	char *line;
	int result;

	while ((result = text_next_line(text, &line, error)) > 0) {
		has_json |= line[0] == '{';
		if ((result = read_line(&reading, line, text, error)) < 0)
			break;
	}
	text_close(text);
	if (result == 0 && !reading.separator && !has_json)
		return fail(error, "%s: " NO_HEADER, input_name(input));
	if (result == 0 && reading.titles > 0)
		log_info("%s: lines above the first row that were skipped as a title: %d",
		         input_name(input), reading.titles);
	return result;
}
