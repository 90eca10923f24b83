/* Sends alerts to Prometheus Alertmanager or to a webhook. An alert is a row of anyrtt.alerts() as
 * a JSON object. */
#pragma once

#include "base/memory.h"

#include <jansson.h>
#include <stdbool.h>

/* As the options give them. */
struct receivers {
	struct string_list urls;
	char *job;
	char *state_dir;
	char *ca_file;
};

/* Rows for an option table whose struct of values has the member `receivers`. --ca-file is the
 * command's own, as it may serve downloads too. */
/* clang-format off */
#define NOTIFY_OPTIONS(values, default_job) \
	{"notify", OPTION_LIST, offsetof(values, receivers.urls), "URL", \
	 .help = "post to this Alertmanager or webhook; without it, to those in $ANYRTT_NOTIFY"}, \
	{"job", OPTION_TEXT, offsetof(values, receivers.job), "NAME", \
	 .help = "tells these alerts from others at one receiver", .fallback = (default_job), \
	 .check = notify_check_job}, \
	{"state-dir", OPTION_TEXT, offsetof(values, receivers.state_dir), "DIR", \
	 .help = "remember here what webhooks were told, and post only changes"}
/* clang-format on */

int notify_check_job(const char *name, struct error *error);

/* Falls back on the environment, and checks the URLs. */
int notify_prepare(struct receivers *receivers, struct error *error);

/* Returns false, having logged why, if a receiver failed; the others are told all the same. No
 * message shows more of a URL than its host, as the rest may be secret. */
bool notify_all(const struct receivers *receivers, const json_t *alerts, const char *at,
                bool is_complete);

/* A check that fails is an alert too, or a dead database would pass for a healthy service. */
void notify_failure(const struct receivers *receivers, const char *message, const char *at);

struct notification {
	const json_t *alerts;
	const char *at;
	const char *job;       /* tells this database's alerts from those of others */
	const char *state_dir; /* remembers what each webhook was told; may be NULL */
	const char *ca_file;   /* may be NULL */
	bool is_complete;      /* false if the check failed: then nothing resolves */
};

/* The two kinds of receiver. notify_alertmanager() takes what it holds for the job, or NULL. */
int notify_alertmanager(const char *url, const json_t *held,
                        const struct notification *notification, struct error *error);
int notify_webhook(const char *url, const struct notification *notification, struct error *error);

/* Posts `body` or, without one, gets. `answer` may be NULL; it is set to NULL unless JSON comes. */
int notify_request(const char *url, const json_t *body, json_t **answer,
                   const struct notification *notification, struct error *error);
