/* The watch judges the present, so of each vantage point it keeps only the latest result of each
 * kind. Earlier results only show which sites used to be reached. */
#include "nodes/watch.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/utf8.h"
#include "nodes/score.h"

#include <stdlib.h>
#include <sys/param.h>

struct latest {
	struct result result;
	struct string_list texts; /* that the result points to */
};

struct watch {
	const struct watch_request *request;
	struct sources sources;
	struct name_index latest;       /* of struct latest, by kind, target and vantage point */
	struct name_index seen_targets; /* numbers the targets for `seen` */
	struct map seen;                /* pairs of a target and a site that it has shown */
	int64_t newest_s;
	struct survey survey;
	struct conclusions conclusions;
	json_t *alerts; /* the critical ones first */
	size_t critical;
};

static const char *keep_text(struct latest *latest, const char *text)
{
	string_list_add(&latest->texts, text);
	return latest->texts.items[latest->texts.count - 1];
}

static void keep_result(struct latest *latest, const struct result *result)
{
	struct result *kept = &latest->result;

	string_list_free(&latest->texts);
	*latest = (struct latest){.result = *result};
	kept->vantage = keep_text(latest, result->vantage);
	kept->target = keep_text(latest, result->target);
	kept->target_name = keep_text(latest, result->target_name);
	kept->control_name = keep_text(latest, result->control_name);
	for (int i = 0; i < RESULT_IDS; i++)
		kept->ids[i] = keep_text(latest, result->ids[i]);
	kept->zones = NULL;
}

static uint64_t seen_key(struct watch *watch, const char *target, uint32_t site)
{
	return pair_key(name_index_add(&watch->seen_targets, target), site);
}

static void take_result(const struct result *result, void *context)
{
	struct watch *watch = context;
	const char *only = watch->sources.target;

	if (result->kind == RESULT_PING || (*only && strcasecmp(result->target, only) != 0))
		return;
	for (int i = 0; i < RESULT_IDS; i++) {
		uint32_t site = *result->ids[i]
		                        ? sites_by_identity(&watch->sources.sites, result->ids[i])
		                        : NOT_FOUND;

		if (site != NOT_FOUND)
			map_get(&watch->seen, seen_key(watch, result->target, site));
	}

	char *name = xasprintf("%d %s %s", result->kind, result->target, result->vantage);
	uint32_t number = name_index_add(&watch->latest, name);
	struct latest *latest = name_index_item(&watch->latest, number);

	if (result->time >= latest->result.time || latest->texts.count == 0)
		keep_result(latest, result);
	watch->newest_s = MAX(watch->newest_s, result->time);
	free(name);
}

struct alert {
	const char *kind;
	bool is_critical;
	const char *site; /* or NULL */
	char *cause;
	char *message;
};

/* An impostor chooses its identity, and Nagios takes what follows a bar for figures. */
static void make_harmless(char *text)
{
	utf8_make_printable(text);
	while ((text = strchr(text, '|')))
		*text = '/';
}

/* It frees the cause and the message. */
static void add_alert(struct watch *watch, const struct service *service, struct alert alert)
{
	make_harmless(alert.cause);
	make_harmless(alert.message);

	json_t *object = json_pack("{ss ss so? so? ss ss ss}", "kind", alert.kind, "service",
	                           service->target, "site", json_string(alert.site), "family",
	                           service->family ? json_integer(service->family) : NULL,
	                           "severity", alert.is_critical ? "critical" : "warning", "cause",
	                           alert.cause, "message", alert.message);

	if (alert.is_critical)
		json_array_insert_new(watch->alerts, watch->critical++, object);
	else
		json_array_append_new(watch->alerts, object);
	free(alert.cause);
	free(alert.message);
}

static const char *node_name(const struct node *node)
{
	if (node->ids.count > 0)
		return node->ids.items[0];
	if (node->routers.count > 0)
		return node->routers.items[0];
	return node->nameless_vantages.items[0];
}

