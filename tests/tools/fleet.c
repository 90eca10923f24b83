/* Simulates a ccTLD's anycast fleet, and sends its traffic through the daemon's own windows and
 * batches into a database. At scale 1 an hour is the design's fleet hour. It sends no packet. */
#include "base/clock.h"
#include "base/log.h"
#include "base/options.h"
#include "bpf/answers.h"
#include "store/submit.h"
#include "window/windows.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

enum { SITES = 24, SERVERS = 2 * SITES, SERVICES = 4, MINUTES = 60 };
/* By rank. The global ASes have prefixes in every country. */
enum { POLARIZED_AS = 1, GLOBAL_ASES = 3, DETOURED_AS = 4, AMSTERDAM = 0, SAO_PAULO = 4 };
enum { UNITED_STATES = 1, CHINA = SITES };
#define FIRST_ASN 4200000000U
/* A prefix with more queries an hour asks in every minute, and uses TCP. */
enum { BUSY_QUERIES = 200 };
#define QUERIES_AN_HOUR (18000.0 * HOUR_S)

/* The first SITES have a site. */
static const struct place {
	const char *site, *country;
	double latitude, longitude;
} places[] = {
	{"ams", "NL", 52, 5},    {"iad", "US", 39, -77},  {"nrt", "JP", 36, 140},
	{"syd", "AU", -34, 151}, {"gru", "BR", -23, -46}, {"jnb", "ZA", -26, 28},
	{"sin", "SG", 1, 104},   {"bom", "IN", 19, 73},   {"fra", "DE", 50, 9},
	{"lhr", "GB", 51, 0},    {"cdg", "FR", 49, 3},    {"yyz", "CA", 44, -80},
	{"arn", "SE", 60, 18},   {"mad", "ES", 40, -4},   {"mxp", "IT", 46, 9},
	{"waw", "PL", 52, 21},   {"icn", "KR", 37, 126},  {"scl", "CL", -33, -71},
	{"mex", "MX", 19, -99},  {"dxb", "AE", 25, 55},   {"ist", "TR", 41, 29},
	{"vie", "AT", 48, 17},   {"akl", "NZ", -37, 175}, {"nbo", "KE", -1, 37},
	{NULL, "CN", 31, 112},   {NULL, "BE", 51, 4},     {NULL, "DK", 56, 13},
	{NULL, "CH", 47, 9},     {NULL, "CZ", 50, 14},    {NULL, "UA", 50, 31},
	{NULL, "RO", 44, 26},    {NULL, "PT", 39, -9},    {NULL, "AR", -35, -58},
	{NULL, "ID", -6, 107},   {NULL, "TH", 14, 101},   {NULL, "TW", 25, 121},
};

/* Each service runs at the first so many sites. */
static const int sites_of_service[SERVICES] = {8, 18, 24, 12};

struct values {
	char *db;
	double scale;
	int64_t from;
	int64_t hours;
	int64_t server;
	bool whole_hours;
	bool keep_open;
};

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "fleet",
	.about = "Prints, as JSON, what it sent and how long the database took.",
	.options =
		(const struct option_spec[]){
			{"db", OPTION_TEXT, AT(db), "CONNINFO", .help = "the database"},
			{"scale", OPTION_REAL, AT(scale), "X", .fallback = "0.01",
                         .minimum = "0.001", .maximum = "2", .help = "1 is 42,000 ASes"},
			{"from", OPTION_TIME, AT(from), "TIME", .help = "the first hour",
                         .fallback = "1h"},
			{"hours", OPTION_NUMBER, AT(hours), "N", .help = "how many",
                         .fallback = "1"},
			{"server", OPTION_NUMBER, AT(server), "N", .maximum = "48",
                         .help = "only this one of the 48 servers"},
			{"whole-hours", OPTION_FLAG, AT(whole_hours),
                         .help = "one batch an hour, as from captures; it is quicker"},
			{"keep-open", OPTION_FLAG, AT(keep_open),
                         .help = "leave the last hour running"},
			{0},
		},
};

struct client_prefix {
	uint32_t rank; /* of its AS, from 1 */
	uint8_t place;
	uint8_t family;
	float queries; /* an hour, at each service */
};

struct minute {
	struct observation *observations;
	size_t count, capacity;
};

