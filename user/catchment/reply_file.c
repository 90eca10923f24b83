#include "catchment/reply_file.h"

#include "asmap/source.h"
#include "base/address_text.h"
#include "base/number.h"
#include "input/sheet.h"
#include "window/services.h"

#include <float.h>
#include <math.h>
#include <stdio.h>

#define GREETING "Process is running."

enum { SITE, FROM, TO, PROBE_FROM, PROBE_TO, SENDER, ORIGIN, TIME, RTT, ASN, COUNTRY, HOP };

/* verfploeter's send_receive_time_diff is left out: it spans two sites and two clocks. */
static const struct sheet_column columns[] = {
	[SITE] = {"site", SHEET_REQUIRED,
                  " clientid rx site rxworkerid rxclientid recvclientid workerid "},
	[FROM] = {"source_address", SHEET_ALTERNATIVE,
                  " sourceaddress addr srcip replysrcaddr hopaddr "},
	[TO] = {"to", SHEET_OPTIONAL, " destinationaddress dstip replydstaddr replydestaddr "},
	[PROBE_FROM] = {"probe_from", SHEET_OPTIONAL,
                        " metasourceaddress probesrcaddr requestsrcaddr "},
	[PROBE_TO] = {"probe_to", SHEET_OPTIONAL,
                      " metadestinationaddress probedstaddr requestdestaddr tracedst "},
	[SENDER] = {"tx", SHEET_OPTIONAL, " tx txworkerid txclientid senderclientid "},
	[ORIGIN] = {"origin_id", SHEET_OPTIONAL, " originid "},
	[TIME] = {"time", SHEET_OPTIONAL, " transmittime receivetime rxtime unixseconds "},
	[RTT] = {"rtt", SHEET_OPTIONAL, " rtt rttms "},
	[ASN] = {"asn", SHEET_OPTIONAL, " sourceaddressasn asn "},
	[COUNTRY] = {"country", SHEET_OPTIONAL, " sourceaddresscountry country "},
	[HOP] = {"hop", SHEET_OPTIONAL, " hopcount hop tracettl "},
	{0},
};

/* What the tools write when they write no header: verfploeter with and without its last two
 * columns, and packetcapr. */
static const struct {
	size_t count;
	const char *names[12];
} headerless[] = {
	{12,
         {"", "site", "transmit_time", "", "", "addr", "dst_ip", "meta_source_address",
          "meta_destination_address", "", "country", "asn"}},
	{10,
         {"", "site", "transmit_time", "", "", "addr", "dst_ip", "meta_source_address",
          "meta_destination_address", ""}},
	{6, {"site", "unix_seconds", "src_ip", "dst_ip", "", ""}},
};

#define NO_HEADER \
	"no header names a site column (client_id or rx) and an address column (source_address or addr)"

struct reading {
	struct reply_file *file;
	struct address source; /* from MAnycastR's metadata */
	int sources;
	bool is_unicast;
	bool is_trace;
	bool all_sites_send; /* to each block, as in LACeS */
	bool must_stop;      /* for a cause other than a bad row */
};

/* The first row settles the columns, as a header would. */
static enum sheet_guess guess_places(struct sheet *sheet, void *context, struct error *error)
{
	const struct cells *row = &sheet->row;
	int *places = sheet->places;

	(void)context;
	for (size_t i = 0; i < ARRAY_LENGTH(headerless); i++) {
		size_t count = headerless[i].count;

		sheet_find_places(columns, headerless[i].names, count, places);
		if (row->count >= count && row->used <= count &&
		    starts_with_address(row->items[places[FROM]]) &&
		    starts_with_address(row->items[places[TO]])) {
			sheet_set_header(sheet, headerless[i].names, count, row->separator);
			return SHEET_ROW;
		}
	}
	error_set(error, NO_HEADER);
	return SHEET_NO_ROW;
}

static const char *text_after(const char *text, const char *label)
{
	const char *found = strcasestr(text, label);

	return found ? found + strlen(label) : NULL;
}

/* "# Configuration - Worker: ALL, src IP: 192.0.2.1, src port: ...", or in an older wording. */
static void read_metadata(struct reading *reading, const char *comment)
{
	const char *source = text_after(comment, "src IP: ");
	char text[ADDRESS_TEXT_SIZE];
	struct address address;
	const char *kind = text_after(comment, "Measurement type: ");

	if (kind) {
		reading->is_trace = text_after(kind, "trace");
		reading->all_sites_send = text_after(kind, "LACeS");
	}
	reading->is_unicast |= text_after(comment, "src IP: unicast") ||
	                       text_after(comment, "Origin used: unicast") ||
	                       text_after(comment, "Measurement type: unicast");
	if (!source)
		source = text_after(comment, "source IP: ");
	if (!source)
		return;
	snprintf(text, sizeof(text), "%.*s", (int)strcspn(source, ",;) \t\""), source);
	if (address_parse(text, &address) && !address_equal(&address, &reading->source)) {
		reading->source = address;
		reading->sources++;
	}
}

static int take_line(struct sheet *sheet, const char *line, void *reading, struct error *error)
{
	(void)sheet;
	(void)error;
	if (line[0] == '#' || strncmp(line, "\"#", 2) == 0)
		read_metadata(reading, line);
	/* packetcapr writes these among its rows, each time that it starts and ends. */
	return strncmp(line, GREETING, strlen(GREETING)) == 0 || strcmp(line, "Exiting...") == 0;
}

