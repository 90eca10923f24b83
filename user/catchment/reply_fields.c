#include "catchment/reply_fields.h"

#include "base/address_text.h"
#include "base/memory.h"
#include "base/number.h"
#include "window/services.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <strings.h>

/* verfploeter's send_receive_time_diff is left out: it spans two sites and two clocks. */
static const char *const headings[REPLY_FIELDS][7] = {
	[FIELD_SITE] = {"client_id", "rx", "site", "rx_worker_id", "rx_client_id", "recv_client_id",
                        "worker_id"},
	[FIELD_FROM] = {"source_address", "addr", "src_ip", "reply_src_addr"},
	[FIELD_TO] = {"destination_address", "dst_ip", "reply_dst_addr", "reply_dest_addr"},
	[FIELD_PROBE_FROM] = {"meta_source_address", "probe_src_addr", "request_src_addr"},
	[FIELD_PROBE_TO] = {"meta_destination_address", "probe_dst_addr", "request_dest_addr"},
	[FIELD_SENDER] = {"tx", "tx_worker_id", "tx_client_id", "sender_client_id"},
	[FIELD_ORIGIN] = {"origin_id"},
	[FIELD_TIME] = {"transmit_time", "receive_time", "rx_time", "unix_seconds"},
	[FIELD_RTT] = {"rtt"},
	[FIELD_ASN] = {"source_address_asn", "asn"},
	[FIELD_COUNTRY] = {"source_address_country", "country"},
};

static bool is_heading(const char *text, const char *name)
{
	for (; *name; text++, name++) {
		if (tolower((unsigned char)*text) != *name &&
		    !(*name == '_' && (*text == ' ' || *text == '-')))
			return false;
	}
	return *text == '\0';
}

enum reply_field reply_field_named(const char *heading)
{
	for (int field = 0; field < REPLY_FIELDS; field++) {
		for (size_t i = 0; i < ARRAY_LENGTH(headings[0]) && headings[field][i]; i++) {
			if (is_heading(heading, headings[field][i]))
				return field;
		}
	}
	return REPLY_FIELDS;
}

static bool is_unknown(const char *cell)
{
	static const char *const words[] = {"-",   "*",    "n/a",  "#n/a",   "na",
	                                    "nan", "none", "null", "unknown"};

	for (size_t i = 0; cell && *cell && i < ARRAY_LENGTH(words); i++) {
		if (strcasecmp(cell, words[i]) == 0)
			return true;
	}
	return !cell || !*cell;
}

/* Also with a decimal comma. */
static bool parse_decimal(const char *cell, double *value)
{
	char text[40];

	if (snprintf(text, sizeof(text), "%s", cell) >= (int)sizeof(text))
		return false;

	char *comma = strchr(text, ',');

	if (comma)
		*comma = '.';
	return real_parse(text, value);
}

static int parse_address(const char *cell, struct address *address, struct error *error)
{
	if (!cell || !*cell)
		return fail(error, "an address is missing");
	return address_parse_cell(cell, address) ? 0 : fail(error, "'%.60s' is no address", cell);
}

/* A host that garbles the probe's data can give any address there, 0.0.0.0 too. */
static int check_probe(const char *cell, const struct address *seen, struct file_reply *reply,
                       struct error *error)
{
	struct address probed;

	if (!cell)
		return 0;
	if (parse_address(cell, &probed, error) < 0)
		return -1;
	reply->is_wrong_address |= !address_equal(&probed, seen);
	return 0;
}

static int parse_addresses(const char *const fields[REPLY_FIELDS], struct file_reply *reply,
                           struct error *error)
{
	if (parse_address(fields[FIELD_FROM], &reply->from, error) < 0 ||
	    check_probe(fields[FIELD_PROBE_TO], &reply->from, reply, error) < 0)
		return -1;
	if (!fields[FIELD_TO])
		return 0;
	if (parse_address(fields[FIELD_TO], &reply->to, error) < 0)
		return -1;
	return check_probe(fields[FIELD_PROBE_FROM], &reply->to, reply, error);
}

/* In seconds or down to nanoseconds, told by size. Only the round's date rests on it. */
static int64_t parse_time(const char *cell)
{
	uint64_t whole;
	double value;

	if (cell && number_parse(cell, UINT64_MAX, &whole))
		value = (double)whole;
	else if (!cell || !parse_decimal(cell, &value))
		return 0;
	while (value >= 1e12)
		value /= 1000;
	return value >= 1e9 && value < UINT32_MAX ? (int64_t)value : 0;
}

static int parse_rtt(const char *const fields[REPLY_FIELDS], struct file_reply *reply,
                     struct error *error)
{
	const char *sender = fields[FIELD_SENDER];
	double ms;

	if (is_unknown(fields[FIELD_RTT]) || (sender && strcmp(sender, reply->site) != 0))
		return 0;
	if (!parse_decimal(fields[FIELD_RTT], &ms))
		return fail(error, "'%.60s' is no RTT in milliseconds", fields[FIELD_RTT]);
	if (ms >= 0 && ms < INT32_MAX / 1000.0 - 1)
		reply->rtt_us = (int32_t)lround(ms * 1000);
	return 0;
}

static int parse_network(const char *asn, const char *country, struct file_reply *reply,
                         struct error *error)
{
	uint64_t number;
	char digits[16];

	if (country && isalpha((unsigned char)country[0]) && isalpha((unsigned char)country[1]) &&
	    country[2] == '\0') {
		reply->country[0] = (char)toupper(country[0]);
		reply->country[1] = (char)toupper(country[1]);
	}
	reply->has_as = asn != NULL;
	if (!asn || is_unknown(asn))
		return 0;

	const char *start = asn + (strncasecmp(asn, "AS", 2) == 0 ? 2 : 0);
	size_t length = strspn(start, "0123456789");
	const char *rest = start + length;

	snprintf(digits, sizeof(digits), "%.*s", (int)length, start);
	/* pandas writes a column with gaps as 64500.0. */
	if (!number_parse(digits, UINT32_MAX, &number) ||
	    (*rest && strcmp(rest, ".0") != 0 && strcmp(rest, ",0") != 0))
		return fail(error, "'%.60s' is no AS number", asn);
	reply->asn = number;
	return 0;
}

int reply_from_fields(const char *const fields[REPLY_FIELDS], struct file_reply *reply,
                      struct error *error)
{
	*reply = (struct file_reply){
		.site = fields[FIELD_SITE],
		.origin = fields[FIELD_ORIGIN],
		.time_s = parse_time(fields[FIELD_TIME]),
		.rtt_us = -1,
	};
	if (parse_addresses(fields, reply, error) < 0)
		return -1;
	if (!reply->site || !*reply->site)
		return fail(error, "the site is missing");
	if (name_check(reply->site, error) < 0)
		return fail(error, "the site: %s", error->text);
	if (parse_rtt(fields, reply, error) < 0)
		return -1;
	return parse_network(fields[FIELD_ASN], fields[FIELD_COUNTRY], reply, error);
}
