/* One of the files that a run reads, and what is known of it. */
#pragma once

#include "capture/files/file.h"
#include "capture/files/identity.h"

struct capture {
	char *name;
	char *path; /* of the file, its copy, or the archive that holds it */
	bool is_member;
	uint64_t offset; /* in that archive */
	char *site;
	char *server;
	uint64_t size;
	bool is_pipe;             /* it can be read only once */
	struct input *pipe_input; /* open, until it is read */

	/* From capture_survey(): */
	int64_t first_ns;
	uint64_t head; /* the digest of its first packet */

	bool is_skipped;
	uint64_t repeated_packets; /* so many at its start are in another file of the run too */
	bool has_failed;
	bool was_reported;

	/* Of the last reading: */
	atomic_uint_least64_t position;
	struct identity identity; /* its count of packets alone, unless packets are identified */
	struct frame_counts counts;
	uint64_t impossible_times;
	bool was_cut;
};

/* A digest that capture_scan() is asked for. It stays 0 if the file has fewer packets. */
struct probe {
	uint64_t packets;
	uint64_t digest;
};

struct capture_scan {
	struct identity identity;
	int64_t earliest_ns;
	int64_t latest_ns;
};

/* Logs the first error of a file. */
void capture_fail(struct capture *capture, const struct error *error);

/* The bytes of the file, which may be a tar archive unless it is a member of one. */
struct input *capture_open_input(struct capture *capture, struct error *error);
/* To read the file to its end. */
struct capture_file *capture_open(struct capture *capture, struct error *error);
/* Looks at the first few packets, and closes the input. A file without any is skipped. */
void capture_survey(struct capture *capture, struct input *input);
void capture_free(struct capture *capture);

/* Reads the whole file for its identity, which the caller frees, and answers the probes. A failure
 * is left for the real reading to report. Returns whether the file ended well. */
bool capture_scan(struct capture *capture, struct probe *probes, size_t probe_count,
                  struct capture_scan *scan);

/* Logs what the reading found wrong with the file, once. */
void capture_report(struct capture *capture);