static int read_address(const char *cell, struct address *address, struct error *error)
{
	if (*cell == '\0')
		return fail(error, "an address is missing");
	if (!address_parse_cell(cell, address))
		return fail(error, "'%.60s' is no address", cell);
	return 0;
}

/* A host that garbles the probe's data can give any address there, 0.0.0.0 too. */
static int check_probe(const struct sheet *sheet, int column, const struct address *seen,
                       struct file_reply *reply, struct error *error)
{
	struct address probed;

	if (!sheet_has(sheet, column))
		return 0;
	if (read_address(sheet->cells[column], &probed, error) < 0)
		return -1;
	reply->is_wrong_address |= !address_equal(&probed, seen);
	return 0;
}

static int read_addresses(const struct sheet *sheet, struct file_reply *reply, struct error *error)
{
	if (read_address(sheet->cells[FROM], &reply->from, error) < 0 ||
	    check_probe(sheet, PROBE_TO, &reply->from, reply, error) < 0)
		return -1;
	if (!sheet_has(sheet, TO))
		return 0;
	if (read_address(sheet->cells[TO], &reply->to, error) < 0)
		return -1;
	return check_probe(sheet, PROBE_FROM, &reply->to, reply, error);
}

/* In seconds or down to nanoseconds, told by size. Only the round's date rests on it. */
static int64_t read_time(const char *cell)
{
	uint64_t whole;
	double value;

	if (number_parse(cell, UINT64_MAX, &whole))
		value = (double)whole;
	else if (!cell_parse_real(cell, &value))
		return 0;
	while (value >= 1e12)
		value /= 1000;
	return value >= 1e9 && value < UINT32_MAX ? (int64_t)value : 0;
}

/* Only the site that sent the probe can time it. */
static int read_rtt(struct sheet *sheet, const struct reading *reading, struct file_reply *reply,
                    struct error *error)
{
	double ms;

	if (sheet_has(sheet, SENDER) ? strcmp(sheet->cells[SENDER], reply->site) != 0
	                             : reading->all_sites_send)
		return 0;
	if (sheet_real(sheet, RTT, -DBL_MAX, DBL_MAX, &ms, error) < 0)
		return fail(error, "'%.60s' is no RTT in milliseconds", sheet->cells[RTT]);
	if (ms >= 0 && ms < INT32_MAX / 1000.0 - 1)
		reply->rtt_us = (int32_t)lround(ms * 1000);
	return 0;
}

static int take_row(struct sheet *sheet, void *context, struct error *error)
{
	struct reading *reading = context;
	const char *const *cells = sheet->cells;
	struct file_reply reply = {
		.site = cells[SITE],
		.origin = sheet_has(sheet, ORIGIN) ? cells[ORIGIN] : NULL,
		.time_s = read_time(cells[TIME]),
		.rtt_us = -1,
		.has_as = sheet_has(sheet, ASN),
		.is_unicast = reading->is_unicast,
		.may_be_timed_later = sheet_has(sheet, SENDER) && sheet_has(sheet, RTT),
	};
	bool is_trace = reading->is_trace || sheet_has(sheet, HOP);

	/* Of a traceroute, the routers' replies are then from a wrong address. */
	reading->must_stop = is_trace && !sheet_has(sheet, PROBE_TO);
	if (reading->must_stop)
		return fail(
			error,
			"this is a traceroute, and without a column trace_dst its routers cannot be told from its targets");
	if (is_trace && cell_is_unknown(cells[FROM]))
		return 0;
	if (read_addresses(sheet, &reply, error) < 0)
		return -1;
	if (*reply.site == '\0')
		return fail(error, "the site is missing");
	if (name_check(reply.site, error) < 0)
		return fail(error, "the site: %s", error->text);
	if (!cell_is_unknown(cells[ASN]) && !asn_parse(cells[ASN], &reply.asn))
		return fail(error, "'%.60s' is no AS number", cells[ASN]);
	if (read_rtt(sheet, reading, &reply, error) < 0)
		return -1;
	country_set(reply.country, cells[COUNTRY], strlen(cells[COUNTRY]));
	if (reading->sources == 1 && address_number(&reply.to) == 0)
		reply.to = reading->source;
	reading->must_stop = reading->file->take(reading->file->context, &reply, error) < 0;
	return reading->must_stop ? -1 : 0;
}

static bool skip_row(void *context, const struct error *error)
{
	const struct reading *reading = context;
	struct reply_file *file = reading->file;

	if (!file->skips_bad_rows || reading->must_stop)
		return false;
	if (file->bad_rows++ == 0)
		file->first_bad_row = *error;
	return true;
}

int reply_file_read(struct reply_file *file, struct input *input, struct error *error)
{
	static const struct sheet_format format = {
		.columns = columns,
		.take_row = take_row,
		.row_limit = LONG_TABLE_ROWS,
		.no_header = NO_HEADER,
		.guess_places = guess_places,
		.take_line = take_line,
		.skip_row = skip_row,
	};

	return sheet_read(input, &format, &(struct reading){.file = file}, error);
}
