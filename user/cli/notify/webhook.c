/* A webhook: one of the chat services, or a program that takes our own JSON. */
#include "cli/notify/notification.h"
#include "cli/notify/url.h"

#include <stdlib.h>
#include <string.h>

enum { NTFY_TOPIC_LIMIT = 64 };

/* Where a message goes, and the fields that its body takes from the URL. */
struct destination {
	char *url;
	json_t *fields;
};

static int address_telegram(const char *url, struct destination *to, struct error *error)
{
	char *chat = url_parameter(url, "chat_id");
	char *thread = url_parameter(url, "message_thread_id");
	int result = 0;

	if (!chat) {
		result = fail(error, "Telegram's URL ends in /botTOKEN/sendMessage?chat_id=CHAT");
	} else if (thread && thread[strspn(thread, "0123456789")]) {
		result = fail(error, "Telegram's message_thread_id is a number");
	} else {
		json_object_set_new(to->fields, "chat_id", json_string(chat));
		if (thread)
			json_object_set_new(to->fields, "message_thread_id",
			                    json_integer(strtoll(thread, NULL, 10)));
	}
	to->url = url_with(url, CURLUPART_QUERY, NULL);
	free(chat);
	free(thread);
	return result;
}

/* JSON goes to the server's root, and names the topic. */
static int address_ntfy(const char *url, struct destination *to, struct error *error)
{
	char *path = url_part(url, CURLUPART_PATH);
	char *topic = strrchr(path, '/') + 1;
	size_t length = strspn(topic, LETTERS_AND_DIGITS "-_");
	int result = 0;

	if (length == 0 || length > NTFY_TOPIC_LIMIT || topic[length])
		result = fail(error,
		              "ntfy's URL ends in /TOPIC: 1 to %d letters, digits, '-' and '_'",
		              NTFY_TOPIC_LIMIT);
	else
		json_object_set_new(to->fields, "topic", json_string(topic));
	*topic = '\0';
	to->url = url_with(url, CURLUPART_PATH, path);
	free(path);
	return result;
}

/* The destination is to be freed after a failure too. */
static int address(const char *url, enum notify_format format, struct destination *to,
                   struct error *error)
{
	*to = (struct destination){.fields = json_object()};
	if (format == NOTIFY_TELEGRAM)
		return address_telegram(url, to, error);
	if (format == NOTIFY_NTFY)
		return address_ntfy(url, to, error);
	to->url = xstrdup(url);
	return 0;
}

static void destination_free(struct destination *to)
{
	free(to->url);
	json_decref(to->fields);
}

static json_t *own_body(const struct changes *changes, const struct message *message,
                        const struct notification *notification)
{
	const struct receivers *receivers = notification->receivers;
	char *text = chat_neutral_text(message);
	json_t *body = json_pack("{sssssssssOsOsOsb}", "status", changes_status(changes), "job",
	                         receivers->job, "at", notification->at, "text",
	                         *text ? text : "No alert fires.", "alerts", changes->alerts,
	                         "resolved", changes->resolved_alerts, "muted",
	                         changes->muted_alerts, "replay", receivers->is_replay);

	free(text);
	return body;
}

/* A program hears that all is well, too. People do not. */
static int post(const char *url, const struct changes *changes,
                const struct notification *notification, struct error *error)
{
	const struct destination *to = notification->destination;
	struct message message;
	json_t *body = NULL;
	int result = 0;

	(void)url;
	message_compose(&message, changes, notification);
	if (notification->format == NOTIFY_JSON)
		body = own_body(changes, &message, notification);
	else if (message.lines.count > 0)
		body = chat_body(notification->format, &message);
	if (body) {
		json_object_update(body, to->fields);
		result = notify_request(to->url, body, NULL, notification, error);
	}
	json_decref(body);
	message_free(&message);
	return result;
}

int notify_webhook(const char *url, const struct notification *notification, struct error *error)
{
	struct destination to;
	struct notification addressed = *notification;
	int result = address(url, notification->format, &to, error);

	addressed.destination = &to;
	if (result == 0)
		result = notify_changes(url, post, &addressed, error);
	destination_free(&to);
	return result;
}
