/* Sends alerts to Prometheus Alertmanager, PagerDuty, webhooks and chat services, or to a command.
 * An alert is a JSON object with at least a kind, a severity and a message. Those with one `cause`
 * or one `incident` are sent as one incident. */
#pragma once

#include "base/memory.h"

#include <jansson.h>
#include <stdbool.h>

#define NOTIFY_FORMAT_CHOICES "auto|json|slack|discord|teams|googlechat|telegram|ntfy|pagerduty"
enum notify_format {
	NOTIFY_AUTO,
	NOTIFY_JSON,
	NOTIFY_SLACK,
	NOTIFY_DISCORD,
	NOTIFY_TEAMS,
	NOTIFY_GOOGLE_CHAT,
	NOTIFY_TELEGRAM,
	NOTIFY_NTFY,
	NOTIFY_PAGERDUTY,
};

/* As the options give them. */
struct receivers {
	struct string_list urls;
	int format;
	char *header_file;
	char *command;
	char *job;
	char *state_dir;
	char *ca_file;
	bool is_replay; /* of a past moment: it is kept apart from the live incidents */
};

/* Rows for an option table whose struct of values has the member `receivers`. --ca-file is the
 * command's own, as it may serve downloads too. */
/* clang-format off */
#define NOTIFY_OPTIONS(values, default_job) \
	{"notify", OPTION_LIST, offsetof(values, receivers.urls), "URL", \
	 .help = "post to this Alertmanager, pager or webhook; without it, to those in " \
	         "$ANYRTT_NOTIFY"}, \
	{"notify-format", OPTION_CHOICE, offsetof(values, receivers.format), NOTIFY_FORMAT_CHOICES, \
	 .help = "what webhooks get; auto takes $ANYRTT_NOTIFY_FORMAT, or else goes by the host", \
	 .fallback = "auto"}, \
	{"notify-header-file", OPTION_TEXT, offsetof(values, receivers.header_file), "FILE", \
	 .help = "send the HTTP headers in this file, one a line, such as 'Authorization: Bearer " \
	         "TOKEN'; without it, the one in $ANYRTT_NOTIFY_HEADER"}, \
	{"notify-command", OPTION_TEXT, offsetof(values, receivers.command), "CMD", \
	 .help = "run this shell command with the text on its standard input and a subject in " \
	         "$ANYRTT_SUBJECT; without it, the one in $ANYRTT_NOTIFY_COMMAND"}, \
	{"job", OPTION_TEXT, offsetof(values, receivers.job), "NAME", \
	 .help = "tells these alerts from others at one receiver", .fallback = (default_job), \
	 .check = notify_check_job}, \
	{"state-dir", OPTION_TEXT, offsetof(values, receivers.state_dir), "DIR", \
	 .help = "remember here what the receivers were told, and send only changes"}
/* clang-format on */

int notify_check_job(const char *name, struct error *error);

/* Falls back on the environment, and checks the URLs. Then it waits for other checks that use the
 * state folder, so that an older verdict is never sent after a newer one. */
int notify_prepare(struct receivers *receivers, struct error *error);

/* Returns false, having logged why, if a receiver failed; the others are told all the same. No
 * message shows more of a URL than its host, as the rest may be secret.
 *
 * `mutes` may be NULL. Each has a `text`, and any of the `service`, `site` and `cause` that it is
 * limited to. An incident that a mute covers is not called resolved. */
bool notify_all(const struct receivers *receivers, const json_t *alerts, const json_t *mutes,
                const char *at);

/* A check that fails is an alert too, or a dead database would pass for a healthy service. */
void notify_failure(const struct receivers *receivers, const char *message, const char *at);
