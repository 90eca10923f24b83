#include "cli/terminal.h"

#include "base/utf8.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#define ENTER_SCREEN "\033[?1049h\033[?25l"
#define LEAVE_SCREEN "\033[?25h\033[?1049l"
#define GO_HOME "\033[H"
#define CLEAR_LINE "\033[2K"
#define CLEAR_BELOW "\033[J"

static struct termios original;
static bool has_keyboard;
static volatile sig_atomic_t must_quit;

static void note_signal(int number)
{
	if (number != SIGWINCH)
		must_quit = true;
}

void terminal_enter(void)
{
	static const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGWINCH, 0};

	for (const int *number = signals; *number; number++)
		sigaction(*number, &(struct sigaction){.sa_handler = note_signal}, NULL);
	has_keyboard = tcgetattr(STDIN_FILENO, &original) == 0;
	if (has_keyboard) {
		struct termios single_keys = original;

		single_keys.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
		single_keys.c_cc[VSUSP] = _POSIX_VDISABLE;
		tcsetattr(STDIN_FILENO, TCSANOW, &single_keys);
	}
	fputs(ENTER_SCREEN, stdout);
}

void terminal_leave(void)
{
	fputs(LEAVE_SCREEN, stdout);
	fflush(stdout);
	if (has_keyboard)
		tcsetattr(STDIN_FILENO, TCSANOW, &original);
}

static struct winsize window_size(void)
{
	struct winsize size;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) < 0 || size.ws_row == 0)
		size = (struct winsize){.ws_row = 24, .ws_col = 80};
	return size;
}

int terminal_height(void)
{
	return window_size().ws_row;
}

/* The bytes of a line's first `width` characters. */
static int fitting_length(const char *line, int width)
{
	const char *end = line;

	for (; *end && *end != '\n' && width > 0; width--) {
		uint32_t code;
		size_t length = utf8_decode(end, &code);

		end += length ? length : 1;
	}
	return (int)(end - line);
}

void terminal_show(const char *text)
{
	struct winsize size = window_size();

	fputs(GO_HOME, stdout);
	for (int row = 1; row < size.ws_row && *text; row++) {
		printf(CLEAR_LINE "%.*s\n", fitting_length(text, size.ws_col), text);
		text += strcspn(text, "\n");
		text += *text == '\n';
	}
	fputs(CLEAR_BELOW, stdout);
	fflush(stdout);
}

int terminal_wait_for_key(int timeout_ms)
{
	struct pollfd keyboard = {.fd = has_keyboard ? STDIN_FILENO : -1, .events = POLLIN};
	unsigned char key = KEY_NONE;

	if (!must_quit && poll(&keyboard, 1, timeout_ms) > 0 && read(STDIN_FILENO, &key, 1) <= 0)
		return KEY_QUIT;
	return must_quit ? KEY_QUIT : key;
}
