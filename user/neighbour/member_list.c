/* An exchange's member list in the IX-F format (github.com/euro-ix/json-schemas), versions 0.3 to
 * 1.0. Each member becomes a neighbour, named after the exchange, its AS and itself. The operator
 * cannot mend the list, so an address that is none is passed over with a warning. */
#include "base/buffer.h"
#include "base/log.h"
#include "input/encoding.h"
#include "input/json_records.h"
#include "neighbour/names.h"

#include <ctype.h>
#include <stdio.h>

/* A list of 1,000 members takes about 3 MiB. */
enum { SIZE_LIMIT_MIB = 32, PEEK_SIZE = 4096, EXCHANGE_LENGTH = 24, MEMBER_LENGTH = 32 };

struct listing {
	struct naming *naming;
	const json_t *exchanges;
	size_t matches;
	size_t bad_addresses;
	struct error first_bad;

	/* Of the connection that is being read: */
	uint32_t asn;
	struct buffer name;
};

/* Anything that starts as a JSON object, unless it is a table with an object on each line. */
bool is_member_list(struct input *input)
{
	char bytes[PEEK_SIZE], text[PEEK_SIZE + 1];
	struct error ignored;
	ssize_t count = input_peek(input, bytes, sizeof(bytes), &ignored);
	size_t length = 0;

	/* What is left of UTF-16 is ASCII too. */
	for (ssize_t i = 0; i < count; i++) {
		if (bytes[i] == '\n' || (isascii(bytes[i]) && isgraph(bytes[i])))
			text[length++] = bytes[i];
	}
	text[length] = '\0';

	const char *start = text + strspn(text, "\n");

	return *start == '{' && (start[strcspn(start, "\n") - 1] != '}' ||
	                         strstr(start, "\"member_list\"") || strstr(start, "\"ixp_list\""));
}

static int read_whole(struct input *input, struct buffer *bytes, struct error *error)
{
	char chunk[PEEK_SIZE];
	ssize_t count;

	while ((count = input_read(input, chunk, sizeof(chunk), error)) > 0) {
		buffer_add(bytes, chunk, count);
		if (bytes->length > SIZE_LIMIT_MIB << 20)
			return fail(error, "%s: a member list may have %d MiB at most",
			            input_name(input), SIZE_LIMIT_MIB);
	}
	return (int)count;
}

/* Of a member's name only ASCII is kept, so any other character may stand as a blank. That reads
 * UTF-16, a byte-order mark and a legacy code page alike. The text has at least one byte. */
static void reduce_to_ascii(struct buffer *text)
{
	uint8_t *data = text->data;
	enum encoding encoding = encoding_of(data, text->length);
	size_t step = is_utf16(encoding) ? 2 : 1;
	size_t length = 0;

	for (size_t at = 0; at + step <= text->length; at += step) {
		unsigned unit = step == 1 ? data[at] : utf16_unit(encoding, data + at);

		data[length++] = isascii(unit) ? unit : ' ';
	}
	text->length = length;
}

static json_t *load_json(struct input *input, struct error *error)
{
	struct buffer text = {0};
	json_t *root = NULL;
	json_error_t syntax;

	if (read_whole(input, &text, error) == 0) {
		if (text.length > 0)
			reduce_to_ascii(&text);
		root = json_loadb(buffer_text(&text), text.length, JSON_DECODE_INT_AS_REAL,
		                  &syntax);
		if (!root)
			error_set(error, "%s:%d: the member list is not whole JSON: %s",
			          input_name(input), syntax.line, syntax.text);
	}
	buffer_free(&text);
	return root;
}

/* Adds the text's runs of letters and digits, each behind a dash, up to so many bytes. */
static void add_words(struct buffer *name, const char *text, size_t limit)
{
	size_t end = name->length + limit;

	for (bool is_in_word = false; *text && name->length < end; text++) {
		bool is_kept = isascii(*text) && isalnum(*text);

		if (is_kept && !is_in_word && name->length > 0)
			buffer_add_byte(name, '-');
		if (is_kept)
			buffer_add_byte(name, *text);
		is_in_word = is_kept;
	}
}

static const char *exchange_name(const json_t *exchanges, const json_t *connection)
{
	const json_t *exchange;
	size_t index;

	/* Version 0.3 has one exchange, in no list. */
	if (json_is_object(exchanges))
		return record_text(exchanges, "shortname");
	json_array_foreach (exchanges, index, exchange) {
		if (json_array_size(exchanges) == 1 ||
		    record_number(exchange, "ixp_id") == record_number(connection, "ixp_id"))
			return record_text(exchange, "shortname");
	}
	return "";
}

