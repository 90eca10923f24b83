/* Remembers each SYN's hop and query until its SYN-ACK, which follows within microseconds but maybe
 * on another CPU. Nothing else tells by which neighbour an unfinished handshake came.
 *
 * Entries are written without a lock. Each holds its key mixed with its contents, so one that two
 * CPUs wrote at once matches no key. */
#pragma once

#include "bpf/output.bpf.h"

/* At a million SYNs a second, an entry lasts 4 ms. */
enum { RECENT_SYNS = 4096 };

struct remembered_syn recent_syns[RECENT_SYNS];

/* A Fast Open SYN-ACK also acknowledges data, so the sequence number is no part of it. */
INLINE __u64 syn_key(const __u32 client[4], __u32 client_port, __u32 server_word)
{
	__u64 ends = (__u64)(client[0] ^ client[1] ^ client[2] ^ client[3]) << 32 | server_word;

	return absorb(absorb(0, ends, constants.seeds[1]), client_port, constants.seeds[2]);
}

INLINE __u64 syn_check(__u64 key, const union hop_words *arrival)
{
	return key ^ arrival->words[0] ^ arrival->words[1];
}

INLINE void remember_syn(const struct packet *packet, const __u8 *tcp, struct reading reading)
{
	__u32 client[4], server[4];
	union hop_words arrival;

	packet_address(packet, SOURCE, client);
	packet_address(packet, DESTINATION, server);
	read_hop(&arrival.hop, reading, packet, SOURCE);

	__u64 key = syn_key(client, transport_port(tcp, SOURCE), server[3]);

	recent_syns[key % RECENT_SYNS] = (struct remembered_syn){arrival, syn_check(key, &arrival)};
}

/* Leaves `arrival` as it is if the SYN is not known. */
GLOBAL int anyrtt_recall_syn(const struct segment *synack, struct hop *arrival)
{
	if (!synack || !arrival)
		return 0;

	__u64 key = syn_key(synack->client, synack->client_port, synack->to.server[3]);
	const volatile struct remembered_syn *entry = &recent_syns[key % RECENT_SYNS];
	union hop_words found = {.words = {entry->arrival.words[0], entry->arrival.words[1]}};

	if (entry->check == syn_check(key, &found))
		*arrival = found.hop;
	return 0;
}

/* Of each SYN with a query, a hash of the ports and of what its SYN-ACK will acknowledge if the
 * server takes the query. Few clients use Fast Open, so they can be few. */
enum { FAST_OPENS = 256 };

__u32 fast_opens[FAST_OPENS];

/* Never 0. */
INLINE __u32 fast_open_key(const __u8 *tcp, enum packet_end client, __u32 end)
{
	return absorb(end, (__u64)transport_port(tcp, client) << 32, constants.seeds[3]) |
	       FAST_OPENS;
}

INLINE void remember_fast_open(const __u8 *tcp, const struct packet *packet)
{
	if (!may_be_fast_open_query(tcp, packet))
		return;

	__u32 key = fast_open_key(tcp, SOURCE, fast_open_end(tcp, packet));

	fast_opens[key % FAST_OPENS] = key;
}

INLINE bool takes_fast_open(const __u8 *synack)
{
	__u32 key = fast_open_key(synack, DESTINATION, tcp_acknowledged(synack));

	return fast_opens[key % FAST_OPENS] == key;
}
