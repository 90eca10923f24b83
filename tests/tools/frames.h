/* Builds the Ethernet frames of floods and benchmarks. Clients are in 10.0.0.0/8 and 2001:db8::/32
 * unless the frames never leave the kernel's test harness. */
#pragma once

#include "base/address.h"
#include "base/memory.h"
#include "bpf/roles.h"

#include <math.h>
#include <stdlib.h>

enum { FRAME_ROOM = 128 };

struct flow {
	struct address source;
	struct address destination;
	uint16_t source_port;
	uint16_t destination_port;
	uint8_t tcp_flags; /* 0: a DNS message over UDP */
	bool is_answer;
	uint32_t sequence;
	uint32_t acknowledged;
};

static inline uint64_t next_random(uint64_t *state)
{
	*state += 0x9e3779b97f4a7c15ULL;

	uint64_t value = (*state ^ *state >> 30) * 0xbf58476d1ce4e5b9ULL;

	value = (value ^ value >> 27) * 0x94d049bb133111ebULL;
	return value ^ value >> 31;
}

/* From 0 to count - 1, with the chance of each about inverse to its rank. */
static inline uint32_t zipf(uint64_t *state, uint32_t count)
{
	return (uint32_t)pow(count + 1.0, (double)(next_random(state) >> 11) * 0x1p-53) - 1;
}

static inline uint8_t *put16(uint8_t *at, uint32_t value)
{
	at[0] = value >> 8;
	at[1] = value;
	return at + 2;
}

static inline uint8_t *put32(uint8_t *at, uint32_t value)
{
	return put16(put16(at, value >> 16), value);
}

static inline uint32_t sum_words(const uint8_t *bytes, size_t length, uint32_t sum)
{
	for (size_t i = 0; i < length; i += 2)
		sum += bytes[i] << 8 | (i + 1 < length ? bytes[i + 1] : 0);
	return sum;
}

static inline uint16_t fold_sum(uint32_t sum)
{
	sum = (sum & 0xffff) + (sum >> 16);
	return ~(sum + (sum >> 16));
}

/* Returns its length. `checksum` gets the place of that field. */
static inline size_t put_transport(uint8_t *start, const struct flow *flow, uint8_t **checksum)
{
	static const char query[] = "\0\1\0\0\0\1\0\0\0\0\0\0\3www\7example\0\0\1\0\1";
	uint8_t *at = put16(put16(start, flow->source_port), flow->destination_port);

	if (flow->tcp_flags) {
		at = put32(put32(at, flow->sequence), flow->acknowledged);
		*checksum = put16(put16(at, 0x5000 | flow->tcp_flags), 65535);
		return TCP_SIZE;
	}
	*checksum = put16(at, UDP_SIZE + sizeof(query) - 1);
	memcpy(start + UDP_SIZE, query, sizeof(query) - 1);
	if (flow->is_answer)
		start[UDP_SIZE + 2] |= DNS_QR;
	return UDP_SIZE + sizeof(query) - 1;
}

/* To the MAC address 02:00:00:00:00:02, which the lab's servers have. Returns the length. */
static inline size_t build_frame(uint8_t frame[FRAME_ROOM], const struct flow *flow)
{
	static const uint8_t macs[] = {2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1};
	bool is_v4 = address_is_v4(&flow->source);
	size_t address_size = is_v4 ? 4 : 16;
	uint8_t *ip = frame + ETHERNET_SIZE;
	uint8_t *transport = ip + (is_v4 ? IPV4_SIZE : IPV6_SIZE);
	uint8_t *addresses = transport - 2 * address_size;
	uint8_t protocol = flow->tcp_flags ? NEXT_TCP : NEXT_UDP;
	uint8_t *checksum;

	memset(frame, 0, FRAME_ROOM);
	memcpy(frame, macs, sizeof(macs));
	put16(frame + sizeof(macs), is_v4 ? TYPE_IPV4 : TYPE_IPV6);
	memcpy(addresses, flow->source.bytes + 16 - address_size, address_size);
	memcpy(addresses + address_size, flow->destination.bytes + 16 - address_size, address_size);

	size_t length = put_transport(transport, flow, &checksum);
	uint16_t sum = fold_sum(sum_words(addresses, 2 * address_size + length, protocol + length));

	put16(checksum, sum ? sum : 0xffff);
	if (is_v4) {
		put16(put32(put32(ip, 0x45000000 | (IPV4_SIZE + length)), 0), 64 << 8 | protocol);
		put16(ip + 10, fold_sum(sum_words(ip, IPV4_SIZE, 0)));
	} else {
		put16(put16(put32(ip, 0x60000000), length), protocol << 8 | 64);
	}
	return transport + length - frame;
}
