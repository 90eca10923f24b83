/* The data of a catchment probe, which comes back in its echo reply. Numbers are big-endian. */
#pragma once

#include <linux/types.h>

enum {
	ECHO_HEADER_SIZE = 8,
	ECHO_REQUEST_V4 = 8,
	ECHO_REPLY_V4 = 0,
	ECHO_REQUEST_V6 = 128,
	ECHO_REPLY_V6 = 129,
};

/* "art" and the version of this layout. */
enum { ECHO_MAGIC = 0x61727401, ROUND_NAME_SIZE = 32, ECHO_MAC_SIZE = 12 };

struct echo_data {
	__u32 magic;
	__u32 started_s; /* with the nonce, it tells the round from others of its name */
	__u32 nonce;
	__u32 sent_ms;  /* after the start, by UTC */
	__u32 sender;   /* stands for the sending server */
	__u32 clock_us; /* its monotonic clock */
	__u32 target[4];
	char name[ROUND_NAME_SIZE]; /* padded with zeros; a full one has none */
	__u8 mac[ECHO_MAC_SIZE];    /* over all the above and the probe's source address */
};
