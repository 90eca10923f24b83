/* Reads the replies in the output of verfploeter (CSV or JSON lines), MAnycastR and packetcapr. */
#pragma once

#include "base/address.h"
#include "input/input.h"

/* Its texts are valid during the call that is given it. */
struct file_reply {
	const char *site;
	struct address from;
	struct address to;     /* :: if the file does not say */
	bool is_wrong_address; /* its addresses are not those of the probe */
	bool is_unicast;       /* each site sent from its own address, and so caught every block */
	const char *origin;    /* MAnycastR's number for one of several sources, or NULL */
	int64_t time_s;        /* 0 if the file does not say */
	int32_t rtt_us;        /* negative without one */
	bool may_be_timed_later; /* by another row, whose probe the same site has sent */
	bool has_as;             /* the file has that column, though it may be empty */
	uint32_t asn;
	char country[3];
};

struct reply_file {
	/* -1 ends the reading. */
	int (*take)(void *context, const struct file_reply *reply, struct error *error);
	void *context;
	bool skips_bad_rows;

	uint64_t bad_rows;
	struct error first_bad_row;
};

int reply_file_read(struct reply_file *file, struct input *input, struct error *error);
