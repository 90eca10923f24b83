#include "anyrttd/listener.h"

#include "base/clock.h"
#include "base/number.h"
#include "store/control.h"

#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
	LONGEST_REQUEST = 8192,
	TIMEOUT_S = 5,
	SOCKET_FLAGS = SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC
};

void listener_init(struct listener *listener)
{
	listener->fd = -1;
	for (size_t i = 0; i < MAX_CLIENTS; i++)
		listener->clients[i] = (struct client){.fd = -1};
}

int listener_open_control(struct listener *listener, int state_folder,
                          const struct account *account, struct error *error)
{
	struct sockaddr_un address = control_address(state_folder);
	mode_t old_mask = umask(0117);

	unlinkat(state_folder, CONTROL_SOCKET, 0);
	listener->fd = socket(AF_UNIX, SOCKET_FLAGS, 0);

	bool failed = listener->fd < 0 ||
	              bind(listener->fd, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	              fchownat(state_folder, CONTROL_SOCKET, account->uid, account->gid,
	                       AT_SYMLINK_NOFOLLOW) < 0 ||
	              listen(listener->fd, MAX_CLIENTS) < 0;

	umask(old_mask);
	return failed ? fail(error, "cannot make the control socket in the state folder: %s",
	                     strerror(errno))
	              : 0;
}

static struct addrinfo *parse_address(const char *address, struct error *error)
{
	struct addrinfo hints = {.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV,
	                         .ai_socktype = SOCK_STREAM};
	const char *colon = strrchr(address, ':');
	const char *port = colon ? colon + 1 : address;
	int bracket = address[0] == '[' && colon && colon[-1] == ']';
	struct addrinfo *found = NULL;
	char host[128] = "127.0.0.1";
	uint64_t number;

	if (colon && colon != address && strncmp(address, "localhost:", 10) != 0)
		snprintf(host, sizeof(host), "%.*s", (int)(colon - address) - 2 * bracket,
		         address + bracket);
	if (!number_parse(port, UINT16_MAX, &number) || number == 0 ||
	    (!bracket && strchr(host, ':')) || getaddrinfo(host, port, &hints, &found) != 0)
		error_set(
			error,
			"'%s' is not a port or an address with one, such as 9553, 127.0.0.1:9553 or [::1]:9553",
			address);
	return found;
}

int listener_check_address(const char *address, struct error *error)
{
	struct addrinfo *found = parse_address(address, error);

	if (found)
		freeaddrinfo(found);
	return found ? 0 : -1;
}

int listener_open_tcp(struct listener *listener, const char *address, struct error *error)
{
	struct addrinfo *found = parse_address(address, error);
	int on = 1;

	if (!found)
		return -1;
	listener->fd = socket(found->ai_family, SOCKET_FLAGS, 0);

	bool failed = listener->fd < 0 ||
	              setsockopt(listener->fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on)) < 0 ||
	              bind(listener->fd, found->ai_addr, found->ai_addrlen) < 0 ||
	              listen(listener->fd, MAX_CLIENTS) < 0;

	if (failed)
		error_set(error, "cannot serve metrics on %s (%s); choose another address or port",
		          address, strerror(errno));
	freeaddrinfo(found);
	return failed ? -1 : 0;
}

void listener_prepare(const struct listener *listener, struct pollfd polls[LISTENER_POLLS])
{
	for (size_t i = 0; i < MAX_CLIENTS; i++) {
		const struct client *client = &listener->clients[i];

		polls[i] = (struct pollfd){.fd = client->fd,
		                           .events = client->is_answered ? POLLOUT : POLLIN};
	}
	polls[MAX_CLIENTS] = (struct pollfd){.fd = listener->fd, .events = POLLIN};
}

static void hang_up(struct client *client)
{
	if (client->fd >= 0)
		close(client->fd);
	buffer_free(&client->request);
	buffer_free(&client->answer);
	*client = (struct client){.fd = -1};
}

/* Returns false when the client is done with, one way or the other. */
static bool make_progress(struct listener *listener, struct client *client)
{
	if (!client->is_answered) {
		char chunk[1024];
		ssize_t length = read(client->fd, chunk, sizeof(chunk));

		if (length <= 0)
			return length < 0 && errno == EAGAIN;
		buffer_add(&client->request, chunk, length);
		if (!strstr(buffer_text(&client->request), listener->request_end))
			return client->request.length < LONGEST_REQUEST;
		listener->answer(listener->context, buffer_text(&client->request), &client->answer);
		client->is_answered = true;
	}

	ssize_t sent = send(client->fd, buffer_text(&client->answer) + client->sent,
	                    client->answer.length - client->sent, MSG_NOSIGNAL);

	if (sent < 0)
		return errno == EAGAIN;
	client->sent += sent;
	return client->sent < client->answer.length;
}

/* With every place taken the oldest goes, so that idle clients cannot lock others out. */
static void accept_client(struct listener *listener)
{
	int fd = accept4(listener->fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
	struct client *oldest = &listener->clients[0];

	if (fd < 0)
		return;
	for (size_t i = 1; i < MAX_CLIENTS; i++) {
		if (listener->clients[i].since_ns < oldest->since_ns)
			oldest = &listener->clients[i];
	}
	hang_up(oldest);
	*oldest = (struct client){.fd = fd, .since_ns = clock_monotonic_ns()};
}

void listener_serve(struct listener *listener, const struct pollfd polls[LISTENER_POLLS])
{
	for (size_t i = 0; i < MAX_CLIENTS; i++) {
		struct client *client = &listener->clients[i];

		if (client->fd >= 0 &&
		    ((polls[i].revents && !make_progress(listener, client)) ||
		     clock_monotonic_ns() - client->since_ns > TIMEOUT_S * NS_PER_S))
			hang_up(client);
	}
	if (polls[MAX_CLIENTS].revents)
		accept_client(listener);
}
