/* jansson parses a whole value at a time and gives up at the first fault. So this scanner finds
 * where each record starts and ends, and where the next one starts after a broken one. */
#include "input/json_records.h"

#include "base/buffer.h"
#include "base/number.h"
#include "input/encoding.h"
#include "input/text.h"

#include <math.h>
#include <string.h>

enum { CHUNK_SIZE = 32 << 10, DEPTH_LIMIT = 64, KEY_SIZE = 16, SPARE_FAILURES = 100000 };

struct scanner {
	const char *name;
	record_fn *take;
	void *context;
	struct record_tally *tally;

	unsigned long line;
	size_t indent; /* of the current line */
	bool in_indent;
	size_t bytes_since_record;
	uint64_t failures;    /* of the parser or the taker, counted as bad or not */
	unsigned open_arrays; /* around the records */
	bool in_wrapper;      /* between the records of a wrapper's array */
	bool is_lost;         /* after a break: what fails now is more of the same record */

	/* The open record, if `depth` is not 0. */
	struct buffer bytes;
	unsigned depth;
	uint64_t arrays; /* a bit for each level, the innermost lowest */
	unsigned long first_line;
	size_t first_indent;
	bool is_unindented;
	bool is_wrapper;
	bool in_string;
	bool is_escaped;
	char previous;      /* the last byte outside strings that is no blank */
	char key[KEY_SIZE]; /* the start of the last string */
	size_t key_length;
};

static void count_bad(struct scanner *scanner, const char *cause)
{
	if (!scanner->is_lost && scanner->tally->bad++ == 0)
		error_set(&scanner->tally->first_bad, "%s:%lu: %s", scanner->name,
		          scanner->first_line, cause);
}

static void break_off(struct scanner *scanner, const char *cause)
{
	count_bad(scanner, cause);
	scanner->depth = 0;
	scanner->in_string = false;
	scanner->is_lost = true;
}

static void deliver(struct scanner *scanner)
{
	struct error error;
	json_error_t syntax;

	if (scanner->bytes.length > RECORD_LIMIT_MIB << 20) {
		error_set(&error, "the record is larger than %d MiB", RECORD_LIMIT_MIB);
		count_bad(scanner, error.text);
		return;
	}

	json_t *record = json_loadb((char *)scanner->bytes.data, scanner->bytes.length,
	                            JSON_ALLOW_NUL | JSON_DECODE_INT_AS_REAL, &syntax);

	if (!record) {
		scanner->failures++;
		count_bad(scanner, syntax.text);
	} else if (scanner->take(record, scanner->context, &error) < 0) {
		scanner->failures++;
		count_bad(scanner, error.text);
	} else {
		scanner->tally->good++;
		scanner->bytes_since_record = 0;
		scanner->is_lost = false;
	}
	json_decref(record);
}

static void open_record(struct scanner *scanner, bool is_wrapper)
{
	scanner->bytes.length = 0;
	buffer_add_byte(&scanner->bytes, '{');
	scanner->depth = 1;
	scanner->arrays = 0;
	scanner->previous = '{';
	scanner->is_wrapper = scanner->is_unindented = is_wrapper;
	if (!scanner->is_lost) {
		scanner->first_line = scanner->line;
		scanner->first_indent = scanner->indent;
	}
}

static bool starts_outer_line(const struct scanner *scanner)
{
	return scanner->in_indent && scanner->indent <= scanner->first_indent;
}

static void scan_between(struct scanner *scanner, uint8_t byte)
{
	if (starts_outer_line(scanner) && !strchr("\"]},", byte))
		scanner->is_lost = false;
	if (byte == '{') {
		open_record(scanner, false);
	} else if (byte == ']' && scanner->in_wrapper && !scanner->is_lost) {
		scanner->in_wrapper = false;
		open_record(scanner, true);
	} else if (byte == '[' && !scanner->is_lost) {
		scanner->open_arrays++;
	} else if (byte == ']' && scanner->open_arrays > 0) {
		scanner->open_arrays--;
	} else if (!byte || !strchr("[],\x1a\x1e\xef\xbb\xbf", byte)) {
		if (!scanner->is_lost) {
			scanner->first_line = scanner->line;
			scanner->first_indent = scanner->indent;
		}
		break_off(scanner, "not a JSON object");
	}
}

static void scan_string(struct scanner *scanner, uint8_t byte)
{
	if (byte == '\n') {
		break_off(scanner, "the record is cut off");
	} else if (byte == '"' && !scanner->is_escaped) {
		scanner->in_string = false;
		scanner->key[scanner->key_length] = '\0';
	} else if (scanner->key_length < KEY_SIZE - 1) {
		scanner->key[scanner->key_length++] = (char)byte;
	}
	scanner->is_escaped = byte == '\\' && !scanner->is_escaped;
}

static bool opens_wrapped_records(const struct scanner *scanner)
{
	uint64_t probe;

	return scanner->depth == 1 && scanner->previous == ':' &&
	       (strcmp(scanner->key, "results") == 0 || strcmp(scanner->key, "objects") == 0 ||
	        number_parse(scanner->key, UINT32_MAX, &probe));
}

