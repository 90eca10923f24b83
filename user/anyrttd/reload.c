/* SIGHUP: reads the settings again and applies them, all or nothing. */
#include "anyrttd/daemon.h"
#include "base/log.h"
#include "input/input.h"

static const char *const fixed_settings[] = {"state-dir",      "hook",      "tc-mode",
                                             "mirror",         "user",      "metrics",
                                             "max-handshakes", "ring-size", "catchment-key-file"};

/* A part has one value of each of these. */
static const char *const settings_of_a_part[] = {"site", "server", "service", "max-prefixes",
                                                 "max-ases"};

/* Only that they open: their contents are checked as they load, on a thread. */
static int check_as_tables(const struct string_list *paths, struct error *error)
{
	for (size_t i = 0; i < paths->count; i++) {
		if (strcmp(paths->items[i], "none") == 0)
			continue;

		struct input *input = input_open(paths->items[i], error);

		if (!input)
			return -1;
		input_close(input);
	}
	return 0;
}

static void apply(struct daemon *daemon, struct config *config)
{
	struct config *old = daemon->config;
	bool part_goes_on = neighbour_names_agree(&config->neighbours, &old->neighbours);

	for (size_t i = 0; i < ARRAY_LENGTH(fixed_settings); i++) {
		if (config_differs(config, daemon->first_config, fixed_settings[i]))
			log_warning("%s has changed, which takes a restart", fixed_settings[i]);
	}
	for (size_t i = 0; i < ARRAY_LENGTH(settings_of_a_part); i++)
		part_goes_on &= !config_differs(config, old, settings_of_a_part[i]);
	daemon->config = config;
	measure_configure_windows(daemon, part_goes_on);
	measure_configure(daemon);
	as_tables_invalidate(&daemon->as_tables);
	spool_set_max_bytes(daemon->spool, config->spool_size);
	delivery_set_target(daemon->delivery, config->db, config->site);
	if (old != daemon->first_config)
		config_free(old);
}

void daemon_reload(struct daemon *daemon)
{
	struct error error;
	struct config *config =
		config_load((int)daemon->arguments.count, daemon->arguments.items, &error);

	/* Right after the start, no tick has yet noted which interfaces a reload gives up. */
	measure_follow_interfaces(daemon);
	if (config &&
	    (!config_differs(config, daemon->config, "asn") ||
	     check_as_tables(&config->asn, &error) == 0) &&
	    interfaces_set(&daemon->interfaces, &config->interfaces, &error) == 0) {
		apply(daemon, config);
		log_info("reloaded the settings");
		return;
	}
	log_error("keeping the old settings: %s", error.text);
	if (config)
		config_free(config);
}