static struct values values;
static struct error error;
static struct client_prefix *prefixes;
static size_t prefix_count;
static double distance_ms[ARRAY_LENGTH(places)][SITES];
static int nearest[ARRAY_LENGTH(places)][SERVICES];
static struct {
	uint64_t queries, samples, batches;
	int64_t submit_ns;
} sent;

static void need(bool holds)
{
	if (!holds) {
		log_error("%s", error.text);
		exit(EXIT_FAILURE);
	}
}

/* In [0, 1), and always the same for the same arguments. */
static double chance(uint64_t a, uint64_t b)
{
	return (double)(sketch_scramble(sketch_scramble(a + 1) + b) >> 11) / (1ULL << 53);
}

static double rtt_ms_between(const struct place *a, const struct place *b)
{
	double radian = M_PI / 180;
	double cosine = sin(a->latitude * radian) * sin(b->latitude * radian) +
	                cos(a->latitude * radian) * cos(b->latitude * radian) *
	                        cos((a->longitude - b->longitude) * radian);

	return 2 + acos(fmin(cosine, 1)) * 6371 / 75;
}

static void map_distances(void)
{
	for (size_t place = 0; place < ARRAY_LENGTH(places); place++) {
		double *row = distance_ms[place];

		for (int site = 0; site < SITES; site++) {
			row[site] = rtt_ms_between(&places[place], &places[site]) +
			            (place == CHINA ? 110 : 0);
			for (int service = 0; service < SERVICES; service++) {
				if (site < sites_of_service[service] &&
				    row[site] < row[nearest[place][service]])
					nearest[place][service] = site;
			}
		}
	}
}

static int random_place(double draw)
{
	size_t count = ARRAY_LENGTH(places);

	return (int)(pow(draw, 1.5) * (double)count);
}

static double zipf_sum(size_t count, double exponent)
{
	double sum = 0;

	for (size_t rank = 1; rank <= count; rank++)
		sum += pow((double)rank, -exponent);
	return sum;
}

/* As at .nl, ten ASes send half of the queries, and a sixth of the ASes have IPv6. */
static void make_prefixes(void)
{
	size_t ases = (size_t)(42000 * values.scale), capacity = 0;
	double all_queries = QUERIES_AN_HOUR * values.scale / SERVICES / zipf_sum(ases, 1.2);
	double all_prefixes = 400000 * values.scale / zipf_sum(ases, 0.75);

	for (uint32_t rank = 1; rank <= ases; rank++) {
		size_t count = (size_t)fmax(1, all_prefixes * pow(rank, -0.75));
		double queries = all_queries * pow(rank, -1.2) / zipf_sum(count, 0.8);
		bool has_ipv6 = rank <= ases / 6;
		int home = rank % 20 == 7 ? CHINA : random_place(chance(rank, 1));

		prefixes =
			array_reserve(prefixes, &capacity, prefix_count + count, sizeof(*prefixes));
		for (size_t i = 0; i < count; i++, prefix_count++)
			prefixes[prefix_count] = (struct client_prefix){
				.rank = rank,
				.place = rank <= GLOBAL_ASES ? random_place(chance(prefix_count, 2))
			                 : rank == DETOURED_AS ? UNITED_STATES
			                                       : home,
				.family = has_ipv6 && i % 4 == 1 ? 6 : 4,
				.queries = (float)(queries * pow((double)i + 1, -0.8)),
			};
	}
}

/* In 240.0.0.0/4 and 2001:db8::/32, which belong to nobody. */
static struct address client_address(size_t index, uint8_t host)
{
	if (prefixes[index].family == 4)
		return address_from_v4(htobe32(0xf0000000 | index << 8 | host));
	return (struct address){.words = {htobe32(0x20010db8), htobe32(index << 8),
	                                  host == 255 ? UINT32_MAX : 0,
	                                  host == 255 ? UINT32_MAX : htobe32(host)}};
}

static struct asmap *make_as_table(void)
{
	char path[] = "/tmp/anyrtt-fleet-XXXXXX", first[ADDRESS_TEXT_SIZE], last[ADDRESS_TEXT_SIZE];
	FILE *table = fdopen(mkstemp(path), "w");

	error_set(&error, "cannot write %s", path);
	need(table != NULL);
	for (size_t i = 0; i < prefix_count; i++) {
		struct address low = client_address(i, 0);
		struct address high = prefix_last_address(prefix_of(&low));

		fprintf(table, "%s\t%s\t%u\t%s\tNETWORK-%u\n", address_format(&low, first),
		        address_format(&high, last), FIRST_ASN + prefixes[i].rank,
		        places[prefixes[i].place].country, prefixes[i].rank);
	}
	need(fclose(table) == 0);

