/* The key that the sites share, and what the sender and the catchers of probes derive from it. */
#pragma once

#include "base/address.h"
#include "base/error.h"
#include "bpf/echo.h"

struct echo_key {
	uint8_t secret[16];
	/* Equal in processes that share a machine id, a network stack and a monotonic clock. */
	uint32_t this_server;
	uint32_t clock_offset_us; /* keeps the server's uptime out of the probes */
	bool knows_server;        /* false if /proc does not tell, and then no RTT can be taken */
};

/* The key is the file's one line that is neither blank nor a comment. Errors never quote it. */
int echo_key_load(struct echo_key *key, const char *path, struct error *error);

void echo_sign(const struct echo_key *key, const struct address *source, struct echo_data *data);
bool echo_is_authentic(const struct echo_key *key, const struct address *source,
                       const struct echo_data *data);

/* The value of `clock_us`, in host byte order. */
uint32_t echo_clock_us(const struct echo_key *key, int64_t monotonic_ns);
