#include "base/log.h"

#include "base/clock.h"
#include "base/utf8.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

static const char *program_name = "anyrtt";
static enum { LEAD_NOTHING, LEAD_TIME, LEAD_PRIORITY } lead;

static bool stderr_is_journal(void)
{
	const char *stream = getenv("JOURNAL_STREAM");
	struct stat status;
	char ours[48];

	if (!stream || fstat(STDERR_FILENO, &status) < 0)
		return false;
	snprintf(ours, sizeof(ours), "%lu:%lu", (unsigned long)status.st_dev,
	         (unsigned long)status.st_ino);
	return strcmp(stream, ours) == 0;
}

void log_init(const char *program, bool is_daemon)
{
	program_name = program;
	if (is_daemon)
		lead = stderr_is_journal() ? LEAD_PRIORITY : LEAD_TIME;
}

PRINTF_LIKE(3, 0)
static void write_line(int priority, const char *label, const char *format, va_list arguments)
{
	char message[1400];
	char now[TIME_TEXT_SIZE];

	vsnprintf(message, sizeof(message), format, arguments);
	utf8_make_printable(message);
	if (lead == LEAD_PRIORITY)
		fprintf(stderr, "<%d>%s%s\n", priority, label, message);
	else if (lead == LEAD_TIME)
		fprintf(stderr, "%s %s: %s%s\n", time_format(clock_utc_ns() / NS_PER_S, now),
		        program_name, label, message);
	else
		fprintf(stderr, "%s: %s%s\n", program_name, label, message);
}

#define DEFINE_LEVEL(name, priority, label)                     \
	void name(const char *format, ...)                      \
	{                                                       \
		va_list arguments;                              \
		va_start(arguments, format);                    \
		write_line(priority, label, format, arguments); \
		va_end(arguments);                              \
	}

DEFINE_LEVEL(log_error, LOG_ERR, "error: ")
DEFINE_LEVEL(log_warning, LOG_WARNING, "warning: ")
DEFINE_LEVEL(log_info, LOG_INFO, "")
