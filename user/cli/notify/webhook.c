/* A webhook: one of the chat services, or a program that takes our own JSON. */
#include "cli/notify/notification.h"

#include <stdlib.h>

static json_t *own_body(const struct changes *changes, const struct message *message,
                        const struct notification *notification)
{
	const char *status = json_array_size(changes->alerts) > 0 ? "firing" : "ok";
	char *text = chat_neutral_text(message);
	json_t *body =
		json_pack("{sssssssssOsO}", "status", status, "job", notification->receivers->job,
	                  "at", notification->at, "text", *text ? text : "No alert fires.",
	                  "alerts", changes->alerts, "resolved", changes->resolved_alerts);

	free(text);
	return body;
}

/* A program hears that all is well, too. People do not. */
static int post(const char *url, const struct changes *changes,
                const struct notification *notification, struct error *error)
{
	struct message message;
	json_t *body = NULL;
	int result = 0;

	message_compose(&message, changes, notification->receivers->job);
	if (notification->format == NOTIFY_JSON)
		body = own_body(changes, &message, notification);
	else if (message.lines.count > 0)
		body = chat_body(notification->format, &message);
	if (body)
		result = notify_request(url, body, NULL, notification, error);
	json_decref(body);
	message_free(&message);
	return result;
}

int notify_webhook(const char *url, const struct notification *notification, struct error *error)
{
	return notify_changes(url, post, notification, error);
}
