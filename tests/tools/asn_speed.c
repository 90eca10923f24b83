/* Prints the nanoseconds for a lookup of a random IPv4 address in a table: by anyrtt, and with
 * "libloc" as the second argument by libloc's own function. */
#include "asmap/asmap.h"
#include "base/clock.h"
#include "base/map.h"

#include <libloc/libloc.h>

#include <libloc/database.h>
#include <stdlib.h>
#include <time.h>

enum { LOOKUPS = 1000000 };

static int64_t cpu_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

static int64_t time_asmap(char *path)
{
	struct error error;
	struct asmap *map = asmap_open(&(struct string_list){&path, 1}, &error);
	int64_t start = cpu_ns();

	if (!map)
		return -1;
	for (uint64_t i = 0; i < LOOKUPS; i++) {
		struct address address = address_from_v4((uint32_t)hash_mix(i));
		struct as_answer answer;

		asmap_lookup(map, &address, &answer);
	}
	return cpu_ns() - start;
}

static int64_t time_libloc(const char *path)
{
	FILE *file = fopen(path, "re");
	struct loc_database *database;
	struct loc_ctx *context;

	if (!file || loc_new(&context) != 0 || loc_database_new(context, &database, file) != 0)
		return -1;

	int64_t start = cpu_ns();

	for (uint64_t i = 0; i < LOOKUPS; i++) {
		struct address address = address_from_v4((uint32_t)hash_mix(i));
		struct loc_network *network = NULL;

		if (loc_database_lookup(database, (struct in6_addr *)&address, &network) == 0 &&
		    network)
			loc_network_unref(network);
	}
	return cpu_ns() - start;
}

int main(int argc, char **argv)
{
	if (argc < 2)
		return EXIT_USAGE;

	int64_t ns = argc > 2 ? time_libloc(argv[1]) : time_asmap(argv[1]);

	printf("%.0f\n", (double)ns / LOOKUPS);
	return ns < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