	struct asmap *map = asmap_open(&(struct string_list){(char *[]){path}, 1}, &error);

	unlink(path);
	need(map != NULL);
	return map;
}

/* The nearest site, but for the faults that are planted. A small AS stays on one server. */
static int server_of(size_t index, int service)
{
	const struct client_prefix *prefix = &prefixes[index];
	int site = nearest[prefix->place][service];

	if (prefix->rank == POLARIZED_AS && service == 0)
		site = AMSTERDAM;
	if (prefix->rank == DETOURED_AS && service == 1 && prefix->family == 6)
		site = SAO_PAULO;
	return site * 2 +
	       (chance(prefix->rank < 2000 * values.scale ? index : prefix->rank, 3) < 0.5);
}

static void observe(struct minute *minute, struct observation observation)
{
	minute->observations = array_reserve(minute->observations, &minute->capacity,
	                                     minute->count + 1, sizeof(observation));
	minute->observations[minute->count++] = observation;
	if (observation.kind == OBSERVED_ANSWERS || observation.kind == OBSERVED_UNFINISHED)
		return;
	sent.queries += observation.kind == OBSERVED_QUERIES ? observation.value : 1;
	sent.samples += observation.kind == OBSERVED_SAMPLE;
}

static struct address service_address(int service, int family)
{
	char text[ADDRESS_TEXT_SIZE];
	struct address address;

	snprintf(text, sizeof(text), family == 4 ? "192.0.2.%d" : "3fff::%d", service + 1);
	need(address_parse(text, &address));
	return address;
}

/* Small ASes and quiet prefixes skip hours. */
static bool is_active(size_t index, int service, int64_t hour_s)
{
	const struct client_prefix *prefix = &prefixes[index];

	return chance(prefix->rank, hour_s + service) < 0.33 + 800 * values.scale / prefix->rank &&
	       chance(index + FIRST_ASN, hour_s + service) < 0.4 + prefix->queries / 100;
}

/* Every query is answered, and an eighth of them with NXDOMAIN. */
static struct observation answers_to(struct observation queries, uint64_t draw)
{
	queries.kind = OBSERVED_ANSWERS;
	queries.answer_code = chance(draw, 15) < 0.125 ? RCODE_NXDOMAIN : 0;
	return queries;
}

/* Counting noise, which shrinks with the count, and the tenth by which any resolver varies. */
static uint32_t noisy_count(double mean, uint64_t draw)
{
	double normal = sqrt(-2 * log(1 - chance(draw, 16))) * cos(2 * M_PI * chance(draw, 17));

	return (uint32_t)fmax(1, round(mean + normal * sqrt(mean + 0.01 * mean * mean)));
}

static struct observation handshake_of(struct observation seen, double base_ms, uint64_t draw)
{
	double queueing = -log(1 - chance(draw, 11)) * (chance(draw, 12) < 0.03 ? 1 : 0.04);
	double fate = chance(draw, 14);

	seen.kind = OBSERVED_SAMPLE;
	seen.value = (uint32_t)(base_ms * (1 + queueing) * 1000);
	if (fate >= 0.013)
		return seen;
	seen.kind = fate < 0.01 ? OBSERVED_RETRANSMITTED : OBSERVED_UNFINISHED;
	seen.value = 1;
	return seen;
}

