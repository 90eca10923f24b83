/* Answers short requests on listening sockets without ever blocking: the control socket, and the
 * metrics port if there is one. */
#pragma once

#include "anyrttd/privileges.h"
#include "base/buffer.h"

#include <poll.h>

enum { MAX_CLIENTS = 8, LISTENER_POLLS = MAX_CLIENTS + 1 };

struct client {
	int fd; /* -1: the place is free */
	int64_t since_ns;
	struct buffer request;
	struct buffer answer;
	size_t sent;
	bool is_answered;
};

struct listener {
	int fd; /* -1: not listening */
	const char *request_end;
	void (*answer)(void *context, const char *request, struct buffer *answer);
	void *context;
	struct client clients[MAX_CLIENTS];
};

/* The caller sets the three fields after `fd`. */
void listener_init(struct listener *listener);
int listener_open_control(struct listener *listener, int state_folder,
                          const struct account *account, struct error *error);
int listener_open_tcp(struct listener *listener, const char *address, struct error *error);

/* For option tables: "PORT", "IPV4:PORT" or "[IPV6]:PORT". */
int listener_check_address(const char *address, struct error *error);

/* Before and after poll(). */
void listener_prepare(const struct listener *listener, struct pollfd polls[LISTENER_POLLS]);
void listener_serve(struct listener *listener, const struct pollfd polls[LISTENER_POLLS]);
