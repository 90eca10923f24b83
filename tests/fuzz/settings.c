/* Any file as a settings file, with an option of each type. */
#include "input/settings.h"
#include "sensor/ports.h"
#include "store/database.h"
#include "window/ignored.h"
#include "window/services.h"

#include <assert.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

struct values {
	char *site;
	char *db;
	struct string_list services;
	struct string_list ports;
	struct string_list ignored;
	int64_t numbers[4];
	double share;
	int hook;
	bool mirror;
};

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "fuzz",
	.options =
		(const struct option_spec[]){
			{"site", OPTION_TEXT, AT(site), "NAME", .check = name_check},
			{"db", OPTION_TEXT, AT(db), "CONNINFO", .check = conninfo_check},
			{"service", OPTION_LIST, AT(services), "SPEC", .check = service_check},
			{"port", OPTION_LIST, AT(ports), "N", .check = port_check},
			{"ignore-client", OPTION_LIST, AT(ignored), "PREFIX",
                         .check = ignored_client_check},
			{"count", OPTION_NUMBER, AT(numbers[0]), "N", .minimum = "1"},
			{"wait", OPTION_DURATION, AT(numbers[1]), "TIME", .maximum = "1w"},
			{"size", OPTION_SIZE, AT(numbers[2]), "SIZE", .help = ""},
			{"from", OPTION_TIME, AT(numbers[3]), "T", .help = ""},
			{"share", OPTION_REAL, AT(share), "X", .help = ""},
			{"hook", OPTION_CHOICE, AT(hook), "auto|xdp|tc", .help = ""},
			{"mirror", OPTION_FLAG, AT(mirror), .help = ""},
			{0},
		},
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};
	struct error error = {""};
	int fd = memfd_create("settings", 0);
	char *path = xasprintf("/proc/self/fd/%d", fd);

	if (write(fd, data, size) == (ssize_t)size && settings_read(&options, path, &error) < 0)
		assert(strstr(error.text, path));
	options_free(&options);
	free(path);
	close(fd);
	return 0;
}
