/* Gives the TCP segments of an NFLOG capture the times at which they really passed. */
#pragma once

#include "capture/event.h"

enum { NFLOG_RECENT_SYNS = 32 };

/* One for each file. Starts zeroed. */
struct nflog_clock {
	struct nflog_syn {
		uint64_t key;
		int64_t kernel_ns;
		int64_t delivered_ns;
		int unanswered; /* more than 1 where several rules log each packet */
	} syns[NFLOG_RECENT_SYNS];
	int64_t last_kernel_ns; /* 0 if the file has no such times */
	int64_t batches_until_ns;
	uint64_t segments;
};

/* The event has the time of its delivery. `kernel_ns` is 0 if the packet has no other. */
void nflog_clock_set(struct nflog_clock *clock, struct event *event, int64_t kernel_ns);
