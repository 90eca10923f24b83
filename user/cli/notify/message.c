/* The words of a notification, for people. */
#include "base/utf8.h"
#include "cli/notify/notification.h"

#include <stdio.h>
#include <stdlib.h>

static const char *severity_word(const json_t *incident)
{
	return incident_is_critical(incident) ? "CRITICAL" : "WARNING";
}

static void add_line(struct message *message, const char *label, const json_t *alert)
{
	char *line = xasprintf("%s %s: %s", label, alert_text(alert, "kind"),
	                       alert_text(alert, "message"));

	utf8_make_printable(line);
	string_list_add(&message->lines, line);
	free(line);
}

static void add_started(struct message *message, const json_t *incident)
{
	json_t *kinds = incident_kinds(incident);

	add_line(message, severity_word(incident), json_array_get(kinds, 0));
	for (size_t i = 1; i < json_array_size(kinds); i++)
		add_line(message, "  and", json_array_get(kinds, i));
	json_decref(kinds);
}

static void add_briefly(struct message *message, const char *label, const json_t *incidents)
{
	for (size_t i = 0; i < json_array_size(incidents); i++)
		add_line(message, label, json_array_get(json_array_get(incidents, i), 0));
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

void message_compose(struct message *message, const struct changes *changes, const char *job)
{
	struct buffer news = {0};

	*message = (struct message){0};
	name_incidents(&news, severity_word(json_array_get(changes->started, 0)), changes->started);
	name_incidents(&news, "Resolved", changes->ended);
	snprintf(message->subject, sizeof(message->subject), "%s: %s", job, buffer_text(&news));
	utf8_make_printable(message->subject);
	buffer_free(&news);

	for (size_t i = 0; i < json_array_size(changes->started); i++)
		add_started(message, json_array_get(changes->started, i));
	add_briefly(message, "Resolved", changes->ended);
	add_briefly(message, "Still firing", changes->lasting);
}

void message_free(struct message *message)
{
	string_list_free(&message->lines);
}
