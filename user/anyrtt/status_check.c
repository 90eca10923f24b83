#include "anyrtt/status_check.h"

#include "anyrtt/daemon_status.h"
#include "base/clock.h"
#include "base/utf8.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define PROBLEM "problem:"

/* A batch leaves each minute. The spool bridges a shorter outage, such as a database's restart. */
enum { DELIVERY_PATIENCE_S = 5 * MINUTE_S };

struct findings {
	struct string_list critical;
	struct string_list warnings;
};

static const char *text_of(const json_t *value)
{
	return json_is_string(value) ? json_string_value(value) : "";
}

static int64_t number_named(const json_t *facts, const char *name)
{
	return json_integer_value(daemon_status_value(facts, name));
}

/* Nagios takes what follows a '|' for performance data. */
static void add(struct string_list *list, const char *label, const char *detail)
{
	char *line = xasprintf("%s%s%s", label, *detail ? ": " : "", detail);

	utf8_make_printable(line);
	for (char *bar = strchr(line, '|'); bar; bar = strchr(bar, '|'))
		*bar = '/';
	string_list_add(list, line);
	free(line);
}

static bool is_delivery_overdue(const json_t *facts)
{
	int64_t last_s = number_named(facts, "last_delivery_timestamp_seconds");
	int64_t waited_s = number_named(facts, "uptime_seconds");

	if (last_s)
		waited_s = clock_utc_ns() / NS_PER_S - last_s;
	return waited_s > DELIVERY_PATIENCE_S;
}

static void judge_database(struct findings *findings, const json_t *facts, const char *state,
                           const char *detail)
{
	if (strcmp(state, "none") == 0)
		add(&findings->warnings, "no database is set, so batches stay in the spool", "");
	else if (is_delivery_overdue(facts))
		add(&findings->critical, "nothing was delivered for over 5 minutes", detail);
	else if (strcmp(state, "failing") == 0)
		add(&findings->warnings, "cannot deliver", detail);
}

static void judge(struct findings *findings, const json_t *facts, const json_t *fact)
{
	const char *name = text_of(json_object_get(fact, "name"));
	const char *value = text_of(json_object_get(fact, "value"));
	const char *meaning = text_of(json_object_get(fact, "meaning"));

	/* Any stranger who sends wrapped queries can cause the first, and the second leaves the
	 * RTTs. */
	if (strcmp(name, PROBLEM "closed_tunnel") == 0 ||
	    strcmp(name, PROBLEM "hidden_queries") == 0)
		add(&findings->warnings, name, meaning);
	else if (strncmp(name, PROBLEM, strlen(PROBLEM)) == 0)
		add(&findings->critical, name, meaning);
	else if (strcmp(name, "spool") == 0 && strcmp(value, "failing") == 0)
		add(&findings->warnings, "the spool is failing", meaning);
	else if (strcmp(name, "database") == 0)
		judge_database(findings, facts, value, meaning);
}

static void print_performance(const json_t *facts)
{
	static const struct {
		const char *name;
		const char *unit;
	} figures[] = {
		{"samples", "c"},      {"delivered", "c"},   {"spool_dropped", "c"},
		{"spool_batches", ""}, {"spool_bytes", "B"},
	};

	printf(" |");
	for (size_t i = 0; i < ARRAY_LENGTH(figures); i++)
		printf(" %s=%lld%s", figures[i].name,
		       (long long)number_named(facts, figures[i].name), figures[i].unit);
	putchar('\n');
}

static void print_lines(const char *label, const struct string_list *lines, const json_t **facts)
{
	for (size_t i = 0; i < lines->count; i++) {
		printf("%s: %s", label, lines->items[i]);
		if (*facts)
			print_performance(*facts);
		else
			putchar('\n');
		*facts = NULL;
	}
}

/* One line for each finding, the worst first. The first also has the performance data. */
static enum check_status report(const struct findings *findings, const json_t *facts)
{
	if (findings->critical.count + findings->warnings.count == 0) {
		printf("OK: anyrttd measures, and %s", number_named(facts, "delivered") > 0
		                                               ? "delivers"
		                                               : "has had nothing to deliver yet");
		print_performance(facts);
		return STATUS_OK;
	}
	print_lines("CRITICAL", &findings->critical, &facts);
	print_lines("WARNING", &findings->warnings, &facts);
	return findings->critical.count > 0 ? STATUS_CRITICAL : STATUS_WARNING;
}

enum check_status status_check(const char *state_dir)
{
	struct findings findings = {0};
	struct error error;
	json_t *facts = daemon_status_ask(state_dir, &error);

	if (!facts && errno == EACCES) {
		printf("UNKNOWN: %s\n", error.text);
		return STATUS_UNKNOWN;
	}
	if (!facts)
		add(&findings.critical, error.text, "");
	for (size_t i = 0; i < json_array_size(facts); i++)
		judge(&findings, facts, json_array_get(facts, i));

	enum check_status status = report(&findings, facts);

	string_list_free(&findings.critical);
	string_list_free(&findings.warnings);
	json_decref(facts);
	return status;
}
