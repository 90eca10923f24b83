#include "capture/files/file.h"

#include "capture/files/ahead.h"
#include "capture/files/pcapng.h"

#include <pcap/pcap.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <sys/param.h>

#define YEAR_2200_S 7258118400LL
#define MICROSECOND_MAGIC 0xa1b2c3d4U
#define NANOSECOND_MAGIC 0xa1b23c4dU

enum { CHUNK_SIZE = 128 << 10, MAGIC_SIZE = 4 };

struct capture_file {
	const char *name;
	struct input *input;
	atomic_uint_least64_t *position;
	bool input_failed;
	struct error input_failure;

	struct ahead *ahead;
	uint8_t *unread;
	size_t unread_length;

	bool is_pcapng;
	struct pcapng pcapng;
	FILE *stream;
	pcap_t *pcap;
	int link_type;
	uint64_t packets;
	bool was_cut;
	char stream_buffer[CHUNK_SIZE];
};

static size_t read_input(struct capture_file *file, void *out, size_t length)
{
	ssize_t got = input_read(file->input, out, length, &file->input_failure);

	if (file->position)
		*file->position = input_position(file->input);
	file->input_failed = got < 0;
	return MAX(got, 0);
}

static size_t decompress_chunk(void *context, void *chunk)
{
	size_t length = 0, got = 1;

	for (; got > 0 && length < CHUNK_SIZE / 2; length += got)
		got = read_input(context, (uint8_t *)chunk + length, CHUNK_SIZE - length);
	return length;
}

static size_t read_decompressed(struct capture_file *file, void *out, size_t length)
{
	if (file->unread_length == 0)
		file->unread_length = ahead_next(file->ahead, (void **)&file->unread);
	if (file->unread_length == 0)
		return 0;
	length = MIN(length, file->unread_length);
	memcpy(out, file->unread, length);
	file->unread += length;
	file->unread_length -= length;
	return length;
}

static ssize_t feed_libpcap(void *cookie, char *out, size_t length)
{
	struct capture_file *file = cookie;

	length = file->ahead ? read_decompressed(file, out, length) : read_input(file, out, length);
	if (file->is_pcapng)
		pcapng_pass(&file->pcapng, (uint8_t *)out, length);
	return (ssize_t)length;
}

int link_failure(const char *name, int link_type, struct error *error)
{
	const char *link = pcap_datalink_val_to_name(link_type);

	if (link_type == LINK_TYPE_UNTIMED)
		return fail(error, "%s: its packets have no timestamps; capture with tcpdump -w",
		            name);
	return fail(error,
	            "%s: link type %d (%s) is not read; capture on an Ethernet, IP or loopback "
	            "interface, or with tcpdump -i any",
	            name, link_type, link ? link : "unknown");
}

static int refuse(const struct capture_file *file, const char *reason, struct error *error)
{
	bool is_unknown = strstr(reason, "unknown file format");

	if (is_unknown || !feof(file->stream))
		return fail(
			error,
			"%s: is no pcap or pcapng capture%s%s; 'editcap -F pcap' converts other "
			"capture formats",
			file->name,
			is_unknown ? "" : " that can be read: ", is_unknown ? "" : reason);
	if (!file->input_failed)
		return fail(error, "%s: ends within the header of a capture", file->name);
	*error = file->input_failure;
	return -1;
}

static int start_libpcap(struct capture_file *file, struct error *error)
{
	char reason[PCAP_ERRBUF_SIZE];
	uint8_t magic[MAGIC_SIZE] = {0};
	ssize_t got = input_peek(file->input, magic, sizeof(magic), error);

	if (got <= 0)
		return got < 0 ? -1 : fail(error, "%s: is empty", file->name);
	file->is_pcapng = pcapng_starts(magic);
	if (file->position && input_is_compressed(file->input))
		file->ahead = ahead_start(decompress_chunk, file, CHUNK_SIZE);
	file->stream = fopencookie(file, "r", (cookie_io_functions_t){.read = feed_libpcap});
	if (!file->stream)
		return fail(error, "%s: no memory to read it", file->name);
	setvbuf(file->stream, file->stream_buffer, _IOFBF, sizeof(file->stream_buffer));
	__fsetlocking(file->stream, FSETLOCKING_BYCALLER);
	file->pcap = pcap_fopen_offline_with_tstamp_precision(file->stream,
	                                                      PCAP_TSTAMP_PRECISION_NANO, reason);
	if (!file->pcap)
		return refuse(file, reason, error);
	file->link_type = pcap_datalink(file->pcap);
	return link_is_known(file->link_type) ? 0
	                                      : link_failure(file->name, file->link_type, error);
}

