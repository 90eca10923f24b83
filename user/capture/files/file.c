/* libpcap reads the header of every file, and the packets of most kinds. Those of the usual pcap
 * file are taken in place here, as libpcap's two copies of each cost more than parsing it. */
#include "capture/files/file.h"

#include "capture/files/bytes.h"
#include "capture/files/formats.h"
#include "capture/files/pcapng.h"

#include <pcap/pcap.h>
#include <stdio_ext.h>
#include <stdlib.h>
#include <sys/param.h>

#define YEAR_2200_S 7258118400LL
#define MICROSECOND_MAGIC 0xa1b2c3d4U
#define NANOSECOND_MAGIC 0xa1b23c4dU

/* libpcap takes a longer packet for damage. */
enum { LONGEST_PACKET = 262144 };

/* A packet's header in a pcap file. */
struct record {
	uint32_t seconds;
	uint32_t fraction;
	uint32_t captured_length;
	uint32_t length;
};

struct capture_file {
	const char *name;
	bool is_pcapng;
	bool is_usual_pcap; /* of today's version, and in this machine's byte order */
	int64_t fraction_ns;
	uint32_t snap_length;
	int link_type;
	uint64_t packets;
	bool was_cut;

	struct pcapng pcapng;
	FILE *stream;
	pcap_t *pcap;
	struct bytes bytes;
	char stream_buffer[BYTES_CHUNK_SIZE];
};

static ssize_t feed_libpcap(void *cookie, char *out, size_t length)
{
	struct capture_file *file = cookie;

	/* Such a file's header lies in its first chunk, and libpcap gets no more than that. */
	if (file->is_usual_pcap)
		length = MIN(length, sizeof(struct pcap_file_header));
	length = bytes_read(&file->bytes, out, length);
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
	if (strstr(reason, "unknown file format"))
		return fail(
			error,
			"%s: is no pcap or pcapng capture; if Wireshark opens it, as it does ERF "
			"and snoop, 'editcap -F pcapng FILE NEW' converts it",
			file->name);
	if (!feof(file->stream))
		return fail(error,
		            "%s: is no pcap or pcapng capture that can be read: %s; 'editcap -F "
		            "pcapng FILE NEW' may mend it",
		            file->name, reason);
	if (!file->bytes.has_failed)
		return fail(error, "%s: ends within the header of a capture", file->name);
	*error = file->bytes.failure;
	return -1;
}

static int recognise(struct capture_file *file, struct input *input, struct error *error)
{
	struct pcap_file_header header = {0};
	ssize_t got = input_peek(input, &header, sizeof(header), error);

	if (got < 0)
		return -1;
	if (got == 0)
		return fail(error, "%s: is empty", file->name);
	file->is_pcapng = pcapng_starts((const uint8_t *)&header.magic);
	if (header.magic == MICROSECOND_MAGIC)
		file->fraction_ns = 1000;
	else if (header.magic == NANOSECOND_MAGIC)
		file->fraction_ns = 1;
	file->is_usual_pcap = file->fraction_ns && header.version_major == PCAP_VERSION_MAJOR &&
	                      header.version_minor == PCAP_VERSION_MINOR;
	if (file->is_pcapng || file->fraction_ns)
		return 0;
	return format_refuse_dns_log(file->name, input, error);
}

static int start_libpcap(struct capture_file *file, struct error *error)
{
	char reason[PCAP_ERRBUF_SIZE];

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
	file->snap_length = pcap_snapshot(file->pcap);
	if (!link_is_known(file->link_type))
		return link_failure(file->name, file->link_type, error);
	return 0;
}

struct capture_file *capture_file_open(struct input *input, const char *name,
                                       atomic_uint_least64_t *position, struct error *error)
{
	struct capture_file *file = xcalloc(1, sizeof(*file));

	file->name = name;

	int result = recognise(file, input, error);

	bytes_open(&file->bytes, input, position);
	if (result == 0 && start_libpcap(file, error) == 0)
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
	bytes_close(&file->bytes);
	pcapng_free(&file->pcapng);
	free(file);
}

static int refuse_damaged(const struct capture_file *file, const char *cause, struct error *error)
{
	return fail(error, "%s: is damaged after packet %llu: %s", file->name,
	            (unsigned long long)file->packets, cause);
}