/* One hour of one prefix at one service. A fifth of the quiet prefixes use TCP too. */
static void observe_prefix(struct minute *minutes, size_t index, int service, int64_t hour_s)
{
	const struct client_prefix *prefix = &prefixes[index];
	uint64_t draw = sketch_scramble(hour_s ^ (index * SERVICES + service) << 32);
	bool is_busy = prefix->queries > BUSY_QUERIES;
	double tide = 1 + 0.3 * sin((double)(hour_s % DAY_S) * 2 * M_PI / DAY_S);
	uint32_t queries = (uint32_t)ceil(prefix->queries * tide * (0.8 + 0.4 * chance(draw, 5)));
	uint32_t bursts = (uint32_t)fmin(ceil(sqrt(queries)), 300);
	double resolvers = fmin(4 + sqrtf(prefix->queries), 200);
	bool uses_tcp = is_busy || chance(index, 6) < 0.2;
	int handshakes = uses_tcp ? (int)(queries * 0.07 + chance(draw, 7)) : 0;
	double base_ms = distance_ms[prefix->place][server_of(index, service) / 2] +
	                 10 * chance(prefix->rank, 8) + 4 * chance(index, 9);
	struct observation seen = {.server = service_address(service, prefix->family),
	                           .kind = OBSERVED_QUERIES};

	if (is_busy)
		bursts = (bursts + MINUTES - 1) / MINUTES * MINUTES;
	for (uint32_t i = 0; i < bursts + handshakes; i++, draw++) {
		struct minute *minute = &minutes[(int)(chance(draw, 4) * MINUTES)];

		seen.client = client_address(index, (uint8_t)(1 + chance(draw, 13) * resolvers));
		if (i >= bursts) {
			observe(minute, handshake_of(seen, base_ms, draw));
			continue;
		}
		seen.value = queries / bursts;
		if (is_busy) {
			minute = &minutes[i % MINUTES];
			seen.value = noisy_count((double)queries / bursts, draw);
		}
		observe(minute, seen);
		observe(minute, answers_to(seen, draw));
	}
}

static void submit(void *database, const struct batch_header *header, struct buffer *batch,
                   bool is_checkpoint)
{
	struct submission submission = {.batch = batch, .site = header->site};
	int64_t start_ns = clock_monotonic_ns();

	if (!is_checkpoint) {
		need(submit_batch(database, &submission, &error) == SUBMIT_APPLIED);
		sent.submit_ns += clock_monotonic_ns() - start_ns;
		sent.batches++;
	}
	buffer_free(batch);
}

static void run_hour(const struct windows_config *config, int server, int64_t hour_s, bool closes)
{
	struct minute minutes[MINUTES] = {0};
	struct windows *windows = windows_new(config, hour_s);

	for (size_t index = 0; index < prefix_count; index++) {
		for (int service = 0; service < SERVICES; service++) {
			if (server_of(index, service) == server &&
			    is_active(index, service, hour_s))
				observe_prefix(minutes, index, service, hour_s);
		}
	}
	for (int64_t i = 0; i < MINUTES; i++) {
		windows_advance(windows, hour_s + i * MINUTE_S);
		windows_add(windows, minutes[i].observations, minutes[i].count);
		windows_add_observed(windows, MINUTE_S * 1000ULL);
		free(minutes[i].observations);
	}
	if (closes)
		windows_seal(windows);
	windows_free(windows);
}

static void run_fleet(struct windows_config *config)
{
	for (int64_t hour = 0; hour < values.hours; hour++) {
		for (int server = 0; server < SERVERS; server++) {
			config->site = places[server / 2].site;
			config->server = server % 2 ? "two" : "one";
			if (values.server == 0 || values.server == server + 1)
				run_hour(config, server, (values.from / HOUR_S + hour) * HOUR_S,
				         !values.keep_open || hour < values.hours - 1);
		}
	}
}

int main(int argc, char **argv)
{
	struct options options = {.usage = &usage, .values = &values};
	char *names[SERVICES] = {"ns1=192.0.2.1,3fff::1", "ns2=192.0.2.2,3fff::2",
	                         "ns3=192.0.2.3,3fff::3", "ns4=192.0.2.4,3fff::4"};
	struct services services;

	need(options_parse(&options, argc, argv, &error) == 0);
	if (options.wants_help) {
		usage_print(&usage, stdout);
		return EXIT_SUCCESS;
	}
	options_apply_defaults(&options);
	need(services_parse(&services, &(struct string_list){names, SERVICES}, &error) == 0);
	map_distances();
	make_prefixes();

	struct windows_config config = {
		.traits = values.whole_hours ? WINDOWS_CAPTURE : WINDOWS_LIVE,
		.services = &services,
		.asmap = make_as_table(),
		.sink = submit,
		.sink_context = database_connect(values.db, &error),
	};

	need(config.sink_context != NULL);
	run_fleet(&config);
	database_close(config.sink_context);
	printf("{\"queries\": %ju, \"samples\": %ju, \"batches\": %ju, \"submit_s\": %.3f}\n",
	       (uintmax_t)sent.queries, (uintmax_t)sent.samples, (uintmax_t)sent.batches,
	       (double)sent.submit_ns / NS_PER_S);
	return EXIT_SUCCESS;
}