struct capture_file *capture_file_open(struct input *input, const char *name,
                                       atomic_uint_least64_t *position, struct error *error)
{
	struct capture_file *file = xcalloc(1, sizeof(*file));

	file->name = name;
	file->input = input;
	file->position = position;
	if (start_libpcap(file, error) == 0)
		return file;
	capture_file_close(file);
	return NULL;
}

void capture_file_close(struct capture_file *file)
{
	if (!file)
		return;
	if (file->pcap)
		pcap_close(file->pcap);
	else if (file->stream)
		fclose(file->stream);
	ahead_stop(file->ahead);
	input_close(file->input);
	pcapng_free(&file->pcapng);
	free(file);
}

/* libpcap takes the header of a second pcap file for an empty packet with the magic as its time. */
static bool is_file_header(const struct pcap_pkthdr *header)
{
	uint32_t magic = header->ts.tv_sec;

	return header->caplen == 0 && (magic == MICROSECOND_MAGIC || magic == NANOSECOND_MAGIC);
}

static int refuse_joined(const struct capture_file *file, struct error *error)
{
	return fail(error,
	            "%s: another capture starts after packet %llu, and is not read; give the files "
	            "one by one, compressed or not, rather than joined with cat",
	            file->name, (unsigned long long)file->packets);
}

/* A crash can leave zeros in place of a file's end, and libpcap takes them for empty packets. */
static bool is_zeros(const struct pcap_pkthdr *header)
{
	return header->caplen == 0 && header->len == 0 && !timerisset(&header->ts);
}

static int refuse_damaged(const struct capture_file *file, const char *cause, struct error *error)
{
	return fail(error, "%s: is damaged after packet %llu: %s", file->name,
	            (unsigned long long)file->packets, cause);
}

static int end_of_file(struct capture_file *file, int result, struct error *error)
{
	if (file->pcapng.changes_order)
		return fail(
			error,
			"%s: changes its byte order after packet %llu, and the rest is not read; "
			"'mergecap -w NEW FILE' converts it",
			file->name, (unsigned long long)file->packets);
	if (!feof(file->stream))
		return refuse_damaged(file, pcap_geterr(file->pcap), error);
	if (file->input_failed) {
		*error = file->input_failure;
		return -1;
	}
	file->was_cut = result == PCAP_ERROR || input_was_cut(file->input);
	return 0;
}

static int64_t time_of(const struct capture_file *file, const struct timeval *stamp)
{
	/* libpcap takes the seconds of a pcap file as signed, which would end in 2038. */
	int64_t seconds = file->is_pcapng ? stamp->tv_sec : (uint32_t)stamp->tv_sec;

	if (seconds < 0 || seconds >= YEAR_2200_S || stamp->tv_usec < 0 ||
	    stamp->tv_usec > NS_PER_S)
		return -1;
	return seconds * NS_PER_S + stamp->tv_usec;
}

int capture_file_next(struct capture_file *file, struct frame *frame, struct error *error)
{
	struct pcap_pkthdr *header;
	int result = pcap_next_ex(file->pcap, &header, &frame->data);

	if (result != 1)
		return end_of_file(file, result, error);
	if (is_file_header(header))
		return refuse_joined(file, error);
	if (is_zeros(header))
		return refuse_damaged(file, "zeros follow", error);
	file->packets++;
	frame->link_type = file->is_pcapng ? pcapng_take_link_type(&file->pcapng) : file->link_type;
	frame->length = header->caplen;
	frame->time_ns = time_of(file, &header->ts);
	return 1;
}

bool capture_file_was_cut(const struct capture_file *file)
{
	return file->was_cut;
}
