/* The batch: the one unit that travels from the windows to the spool and the database. Its rows
 * add up, and its id lets the database apply it exactly once. docs/reference/formats.md has the
 * bytes.
 *
 * A part is what one daemon run, or one load of captures, saw of one hour. It sends a batch for
 * each minute and each five minutes, and ends with the batch of its hour rows. */
#pragma once

#include "base/address.h"
#include "base/buffer.h"
#include "window/counters.h"
#include "window/histogram.h"
#include "window/neighbour.h"
#include "window/route.h"
#include "window/sketch.h"

enum { BATCH_VERSION = 3, PART_ID_SIZE = 16, PART_ID_TEXT_SIZE = 33, FIVE_MINUTES_S = 300 };

/* A batch's number in its part. Minutes and periods add their place in the hour. */
enum {
	SEQUENCE_HOUR = 0,
	SEQUENCE_FIRST_MINUTE = 1,
	SEQUENCE_FIRST_PERIOD = 61,
	SEQUENCE_LAST = 72,
	SEQUENCE_CATCHMENT = 73, /* has the rows of batch_replies.h */
};

struct batch_header {
	uint8_t part[PART_ID_SIZE];
	uint32_t sequence;
	int64_t hour_s;
	const char *site; /* empty: whichever is configured when the batch is delivered */
	const char *server;
	bool from_capture;
};

/* These numbers are stored, and schema/ knows them too. */
enum row_kind {
	ROW_END = 0,
	ROW_SERVICE = 1, /* names the service and family of the rows after it; never handed out */
	ROW_REPORT = 2,  /* the server was watching in this minute, traffic or not */
	ROW_SERVICE_MINUTE = 3,
	ROW_AS_PERIOD = 4,
	ROW_SERVICE_HOUR = 5,
	ROW_AS_HOUR = 6,
	ROW_PREFIX_HOUR = 7,
	ROW_AS_NAME = 8,
	ROW_SOLICITING = 9,
	ROW_COUNTRY_HOUR = 10,
	ROW_NETWORK_MINUTE = 11,
	ROW_NETWORK_HOUR = 12,
	ROW_PROBLEM = 13, /* held at the end of this minute */
	ROW_ROUTE_MINUTE = 14,
	ROW_NEIGHBOUR = 15, /* gives a name to a number that the batch's other rows use */
	/* The next two numbers are those of batch_replies.h. */
	ROW_NEIGHBOUR_MINUTE = 18,
	ROW_NEIGHBOUR_HOUR = 19,
	ROW_ADDRESS = 20, /* is handed out as the name of the service's row that follows it */
	ROW_KINDS
};

/* The fields that a kind of row has. */
enum row_fields {
	HAS_NAME = 1 << 0,
	HAS_FAMILY = 1 << 1,
	HAS_OFFSET = 1 << 2,
	HAS_OBSERVED = 1 << 3,
	HAS_DROPPED = 1 << 4,
	HAS_ASN = 1 << 5,
	HAS_PREFIX = 1 << 6,
	HAS_COUNTS = 1 << 7,
	HAS_SKETCH = 1 << 8,
	HAS_TOTALS = 1 << 9,
	HAS_SOLICIT_COUNTS = 1 << 10,
	HAS_COUNTRY = 1 << 11,
	HAS_NETWORKS = 1 << 12,
	HAS_PROBLEM = 1 << 13,
	HAS_ROUTES = 1 << 14,
	HAS_NEIGHBOUR = 1 << 15,
	HAS_NEIGHBOUR_QUERIES = 1 << 16,
	HAS_OWN_ASNS = 1 << 17,
	HAS_EXITS = 1 << 18, /* and a weighted histogram */
	/* A row with any of these belongs to the last ROW_SERVICE. */
	OF_A_SERVICE = HAS_COUNTS | HAS_SKETCH | HAS_SOLICIT_COUNTS | HAS_NETWORKS | HAS_ROUTES,
};

unsigned row_fields(enum row_kind kind);

enum solicit_event {
	EVENT_SOLICITED,
	EVENT_CONVERTED,
	EVENT_GIVEN_UP,
	EVENT_DRY_RUN,
	SOLICIT_EVENTS
};

struct solicit_counts {
	uint64_t of[SOLICIT_EVENTS];
};

