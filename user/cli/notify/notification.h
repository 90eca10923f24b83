/* What the files of the notifier share. */
#pragma once

#include "base/buffer.h"
#include "cli/notify/incidents.h"
#include "cli/notify/notify.h"

#define CHECK_FAILED "check_failed"
#define LETTERS_AND_DIGITS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

enum { NOTIFY_HEADER_LIMIT = 16, DIGEST_TEXT_SIZE = 17 };

/* One check's alerts, on their way to one receiver. */
struct notification {
	const struct receivers *receivers;
	const json_t *alerts;
	const json_t *mutes;
	const char *at;
	bool is_complete; /* false if the check failed: then nothing resolves */
	const char *url;  /* as it was given, with its secrets */
	const struct destination *destination; /* of a webhook */
	enum notify_format format;
	const struct string_list *headers;
};

/* How the incidents differ from those that a receiver was last told of. */
struct changes {
	json_t *alerts;          /* all that fire */
	json_t *resolved_alerts; /* those of the ended incidents */
	json_t *muted_alerts;    /* those of all incidents that a mute hides */
	json_t *started;         /* also those whose severity changed */
	json_t *ended;
	json_t *muted; /* since the last message */
	json_t *lasting;
};

/* `target` is a URL or a command. */
typedef int changes_sender(const char *target, const struct changes *changes,
                           const struct notification *notification, struct error *error);

/* changes.c. With a state folder it sends only if there is a change. */
int notify_changes(const char *target, changes_sender *send,
                   const struct notification *notification, struct error *error);

/* "firing", "muted" or "ok". */
const char *changes_status(const struct changes *changes);

/* state.c. The lock lasts until the program ends. */
void state_lock(const char *folder);
/* Returns a new object, which is empty if the state is missing or damaged. */
json_t *state_load(const char *target, const struct receivers *receivers);
int state_save(const char *target, const struct receivers *receivers, json_t *state,
               struct error *error);
/* `text` and `hex` may be the same. */
void notify_digest(const char *text, char hex[DIGEST_TEXT_SIZE]);

/* mutes.c: the first mute that covers it, or NULL. */
const json_t *mute_of_alert(const json_t *mutes, const json_t *alert);
const json_t *mute_of_incident(const json_t *mutes, const json_t *incident);

/* message.c */
enum urgency { NOTHING_STARTED, WARNING_STARTED, CRITICAL_STARTED };

struct message {
	enum urgency urgency;
	char subject[240];
	struct string_list lines; /* printable, the news first */
};

void message_compose(struct message *message, const struct changes *changes,
                     const struct notification *notification);
void message_add_started(struct message *message, const json_t *incident);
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
int notify_pagerduty(const char *url, const struct notification *notification, struct error *error);
int notify_webhook(const char *url, const struct notification *notification, struct error *error);
int notify_command(const char *command, const struct notification *notification,
                   struct error *error);

/* headers.c: from the file or, without one, from the environment. No error quotes a header. */
int notify_read_headers(const char *file, struct string_list *headers, struct error *error);

/* Posts `body` or, without one, gets. `answer` may be NULL; it is set to NULL unless JSON comes. */
int notify_request(const char *url, const json_t *body, json_t **answer,
                   const struct notification *notification, struct error *error);
