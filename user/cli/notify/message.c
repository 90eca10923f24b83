/* The words of a notification, for people. */
#include "base/utf8.h"
#include "cli/notify/notification.h"

#include <stdio.h>

static const char *severity_word(const json_t *incident)
{
	return incident_is_critical(incident) ? "CRITICAL" : "WARNING";
}

/* `id` may be empty. */
static void add_line(struct message *message, const char *label, const json_t *alert,
                     const char *id)
{
	struct buffer text = {0};

	buffer_printf(&text, "%s %s", label, alert_text(alert, "kind"));
	if (*id)
		buffer_printf(&text, " (%s)", id);
	buffer_printf(&text, ": %s", alert_text(alert, "message"));

	char *line = buffer_text(&text);

	utf8_make_printable(line);
	string_list_add(&message->lines, line);
	buffer_free(&text);
}

void message_add_started(struct message *message, const json_t *incident)
{
	json_t *kinds = incident_kinds(incident);

	add_line(message, severity_word(incident), json_array_get(kinds, 0),
	         incident_text(incident, "incident"));
	for (size_t i = 1; i < json_array_size(kinds); i++)
		add_line(message, "  and", json_array_get(kinds, i), "");
	json_decref(kinds);
}

static void add_briefly(struct message *message, const char *label, const json_t *incidents)
{
	for (size_t i = 0; i < json_array_size(incidents); i++) {
		const json_t *first = json_array_get(json_array_get(incidents, i), 0);

		add_line(message, label, first, alert_text(first, "incident"));
	}
}

/* As in "CRITICAL site:syd and 2 more". */
static void name_incidents(struct buffer *subject, const char *label, const json_t *incidents)
{
	const json_t *first = json_array_get(incidents, 0);
	const char *cause = incident_text(first, "cause");

	if (!first)
		return;
	buffer_printf(subject, "%s%s %s", subject->length ? "; " : "", label,
	              *cause ? cause : incident_text(first, "kind"));
	if (json_array_size(incidents) > 1)
		buffer_printf(subject, " and %zu more", json_array_size(incidents) - 1);
}

static void write_subject(struct message *message, const struct changes *changes,
                          const struct notification *notification)
{
	struct buffer sender = {0}, news = {0};

	buffer_printf(&sender, "%s", notification->receivers->job);
	if (notification->receivers->is_replay)
		buffer_printf(&sender, ", replay of %s", notification->at);
	name_incidents(&news, severity_word(json_array_get(changes->started, 0)), changes->started);
	name_incidents(&news, "Resolved", changes->ended);
	name_incidents(&news, "Muted", changes->muted);
	snprintf(message->subject, sizeof(message->subject), "%s: %s", buffer_text(&sender),
	         buffer_text(&news));
	utf8_make_printable(message->subject);
	buffer_free(&sender);
	buffer_free(&news);
}

void message_compose(struct message *message, const struct changes *changes,
                     const struct notification *notification)
{
	const json_t *worst = json_array_get(changes->started, 0);

	*message = (struct message){0};
	if (worst)
		message->urgency = incident_is_critical(worst) ? CRITICAL_STARTED : WARNING_STARTED;
	write_subject(message, changes, notification);
	for (size_t i = 0; i < json_array_size(changes->started); i++)
		message_add_started(message, json_array_get(changes->started, i));
	add_briefly(message, "Resolved", changes->ended);
	add_briefly(message, "Muted", changes->muted);
	add_briefly(message, "Still firing", changes->lasting);
}

void message_free(struct message *message)
{
	string_list_free(&message->lines);
}