static void name_connection(struct listing *listing, const json_t *member, const json_t *connection)
{
	char as[16];

	snprintf(as, sizeof(as), "AS%u", listing->asn);
	listing->name.length = 0;
	add_words(&listing->name, exchange_name(listing->exchanges, connection), EXCHANGE_LENGTH);
	add_words(&listing->name, as, sizeof(as));
	add_words(&listing->name, record_text(member, "name"), MEMBER_LENGTH);
}

static int add_address(struct listing *listing, enum match_kind kind, const json_t *value,
                       struct error *error)
{
	const char *text = json_string_value(value);
	struct match match;

	if (!text || !*text)
		return 0;
	if (match_parse_as(kind, text, &match, error) < 0 || match.kind != kind) {
		if (listing->bad_addresses++ == 0)
			error_set(&listing->first_bad, "'%.60s' of AS%u", text, listing->asn);
		return 0;
	}
	match.is_listed = true;
	listing->matches++;

	int neighbour = naming_add(listing->naming, buffer_text(&listing->name), error);

	if (neighbour < 0 || naming_add_asn(listing->naming, neighbour, listing->asn, error) < 0)
		return -1;
	return naming_add_match(listing->naming, neighbour, match, error);
}

/* Early versions have one MAC address for the VLAN, and later ones a list for each family. */
static int add_addresses(struct listing *listing, const json_t *object, struct error *error)
{
	const json_t *mac;
	size_t index;

	json_array_foreach (json_object_get(object, "mac_addresses"), index, mac) {
		if (add_address(listing, MATCH_MAC, mac, error) < 0)
			return -1;
	}
	if (add_address(listing, MATCH_MAC, json_object_get(object, "mac_address"), error) < 0)
		return -1;
	return add_address(listing, MATCH_ROUTER, json_object_get(object, "address"), error);
}

static int add_connection(struct listing *listing, const json_t *connection, struct error *error)
{
	const json_t *vlan;
	size_t index;

	/* Its addresses may have gone to another member. */
	if (strcasecmp(record_text(connection, "state"), "inactive") == 0)
		return 0;
	json_array_foreach (json_object_get(connection, "vlan_list"), index, vlan) {
		if (add_addresses(listing, vlan, error) < 0 ||
		    add_addresses(listing, json_object_get(vlan, "ipv4"), error) < 0 ||
		    add_addresses(listing, json_object_get(vlan, "ipv6"), error) < 0)
			return -1;
	}
	return 0;
}

static int add_member(struct listing *listing, const json_t *member, struct error *error)
{
	const json_t *connection;
	size_t index;

	listing->asn = record_id(member, "asnum");
	json_array_foreach (json_object_get(member, "connection_list"), index, connection) {
		name_connection(listing, member, connection);
		if (add_connection(listing, connection, error) < 0)
			return -1;
	}
	return 0;
}

static int add_members(struct listing *listing, const json_t *root, struct error *error)
{
	const json_t *members = json_object_get(root, "member_list");
	const json_t *member;
	size_t index;

	listing->exchanges = json_object_get(root, "ixp_list") ?: json_object_get(root, "ixp_info");
	if (!json_is_array(members))
		return fail(error, "this JSON has no member_list, so it is no IX-F member list");
	json_array_foreach (members, index, member) {
		if (add_member(listing, member, error) < 0)
			return fail(error, "member %zu: %s", index + 1, error->text);
	}
	if (listing->matches == 0)
		return fail(
			error,
			"no member has an IP or MAC address; ask the exchange for its full list");
	return 0;
}

int member_list_read(struct naming *naming, struct input *input, struct error *error)
{
	struct listing listing = {.naming = naming};
	json_t *root = load_json(input, error);

	if (!root)
		return -1;

	int result = add_members(&listing, root, error);

	json_decref(root);
	buffer_free(&listing.name);
	if (result < 0)
		return fail(error, "%s: %s", input_name(input), error->text);
	if (listing.bad_addresses > 0)
		log_warning("%s: %zu addresses are passed over, as they are none; the first is %s",
		            input_name(input), listing.bad_addresses, listing.first_bad.text);
	return 0;
}