/* Two things look like an empty packet: the header of a second pcap file, with the magic as its
 * time, and the zeros that a crash can leave in place of a file's end. */
static int check_empty(const struct capture_file *file, const struct record *record,
                       struct error *error)
{
	if (record->seconds == MICROSECOND_MAGIC || record->seconds == NANOSECOND_MAGIC)
		return fail(
			error,
			"%s: another capture starts after packet %llu, and is not read; give the "
			"files one by one, compressed or not, rather than joined with cat",
			file->name, (unsigned long long)file->packets);
	if (record->length == 0 && record->seconds == 0 && record->fraction == 0)
		return refuse_damaged(file, "zeros follow", error);
	return 0;
}

static int end_of_bytes(struct capture_file *file, bool is_in_packet, struct error *error)
{
	if (file->bytes.has_failed) {
		*error = file->bytes.failure;
		return -1;
	}
	file->was_cut = is_in_packet || input_was_cut(file->bytes.input);
	return 0;
}

static int end_of_libpcap(struct capture_file *file, int result, struct error *error)
{
	if (file->pcapng.changes_order)
		return fail(
			error,
			"%s: changes its byte order after packet %llu, and the rest is not read; "
			"'mergecap -w NEW FILE' converts it",
			file->name, (unsigned long long)file->packets);
	if (!feof(file->stream))
		return refuse_damaged(file, pcap_geterr(file->pcap), error);
	return end_of_bytes(file, result == PCAP_ERROR, error);
}

static int64_t time_of(int64_t seconds, int64_t nanoseconds)
{
	if (seconds < 0 || seconds >= YEAR_2200_S || nanoseconds < 0 || nanoseconds > NS_PER_S)
		return -1;
	return seconds * NS_PER_S + nanoseconds;
}

static int next_by_libpcap(struct capture_file *file, struct frame *frame, struct error *error)
{
	struct pcap_pkthdr *header;
	int result = pcap_next_ex(file->pcap, &header, &frame->data);

	if (result != 1)
		return end_of_libpcap(file, result, error);

	struct record record = {header->ts.tv_sec, header->ts.tv_usec, header->caplen, header->len};

	if (record.captured_length == 0 && check_empty(file, &record, error) < 0)
		return -1;
	file->packets++;
	frame->length = header->caplen;
	if (file->is_pcapng) {
		struct pcapng_origin origin = pcapng_take_origin(&file->pcapng);

		frame->link_type = origin.link_type;
		frame->interface = origin.interface;
		frame->link = origin.link;
		frame->time_ns = time_of(header->ts.tv_sec, header->ts.tv_usec);
	} else {
		/* libpcap takes the seconds of a pcap file as signed, which would end in 2038. */
		frame->time_ns = time_of(record.seconds, header->ts.tv_usec);
	}
	return 1;
}

/* It gives exactly what libpcap would, since files are known by a digest of that. */
static int next_in_place(struct capture_file *file, struct frame *frame, struct error *error)
{
	const uint8_t *header = bytes_take(&file->bytes, sizeof(struct record));
	struct record record;

	if (!header)
		return end_of_bytes(file, file->bytes.joined.length > 0, error);
	memcpy(&record, header, sizeof(record));
	if (record.captured_length > LONGEST_PACKET)
		return refuse_damaged(file, "the next has an impossible length", error);
	if (record.captured_length == 0 && check_empty(file, &record, error) < 0)
		return -1;
	frame->data = bytes_take(&file->bytes, record.captured_length);
	if (!frame->data)
		return end_of_bytes(file, true, error);
	file->packets++;
	frame->length = MIN(record.captured_length, file->snap_length);
	frame->time_ns = time_of(record.seconds, record.fraction * file->fraction_ns);
	return 1;
}

int capture_file_next(struct capture_file *file, struct frame *frame, struct error *error)
{
	frame->link_type = file->link_type;
	frame->interface = 0;
	frame->link = 0;
	if (file->is_usual_pcap)
		return next_in_place(file, frame, error);
	return next_by_libpcap(file, frame, error);
}

bool capture_file_was_cut(const struct capture_file *file)
{
	return file->was_cut;
}