static void check_nodes(struct watch *watch, const struct conclusion *conclusion)
{
	const struct service *service = conclusion->service;
	const char *target = service->target;

	for (uint32_t i = 0; i < conclusion->nodes.count; i++) {
		const struct node *node = &conclusion->nodes.items[i];
		const struct finding *finding = &conclusion->node_findings[i];
		bool is_masquerader = finding->kind == FINDING_MASQUERADE;

		if (!finding->kind)
			continue;
		add_alert(watch, service,
		          (struct alert){
				  .kind = is_masquerader ? "masquerade" : "unlisted_node",
				  .is_critical = is_masquerader,
				  .cause = xasprintf("node:%s", node_name(node)),
				  .message = xasprintf(
					  "%s answers for %s at %u of %u vantage points: %s.",
					  is_masquerader ? "A masquerader" : "An unlisted node",
					  target, node->vantages, service->vantages.count,
					  finding->evidence),
			  });
	}
}

/* A site whose every identity counts for another cannot be seen, so it is never missed. */
static bool should_be_reached(struct watch *watch, const struct service *service, uint32_t number)
{
	const struct site *site = sites_get(&watch->sources.sites, number);

	if (!site_is_expected(service, site) ||
	    (site->has_shared_identity && !site->has_own_identity))
		return false;
	return watch->request->expectation == EXPECT_LISTED ||
	       map_find(&watch->seen, seen_key(watch, service->target, number));
}

static void check_sites(struct watch *watch, const struct conclusion *conclusion)
{
	const struct service *service = conclusion->service;
	const struct sites *sites = &watch->sources.sites;
	struct score score = score_service(conclusion, sites);

	for (uint32_t i = 0; i < sites->all.count; i++) {
		const char *site = sites->all.names[i];

		if (score.vantages_by_site[i] > 0 || !should_be_reached(watch, service, i))
			continue;
		add_alert(watch, service,
		          (struct alert){
				  .kind = "site_unreached",
				  .site = site,
				  .cause = xasprintf("site:%s", site),
				  .message = xasprintf(
					  "None of %u vantage points reaches the site %s at %s.",
					  service->vantages.count, site, service->target),
			  });
	}
	free(score.vantages_by_site);
}

static bool has_named_node(const struct conclusion *conclusion)
{
	for (uint32_t i = 0; i < conclusion->nodes.count; i++) {
		if (conclusion->nodes.items[i].ids.count > 0)
			return true;
	}
	return false;
}

/* Silence is not health: a target that shows no identity cannot be watched. */
static int judge(struct watch *watch, struct error *error)
{
	struct survey *survey = &watch->survey;
	uint32_t with_identity = 0;

	for (uint32_t i = 0; i < watch->latest.count; i++) {
		const struct latest *latest = name_index_item(&watch->latest, i);

		survey_add(&latest->result, survey);
	}
	watch->conclusions = conclusions_draw(survey);
	conclusions_log_warnings(&watch->conclusions);
	if (survey->services.count == 0)
		return fail(error, "there is no DNS result for that target and period");
	for (uint32_t i = 0; i < survey->services.count; i++) {
		const struct conclusion *conclusion = &watch->conclusions.items[i];
		const char *target = conclusion->service->target;

		if (has_named_node(conclusion)) {
			with_identity++;
			check_nodes(watch, conclusion);
			check_sites(watch, conclusion);
			continue;
		}
		add_alert(
			watch, conclusion->service,
			(struct alert){
				.kind = "target_unseen",
				.cause = xasprintf("service:%s", target),
				.message = xasprintf(
					"No vantage point gets an identity from %s, other than a proxy's.",
					target),
			});
	}
	if (with_identity == 0)
		return fail(error, "no vantage point gets an identity, other than a proxy's");
	return 0;
}

static enum check_status status_of(const struct watch *watch)
{
	if (watch->critical > 0)
		return STATUS_CRITICAL;
	return json_array_size(watch->alerts) > 0 ? STATUS_WARNING : STATUS_OK;
}

