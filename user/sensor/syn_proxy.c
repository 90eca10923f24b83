#include "sensor/syn_proxy.h"

#include <sys/param.h>

enum {
	/* 200 km of fibre, there and back. */
	NEAR_US = 2000,
	/* More than the giants and clouds that one data centre holds, with nobody else in between.
	 */
	FEWEST_ASES = 10,
	FEWEST_CONTINENTS = 3,
	/* A proxy is late now and then. The verdict ends when four samples in a hundred are far. */
	MOST_TRUST = 100,
	COST_OF_A_FAR_SAMPLE = 25,
	MOST_SERVERS = 4096,
};

struct run {
	int64_t start_ns;
	int trust; /* above 0 while it is taken for a proxy's */
	unsigned samples;
	unsigned as_count;
	unsigned continents; /* a bit for each */
	uint32_t asns[FEWEST_ASES];
	struct address first_clients[FEWEST_ASES];
};

/* The countries with the most networks are enough. Those that lie within reach of another
 * continent, such as Turkey and Morocco, are left out. */
static const char *const continents[] = {
	"AT BE BG BY CH CZ DE DK EE ES FI FR GB GR HR HU IE IS IT LT LU LV MD NL NO PL PT RO RS SE SI SK UA",
	"BD CN HK ID IN IR JP KH KR LK MM MN MY NP PH PK SG TH TW VN AE SA KZ UZ",
	"CA CR DO GT MX PR US",
	"AR BO BR CL CO EC PE PY UY VE",
	"AO BW CI CM ET GH KE MU MZ NG RW SN TZ UG ZA ZM ZW",
	"AU FJ NZ PG",
};

static unsigned continent_bit(const char *country)
{
	for (size_t i = 0; country[0] && i < ARRAY_LENGTH(continents); i++) {
		if (strstr(continents[i], country))
			return 1U << i;
	}
	return 0;
}

void syn_proxy_init(struct syn_proxy *proxy)
{
	*proxy = (struct syn_proxy){0};
	map_init(&proxy->runs, sizeof(struct run));
	map_init(&proxy->onsets, 0);
}

void syn_proxy_free(struct syn_proxy *proxy)
{
	map_clear(&proxy->runs);
	map_clear(&proxy->onsets);
}

void syn_proxy_rewind(struct syn_proxy *proxy)
{
	map_clear(&proxy->runs);
	proxy->proxied = 0;
}

static void add_client(struct run *run, struct asmap *asmap, const struct address *client)
{
	struct as_answer answer;
	unsigned place = 0;

	asmap_lookup(asmap, client, &answer);
	run->continents |= continent_bit(answer.country);
	while (place < run->as_count && run->asns[place] != answer.asn)
		place++;
	if (place == run->as_count && place < FEWEST_ASES && answer.asn != 0)
		run->asns[run->as_count++] = answer.asn;
}

/* Most runs are short, so no client is looked up before there could be enough of them. */
static bool proves_proxy(struct run *run, struct asmap *asmap, const struct address *client)
{
	if (run->samples == FEWEST_ASES) {
		add_client(run, asmap, client);
	} else {
		run->first_clients[run->samples++] = *client;
		for (unsigned i = 0; run->samples == FEWEST_ASES && i < FEWEST_ASES; i++)
			add_client(run, asmap, &run->first_clients[i]);
	}
	return run->as_count == FEWEST_ASES &&
	       __builtin_popcount(run->continents) >= FEWEST_CONTINENTS;
}

static void add_near(struct syn_proxy *proxy, struct run *run, struct asmap *asmap,
                     const struct observation *sample, int64_t time_ns)
{
	if (run->trust > 0) {
		run->trust = MIN(run->trust + 1, MOST_TRUST);
		return;
	}
	if (run->samples == 0)
		run->start_ns = time_ns;

	uint64_t onset = address_hash(&sample->server, run->start_ns);

	if (!map_find(&proxy->onsets, onset) && !proves_proxy(run, asmap, &sample->client))
		return;
	run->trust = MOST_TRUST;
	if (time_ns != 0)
		map_get(&proxy->onsets, onset);
}

static void add_far(struct run *run)
{
	run->trust = MAX(run->trust - COST_OF_A_FAR_SAMPLE, 0);
	run->samples = 0;
	run->as_count = 0;
	run->continents = 0;
}

bool syn_proxy_judge(struct syn_proxy *proxy, struct asmap *asmap, const struct observation *sample,
                     int64_t time_ns)
{
	uint64_t key = address_hash(&sample->server, 0);
	struct run *run = map_find(&proxy->runs, key);
	bool is_near = sample->value < NEAR_US;

	if (!run && (!is_near || proxy->runs.count == MOST_SERVERS))
		return false;
	if (!run)
		run = map_add(&proxy->runs, key);
	if (is_near)
		add_near(proxy, run, asmap, sample, time_ns);
	else
		add_far(run);
	if (run->trust == 0)
		return false;
	proxy->proxied++;
	proxy->server = sample->server;
	return true;
}