/* A row of more networks would not fit a page of the database. */
enum { MAX_NETWORKS = 160, QUARTILES = 3 };

/* One of the busiest prefixes of a minute or an hour. */
struct busy_prefix {
	prefix_t prefix;
	uint64_t udp_queries; /* with the further ones over TCP */
	uint32_t samples;
	uint32_t retransmitted;
	uint32_t quartiles_us[QUARTILES]; /* if it has samples */
	uint32_t asn;
	char country[3];
};

/* The busiest ways out of one neighbour's handshakes. */
enum { MAX_EXITS = 64 };

enum exit_count { EXIT_SAMPLES, EXIT_RETRANSMITTED, EXIT_UNFINISHED, EXIT_COUNTS };

struct exit {
	uint16_t neighbour; /* or EXIT_UNNAMED */
	uint64_t of[EXIT_COUNTS];
};

static inline uint64_t exit_handshakes(const struct exit *exit)
{
	return exit->of[EXIT_SAMPLES] + exit->of[EXIT_RETRANSMITTED] + exit->of[EXIT_UNFINISHED];
}

/* In the rows of minutes and periods, `registers` and `asns` are only what is new in the hour. */
struct batch_row {
	enum row_kind kind;
	const char *service;
	int family;
	const char *name;
	uint32_t offset_s; /* of the minute or period in its hour */
	uint64_t observed_ms;
	uint64_t dropped_batches;
	bool is_remainder; /* sums what was over the cap, so it has no AS or prefix */
	uint32_t asn;
	prefix_t prefix;
	char country[3];
	uint32_t neighbour; /* of an AS or a prefix, the one that brought most queries; 0: none */
	uint64_t neighbour_queries; /* of an AS: how many that one brought */
	uint64_t udp_queries;
	uint64_t retransmitted;
	struct row_counters counters;
	const struct histogram *histogram;
	bool sketch_is_lost;
	const hll_register_t *registers;
	size_t register_count;
	uint64_t lost_samples;
	const uint32_t *asns; /* ascending, without AS 0 */
	size_t asn_count;
	struct answer_counts answers;
	/* Each sample counts as its prefix's queries over its samples. */
	const struct histogram *weighted;
	bool lacks_weighted;                /* as in version 1 */
	const struct busy_prefix *networks; /* the busiest first */
	size_t network_count;
	const struct route *routes; /* in ascending order */
	size_t route_count;
	float route_threshold;    /* 0 if no route was left out */
	const struct exit *exits; /* in ascending order */
	size_t exit_count;
	struct solicit_counts solicit_counts;
	const char *message; /* of a problem, whose kind is the name */
	int64_t since_s;
};

/* UDP queries, further queries, samples and retransmitted handshakes. */
uint64_t row_queries(const struct batch_row *row);

/* Whether some of a service's UDP queries passed the sensor by, so that their number is unknown. */
static inline bool row_hides_queries(const struct batch_row *row)
{
	return row->counters.of[COUNTER_HIDDEN_MS] > 0;
}

/* Writing: begin in an empty buffer, add rows, end. */
void batch_begin(struct buffer *batch, const struct batch_header *header);
void batch_add_row(struct buffer *batch, const struct batch_row *row);
void batch_end(struct buffer *batch);

struct batch_reader {
	struct batch_header header;
	bool is_too_new; /* after a failure: a later release wrote it */
	uint32_t version;
	struct reader bytes;
	const char *service;
	int family;
	struct histogram *histogram;
	struct histogram *weighted;
	uint32_t *asns;
	size_t asn_capacity;
	hll_register_t registers[SKETCH_REGISTERS];
	struct busy_prefix networks[MAX_NETWORKS];
	struct route routes[MAX_ROUTES];
	struct exit exits[MAX_EXITS];
};

/* Checks the version and the checksum. The bytes must outlive the reader. */
int batch_open(struct batch_reader *reader, const struct buffer *batch, struct error *error);
/* Returns 1 with a row that is valid until the next call, 0 at the end, or -1. */
int batch_next(struct batch_reader *reader, struct batch_row *row, struct error *error);
void batch_close(struct batch_reader *reader);

char *part_id_format(const uint8_t part[PART_ID_SIZE], char text[PART_ID_TEXT_SIZE]);
