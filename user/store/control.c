#include "store/control.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum { TIMEOUT_S = 5 };

struct sockaddr_un control_address(int state_folder)
{
	struct sockaddr_un address = {.sun_family = AF_UNIX};

	snprintf(address.sun_path, sizeof(address.sun_path), "/proc/self/fd/%d/" CONTROL_SOCKET,
	         state_folder);
	return address;
}

/* Returns an errno, or 0. */
static int exchange(int fd, int state_folder, const char *request, struct buffer *answer)
{
	struct sockaddr_un address = control_address(state_folder);
	struct timeval timeout = {.tv_sec = TIMEOUT_S};
	char chunk[16384];
	ssize_t length;

	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
	setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &timeout, sizeof(timeout));
	snprintf(chunk, sizeof(chunk), "%s\n", request);
	if (connect(fd, (struct sockaddr *)&address, sizeof(address)) < 0 ||
	    send(fd, chunk, strlen(chunk), MSG_NOSIGNAL) < 0)
		return errno;
	while ((length = read(fd, chunk, sizeof(chunk))) != 0) {
		if (length > 0)
			buffer_add(answer, chunk, length);
		else if (errno != EINTR)
			return errno;
	}
	return answer->length > 0 ? 0 : EPROTO;
}

int control_ask(const char *state_dir, const char *request, struct buffer *answer,
                struct error *error)
{
	int folder = open(state_dir, O_PATH | O_DIRECTORY | O_CLOEXEC);
	int fd = folder < 0 ? -1 : socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	int code = fd < 0 ? errno : exchange(fd, folder, request, answer);

	if (fd >= 0)
		close(fd);
	if (folder >= 0)
		close(folder);
	errno = code;
	if (code == ENOENT || code == ECONNREFUSED)
		return fail(
			error,
			"no anyrttd is running with the state folder %s; start one, or give its --state-dir",
			state_dir);
	if (code == EACCES)
		return fail(
			error,
			"not allowed to ask the anyrttd of %s; run as root, or join the daemon's group",
			state_dir);
	if (code == EAGAIN)
		return fail(error,
		            "the anyrttd of %s has not answered for %d s; it is stopped or stuck",
		            state_dir, TIMEOUT_S);
	return code ? fail(error, "cannot ask the anyrttd of %s: %s", state_dir, strerror(code))
	            : 0;
}
