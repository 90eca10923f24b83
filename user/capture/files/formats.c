/* A file is passed over only on good evidence, since a damaged capture must be an error. It does
 * not start like a capture, and either its extension is that of something else, or it has no
 * extension and is text. */
#include "capture/files/formats.h"

#include "base/memory.h"
#include "input/encoding.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { START_SIZE = 512, MAGIC_SIZE = 4 };
enum extension { EXTENSION_NONE, EXTENSION_OF_CAPTURES, EXTENSION_OTHER };

struct start {
	uint8_t bytes[START_SIZE];
	size_t length;
};

static bool read_start(struct input *input, struct start *start)
{
	struct error error;
	ssize_t length = input_peek(input, start->bytes, START_SIZE, &error);

	start->length = length > 0 ? length : 0;
	return length >= 0;
}

/* Whether the mark lies within the first `reach` bytes. */
static bool has_mark(const struct start *start, size_t reach, const char *mark)
{
	if (reach > start->length)
		reach = start->length;
	return memmem(start->bytes, reach, mark, strlen(mark)) != NULL;
}

static bool is_capture(const struct start *start)
{
	static const char *const magics[] = {
		"\xd4\xc3\xb2\xa1", "\xa1\xb2\xc3\xd4", "\x4d\x3c\xb2\xa1", "\xa1\xb2\x3c\x4d",
		"\x34\xcd\xb2\xa1", "\xa1\xb2\xcd\x34", "\n\r\r\n",
	};

	for (size_t i = 0; i < ARRAY_LENGTH(magics); i++) {
		if (has_mark(start, MAGIC_SIZE, magics[i]))
			return true;
	}
	return false;
}

/* A CBOR array that starts with the format's name, which was another in its drafts. */
static bool is_cdns(const struct start *start)
{
	return has_mark(start, 7, "\x83\145C-DNS") || has_mark(start, 7, "\x9f\145C-DNS") ||
	       has_mark(start, 10, "\x83\150DNS-STAT");
}

static bool is_dnstap(const struct start *start)
{
	return has_mark(start, 48, "\x16protobuf:dnstap.Dnstap");
}

static bool is_text(const struct start *start)
{
	if (is_utf16(encoding_of(start->bytes, start->length)))
		return true;
	for (size_t i = 0; i < start->length; i++) {
		if (start->bytes[i] < ' ' && !isspace(start->bytes[i]))
			return false;
	}
	return true;
}

/* tcpdump and logrotate append numbers and dates to an extension. */
static bool is_one_of(const char *extension, const char *const *words, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		size_t length = strlen(words[i]);

		if (strncasecmp(extension, words[i], length) == 0 &&
		    !isalpha((unsigned char)extension[length]))
			return true;
	}
	return false;
}

static enum extension extension_of(const char *path)
{
	static const char *const packed[] = {"gz", "xz", "bz2", "zst", "zstd", "lz4"};
	static const char *const captures[] = {"pcap",  "pcapng", "cap", "dmp",  "dump", "trace",
	                                       "snoop", "erf",    "tar", "cdns", "cbor", "tgz"};
	const char *slash = strrchr(path, '/');
	char *name = xstrdup(slash ? slash + 1 : path);
	enum extension result = EXTENSION_NONE;
	bool is_numbered = false; /* dnscap puts a date after a name that may have dots */

	for (char *dot; result == EXTENSION_NONE && (dot = strrchr(name, '.')); *dot = '\0') {
		const char *extension = dot + 1;

		if (!isalpha((unsigned char)*extension))
			is_numbered = true;
		else if (is_one_of(extension, captures, ARRAY_LENGTH(captures)))
			result = EXTENSION_OF_CAPTURES;
		else if (!is_numbered && !is_one_of(extension, packed, ARRAY_LENGTH(packed)))
			result = EXTENSION_OTHER;
	}
	free(name);
	return result;
}

bool format_is_sidecar(const char *name, struct input *input)
{
	struct start start;

	if (!read_start(input, &start) || is_capture(&start) || is_cdns(&start))
		return false;

	enum extension extension = extension_of(name);

	return extension == EXTENSION_OTHER || (extension == EXTENSION_NONE && is_text(&start));
}

bool format_is_capture(struct input *input)
{
	struct start start;

	return read_start(input, &start) && is_capture(&start);
}

int format_refuse_dns_log(const char *name, struct input *input, struct error *error)
{
	struct start start;

	read_start(input, &start);
	if (is_cdns(&start))
		return fail(
			error,
			"%s: is C-DNS, which keeps no TCP handshakes, so no conversion can give "
			"an RTT; capture with 'tcpdump -w' or 'compactor --raw-pcap'",
			name);
	if (is_dnstap(&start))
		return fail(error,
		            "%s: is dnstap, which keeps no TCP handshakes, so no conversion can "
		            "give an RTT; capture with 'tcpdump -w'",
		            name);
	return 0;
}
