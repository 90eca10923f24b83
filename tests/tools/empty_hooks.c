/* Attaches a program that does nothing to both tc hooks of a link, as the daemon attaches its own,
 * until standard input ends. What that costs is the floor of any sensor. Arguments: the driver's
 * object and the link. */
#include "sensor/hook_tc.h"
#include "tests/tools/driving.h"

int main(int argc, char **argv)
{
	struct tc_hook hooks[2] = {0};
	struct error error;
	struct link link;

	need(argc == 3, "start without two arguments");
	need(netlink_get_link(0, argv[2], &link) == 0, "find the link");

	int program_fd = program_named(driver_load(argv[1]).object, "empty_tc");

	for (int is_egress = 0; is_egress < 2; is_egress++)
		need(tc_attach(&hooks[is_egress], &link, is_egress, program_fd, TC_AUTO, &error) ==
		             0,
		     "attach");
	puts("attached");
	fflush(stdout);
	while (getchar() != EOF)
		continue;
	for (int is_egress = 0; is_egress < 2; is_egress++)
		tc_detach(&hooks[is_egress]);
	return EXIT_SUCCESS;
}