/* Where no value can stand, or as far left as the open record began. */
static bool opens_next_record(const struct scanner *scanner)
{
	bool value_is_due = scanner->previous == ':' || scanner->previous == '[' ||
	                    (scanner->previous == ',' && (scanner->arrays & 1));

	return !value_is_due || (starts_outer_line(scanner) && !scanner->is_unindented);
}

static void scan_structure(struct scanner *scanner, uint8_t byte)
{
	if (byte == '{' && opens_next_record(scanner)) {
		break_off(scanner, "the record is cut off");
		scan_between(scanner, byte);
		return;
	}
	if (scanner->previous == '"' && !strchr(":,]}", byte)) {
		break_off(scanner, "a quote or comma is missing");
	} else if (byte == '"') {
		scanner->in_string = true;
		scanner->is_escaped = false;
		scanner->key_length = 0;
		scanner->is_unindented |= starts_outer_line(scanner);
	} else if (byte == '[' && opens_wrapped_records(scanner)) {
		scanner->depth = 0;
		scanner->in_wrapper = true;
	} else if (byte == '{' || byte == '[') {
		scanner->arrays = scanner->arrays << 1 | (byte == '[');
		if (++scanner->depth > DEPTH_LIMIT)
			break_off(scanner, "the record is nested too deeply");
	} else if (byte == '}' || byte == ']') {
		scanner->arrays >>= 1;
		if (--scanner->depth == 0 && !scanner->is_wrapper)
			deliver(scanner);
	}
	scanner->previous = (char)byte;
}

static void scan(struct scanner *scanner, uint8_t byte)
{
	bool is_blank = byte == ' ' || byte == '\t' || byte == '\r' || byte == '\n';

	if (scanner->depth > 0 && scanner->bytes.length <= RECORD_LIMIT_MIB << 20)
		buffer_add_byte(&scanner->bytes, byte);
	if (scanner->in_string)
		scan_string(scanner, byte);
	else if (!is_blank && scanner->depth > 0)
		scan_structure(scanner, byte);
	else if (!is_blank)
		scan_between(scanner, byte);
	if (byte == '\n') {
		scanner->line++;
		scanner->indent = 0;
		scanner->in_indent = true;
	} else if (scanner->in_indent && is_blank) {
		scanner->indent++;
	} else {
		scanner->in_indent = false;
	}
}

/* Beyond ASCII, JSON has characters only in strings, where an escape says the same. */
static void scan_utf16(struct scanner *scanner, unsigned unit)
{
	char escape[8];

	if (unit < 0x80) {
		scan(scanner, unit);
	} else if (unit != 0xfeff) {
		snprintf(escape, sizeof(escape), "\\u%04x", unit);
		for (const char *at = escape; *at; at++)
			scan(scanner, *at);
	}
}

static int scan_input(struct scanner *scanner, struct input *input, struct error *error)
{
	uint8_t chunk[CHUNK_SIZE] = {0};
	ssize_t length = input_read_all(input, chunk, sizeof(chunk), error);
	enum encoding encoding = encoding_of(chunk, length > 0 ? length : 0);

	for (; length > 0; length = input_read_all(input, chunk, sizeof(chunk), error)) {
		for (ssize_t i = 0; i < length && !is_utf16(encoding); i++)
			scan(scanner, chunk[i]);
		for (ssize_t i = 0; i + 1 < length && is_utf16(encoding); i += 2)
			scan_utf16(scanner, utf16_unit(encoding, chunk + i));
		scanner->bytes_since_record += length;
		if (scanner->bytes_since_record > (size_t)IDLE_LIMIT_MIB << 20)
			return fail(error, "%s:%lu: more than %d MiB hold no usable record",
			            scanner->name, scanner->line, IDLE_LIMIT_MIB);
		if (scanner->failures > SPARE_FAILURES + scanner->tally->good)
			return fail(error, "more than %d records are of no use; the first is %s",
			            SPARE_FAILURES, scanner->tally->first_bad.text);
	}
	return (int)length;
}

int records_read(struct input *input, record_fn *take, void *context, struct record_tally *tally,
                 struct error *error)
{
	struct scanner scanner = {.name = input_name(input),
	                          .take = take,
	                          .context = context,
	                          .tally = tally,
	                          .line = 1,
	                          .first_line = 1,
	                          .in_indent = true};
	int result = scan_input(&scanner, input, error);

	if (scanner.depth > 0)
		count_bad(&scanner, "the file ends within the record");
	else if (input_was_cut(input))
		count_bad(&scanner, "the compressed file is cut off after this record");
	else if (scanner.open_arrays > 0 || scanner.in_wrapper)
		count_bad(&scanner, "the file is cut off after this record: its array has no end");
	buffer_free(&scanner.bytes);
	return result;
}

const char *record_text(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : "";
}

double record_number(const json_t *object, const char *key)
{
	const json_t *member = json_object_get(object, key);
	double value;

	if (json_is_number(member))
		return json_number_value(member);
	return real_parse(record_text(object, key), &value) ? value : NAN;
}

uint32_t record_id(const json_t *object, const char *key)
{
	double value = record_number(object, key);

	return value >= 1 && value <= UINT32_MAX && value == floor(value) ? (uint32_t)value : 0;
}
