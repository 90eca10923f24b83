/* Ties the diagnosis to the daemon's settings, and shows its problems. */
#include "anyrttd/daemon.h"

static struct setup setup_of(const struct daemon *daemon)
{
	return (struct setup){
		.host = &daemon->host,
		.interface_names = &daemon->config->interfaces,
		.services = &daemon->config->services,
		.mirror = daemon->first_config->mirror,
		.opens_tunnels = daemon->config->tunnel_sources.count > 0,
	};
}

void problems_check(const struct daemon *daemon)
{
	struct setup setup = setup_of(daemon);

	diagnosis_check(&setup);
}

void problems_open(struct daemon *daemon)
{
	struct setup setup = setup_of(daemon);

	diagnosis_hint(&setup);
	daemon->diagnosis = diagnosis_new(daemon->programs, &daemon->interfaces);
}

void problems_configure(struct daemon *daemon)
{
	struct setup setup = setup_of(daemon);

	host_update(&daemon->host);
	diagnosis_configure(daemon->diagnosis, &setup, daemon->windows);
}

static void add_to_windows(void *windows, const struct observation *observations, size_t count)
{
	windows_add(windows, observations, count);
}

void problems_review(struct daemon *daemon)
{
	diagnosis_review(daemon->diagnosis);
	diagnosis_report_misanswered(daemon->diagnosis,
	                             (struct observer){add_to_windows, daemon->windows});
	diagnosis_report_hidden(daemon->diagnosis, daemon->windows);
	if (diagnosis_misses_a_direction(daemon->diagnosis))
		windows_miss_answers(daemon->windows);
}

void problems_write_metrics(const struct daemon *daemon, struct buffer *out)
{
	const struct problem_list *problems = diagnosis_problems(daemon->diagnosis);
	size_t written = 0;

	for (size_t i = 0; i < problems->count; i++) {
		const struct problem *problem = &problems->items[i];

		if (problem->since_s == 0)
			continue;
		if (written++ == 0)
			buffer_printf(
				out,
				"# HELP anyrtt_problem what keeps the sensor from seeing the traffic\n"
				"# TYPE anyrtt_problem gauge\n");
		buffer_printf(out, "anyrtt_problem{kind=\"%s\",message=\"", problem->kind);
		metrics_add_label_value(out, problem->message.text);
		buffer_printf(out, "\"} 1\n");
	}
}
