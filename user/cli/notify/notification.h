/* What the files of the notifier share. */
#pragma once

#include "base/buffer.h"
#include "cli/notify/incidents.h"
#include "cli/notify/notify.h"

enum { NOTIFY_HEADER_LIMIT = 16 };

/* One check's alerts, on their way to one receiver. */
struct notification {
	const struct receivers *receivers;
	const json_t *alerts;
	const char *at;
	bool is_complete; /* false if the check failed: then nothing resolves */
	enum notify_format format;
	const struct string_list *headers;
};

/* How the incidents differ from those that a receiver was last told of. */
struct changes {
	json_t *alerts;          /* all that fire */
	json_t *resolved_alerts; /* those of the ended incidents */
	json_t *started;         /* also those whose severity changed */
	json_t *ended;
	json_t *lasting;
};

/* `target` is a URL or a command. */
typedef int changes_sender(const char *target, const struct changes *changes,
                           const struct notification *notification, struct error *error);

/* changes.c. With a state folder it sends only if there is a change. */
int notify_changes(const char *target, changes_sender *send,
                   const struct notification *notification, struct error *error);

/* message.c */
struct message {
	char subject[240];
	struct string_list lines; /* printable, the news first */
};

void message_compose(struct message *message, const struct changes *changes, const char *job);
void message_free(struct message *message);

/* chat.c */
enum notify_format chat_format_of_host(const char *host);
/* The body for one of the chat services. */
json_t *chat_body(enum notify_format format, const struct message *message);
/* The lines for a webhook that may be a chat service of any kind. The caller frees them. */
char *chat_neutral_text(const struct message *message);

/* The kinds of receiver. notify_alertmanager() takes what it holds for the job, or NULL. */
int notify_alertmanager(const char *url, const json_t *held,
                        const struct notification *notification, struct error *error);
int notify_webhook(const char *url, const struct notification *notification, struct error *error);
int notify_command(const char *command, const struct notification *notification,
                   struct error *error);

/* headers.c: from the file or, without one, from the environment. No error quotes a header. */
int notify_read_headers(const char *file, struct string_list *headers, struct error *error);

/* Posts `body` or, without one, gets. `answer` may be NULL; it is set to NULL unless JSON comes. */
int notify_request(const char *url, const json_t *body, json_t **answer,
                   const struct notification *notification, struct error *error);
