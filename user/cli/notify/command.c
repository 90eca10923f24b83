/* The operator's own command, for mail and all else. Outside text reaches it on standard input
 * and in the environment, and never as a part of the command. */
#include "base/clock.h"
#include "cli/notify/notification.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { TIMEOUT_S = 30, POLL_US = 10000, CANNOT_RUN = 127 };

/* A file and not a pipe, so that a command which reads nothing cannot block or kill us. */
static int file_with(const struct string_list *lines, struct error *error)
{
	int fd = memfd_create("notification", MFD_CLOEXEC);

	if (fd < 0)
		return fail(error, "cannot hold its input: %s", strerror(errno));
	for (size_t i = 0; i < lines->count; i++)
		dprintf(fd, "%s\n", lines->items[i]);
	lseek(fd, 0, SEEK_SET);
	return fd;
}

/* Its output goes to standard error, as standard output is the check's result. */
static void become_command(const char *command, int input, const char *subject, const char *status)
{
	setpgid(0, 0);
	signal(SIGPIPE, SIG_DFL);
	dup2(input, STDIN_FILENO);
	dup2(STDERR_FILENO, STDOUT_FILENO);
	setenv("ANYRTT_SUBJECT", subject, 1);
	setenv("ANYRTT_STATUS", status, 1);
	execl("/bin/sh", "sh", "-c", command, (char *)NULL);
	_exit(CANNOT_RUN);
}

static int wait_for_command(pid_t child, struct error *error)
{
	int64_t deadline_ns = clock_monotonic_ns() + TIMEOUT_S * NS_PER_S;
	int status = 0;

	while (waitpid(child, &status, WNOHANG) == 0) {
		if (clock_monotonic_ns() > deadline_ns) {
			kill(-child, SIGKILL);
			waitpid(child, &status, 0);
			return fail(error, "it had not ended after %d s, and was stopped",
			            TIMEOUT_S);
		}
		usleep(POLL_US);
	}
	if (WIFSIGNALED(status))
		return fail(error, "it was ended by signal %d", WTERMSIG(status));
	if (WEXITSTATUS(status) != 0)
		return fail(error, "it ended with status %d", WEXITSTATUS(status));
	return 0;
}

static int run(const char *command, const struct message *message, const char *status,
               struct error *error)
{
	int input = file_with(&message->lines, error);

	if (input < 0)
		return -1;

	pid_t child = fork();
	int result;

	if (child == 0)
		become_command(command, input, message->subject, status);
	if (child < 0)
		result = fail(error, "cannot start it: %s", strerror(errno));
	else
		result = wait_for_command(child, error);
	close(input);
	return result;
}

static int send_text(const char *command, const struct changes *changes,
                     const struct notification *notification, struct error *error)
{
	struct message message;
	int result = 0;

	message_compose(&message, changes, notification);
	if (message.lines.count > 0)
		result = run(command, &message, changes_status(changes), error);
	message_free(&message);
	return result;
}

int notify_command(const char *command, const struct notification *notification,
                   struct error *error)
{
	return notify_changes(command, send_text, notification, error);
}
