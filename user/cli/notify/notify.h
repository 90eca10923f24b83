/* Sends alerts to Prometheus Alertmanager or to a webhook. An alert is a row of anyrtt.alerts() as
 * a JSON object. */
#pragma once

#include "base/error.h"

#include <jansson.h>
#include <stdbool.h>

struct notification {
	const json_t *alerts;
	const char *at;
	const char *job;       /* tells this database's alerts from those of others */
	const char *state_dir; /* remembers what each webhook was told; may be NULL */
	const char *ca_file;   /* may be NULL */
	bool is_complete;      /* false if the check failed: then nothing resolves */
};

/* For option tables. No message shows more of a URL than its host, as the rest may be secret. */
int notify_check_url(const char *url, struct error *error);
int notify(const char *url, const struct notification *notification, struct error *error);

/* The two kinds of receiver. notify_alertmanager() takes what it holds for the job, or NULL. */
int notify_alertmanager(const char *url, const json_t *held,
                        const struct notification *notification, struct error *error);
int notify_webhook(const char *url, const struct notification *notification, struct error *error);

/* Posts `body` or, without one, gets. `answer` may be NULL; it is set to NULL unless JSON comes. */
int notify_request(const char *url, const json_t *body, json_t **answer,
                   const struct notification *notification, struct error *error);