/* Nagios shows the first line alone. */
static void print_headline(const struct watch *watch, const char *at)
{
	size_t count = json_array_size(watch->alerts);

	if (count == 0) {
		printf("OK: no alert from %u vantage points at %s\n", watch->survey.vantages.count,
		       at);
		return;
	}
	printf("%s: %zu %s at %s. ", watch->critical ? "CRITICAL" : "WARNING", count,
	       count == 1 ? "alert" : "alerts", at);
	puts(record_text(json_array_get(watch->alerts, 0), "message"));
}

static int print_alerts(const struct watch *watch, struct error *error)
{
	static const struct column columns[] = {
		{"kind", COLUMN_TEXT},     {"service", COLUMN_TEXT},  {"site", COLUMN_TEXT},
		{"family", COLUMN_NUMBER}, {"severity", COLUMN_TEXT}, {"cause", COLUMN_TEXT},
		{"message", COLUMN_TEXT},
	};
	enum format format = watch->request->format;
	const json_t *alert;
	size_t row;

	if (format == FORMAT_TABLE && json_array_size(watch->alerts) == 0)
		return 0;

	struct table *table = table_new(stdout, format, columns, ARRAY_LENGTH(columns));

	json_array_foreach (watch->alerts, row, alert) {
		for (size_t i = 0; i < ARRAY_LENGTH(columns); i++) {
			const json_t *value = json_object_get(alert, columns[i].name);

			if (json_is_integer(value))
				table_cellf(table, "%d", (int)json_integer_value(value));
			else
				table_cell(table, json_string_value(value));
		}
	}
	return table_finish(table, error);
}

static enum check_status report(const struct watch *watch)
{
	enum check_status status = status_of(watch);
	char at[TIME_TEXT_SIZE];
	struct error error;

	time_format(watch->newest_s, at);
	if (watch->request->format == FORMAT_TABLE)
		print_headline(watch, at);
	if (print_alerts(watch, &error) < 0) {
		cli_failure(&error);
		status = STATUS_UNKNOWN;
	}
	if (!notify_all(&watch->request->receivers, watch->alerts, NULL, at))
		status = STATUS_UNKNOWN;
	return status;
}

static enum check_status report_failure(const struct watch_request *request, struct error *error)
{
	char now[TIME_TEXT_SIZE];

	if (request->format == FORMAT_TABLE)
		puts("UNKNOWN: the check failed");
	cli_failure(error);
	error_set(error, "anyrtt cannot check the nodes: %s", error->text);
	utf8_make_printable(error->text);
	notify_failure(&request->receivers, error->text,
	               time_format(clock_utc_ns() / NS_PER_S, now));
	return STATUS_UNKNOWN;
}

static void free_watch(struct watch *watch)
{
	for (uint32_t i = 0; i < watch->latest.count; i++) {
		struct latest *latest = name_index_item(&watch->latest, i);

		string_list_free(&latest->texts);
	}
	name_index_free(&watch->latest);
	name_index_free(&watch->seen_targets);
	map_clear(&watch->seen);
	conclusions_free(&watch->conclusions);
	survey_free(&watch->survey);
	sources_free(&watch->sources);
	json_decref(watch->alerts);
}

enum check_status watch_nodes(const struct watch_request *request)
{
	struct watch watch = {.request = request, .alerts = json_array()};
	struct error error;

	name_index_init(&watch.latest, sizeof(struct latest), false);
	name_index_init(&watch.seen_targets, 0, true);
	map_init(&watch.seen, sizeof(bool));
	survey_init(&watch.survey, &watch.sources.sites, &watch.sources.places);

	bool failed = sources_load(&watch.sources, request->sources, false, &error) < 0 ||
	              feed_read(&request->sources->feed, request->paths, take_result, &watch,
	                        &error) < 0 ||
	              judge(&watch, &error) < 0;
	enum check_status status = failed ? report_failure(request, &error) : report(&watch);

	free_watch(&watch);
	return status;
}
