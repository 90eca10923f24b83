/* Feeds a running daemon's XDP program with Zipf queries at a steady rate, through the kernel's
 * test harness: two cores could not also send them. Arguments: the driver's object, the program's
 * id, the family, queries a second, and seconds. Prints how many it fed, and the milliseconds that
 * took. */
#include "tests/tools/driving.h"

#include <sys/param.h>

/* A call waits for RCU to update the XDP dispatcher, maybe for 20 ms. The next makes that up. */
enum { BURST = 2000, LONGEST_BURST = 60000 };

int main(int argc, char **argv)
{
	need(argc == 6, "start without five arguments");

	struct driver driver = driver_load(argv[1]);
	struct load load = {.family = (int)strtol(argv[3], NULL, 10), .port = 53};
	int64_t rate = strtoll(argv[4], NULL, 10);
	int64_t total = rate * strtoll(argv[5], NULL, 10);
	uint64_t seed = clock_utc_ns();
	int64_t fed = 0;

	driver_aim(&driver, true, bpf_prog_get_fd_by_id(strtoul(argv[2], NULL, 10)));

	int64_t start_ns = clock_monotonic_ns();

	while (fed < total) {
		int64_t due_ns = start_ns + fed * NS_PER_S / rate;
		int64_t owed = (clock_monotonic_ns() - due_ns) * rate / NS_PER_S;
		int burst = (int)MIN(MAX(owed, BURST), LONGEST_BURST);

		driver_draw_clients(&driver, burst, true, &seed);
		clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME,
		                &(struct timespec){due_ns / NS_PER_S, due_ns % NS_PER_S}, NULL);
		driver_run(&driver, true, load, burst);
		fed += burst;
	}
	printf("%lld %lld\n", (long long)fed, (clock_monotonic_ns() - start_ns) / NS_PER_MS);
	return EXIT_SUCCESS;
}
