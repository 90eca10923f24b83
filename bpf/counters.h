/* The sensor's counters, with the words that `anyrtt status` and the metrics show for them.
 * Every handshake that is opened ends in exactly one of the six that follow `handshakes`. */
#pragma once

#define SENSOR_COUNTERS(X)                                                                       \
	X(udp_queries, "UDP queries")                                                            \
	X(udp_answers, "UDP answers of the name server")                                         \
	X(syns, "SYNs to a watched port")                                                        \
	X(handshakes, "handshakes that the server answered")                                     \
	X(samples, "handshakes that gave an RTT")                                                \
	X(retransmitted, "no sample: the SYN-ACK was sent more than once")                       \
	X(expired, "no sample: no right ACK came in time")                                       \
	X(replaced, "no sample: a new connection took the same ports")                           \
	X(table_full, "no sample: no room in the handshake table")                               \
	X(ring_full_handshakes, "no sample: the daemon was behind")                              \
	X(ring_full_queries, "UDP queries counted without their client: the daemon was behind")  \
	X(wrong_acks, "ACKs with a wrong number for an open handshake")                          \
	X(repeated_synacks, "SYN-ACKs sent again")                                               \
	X(copied_synacks, "SYN-ACKs seen twice within 1 ms")                                     \
	X(not_queries, "datagrams to a watched port that are no DNS query")                      \
	X(later_fragments, "IP fragments after the first")                                       \
	X(truncated, "packets that end inside a header")                                         \
	X(malformed, "packets with an impossible header")                                        \
	X(too_deep, "packets with more than 2 VLAN tags or 8 extension headers")                 \
	X(tunnels_opened, "packets whose tunnel was opened")                                     \
	X(tunnel_copies, "packets seen both wrapped and bare, and counted once")                 \
	X(closed_ipip, "IP in IP packets that were not opened")                                  \
	X(closed_gre, "GRE and ERSPAN packets that were not opened")                             \
	X(closed_vxlan, "VXLAN packets that were not opened")                                    \
	X(closed_geneve, "Geneve packets that were not opened")                                  \
	X(closed_gue, "GUE and FOU packets that were not opened")                                \
	X(closed_mpls, "MPLS packets that were not opened")                                      \
	X(closed_tzsp, "TZSP packets, which only 'anyrtt read' opens")                           \
	X(catchment_replies, "echo replies that look like those to a catchment probe")           \
	X(catchment_missed, "catchment replies lost: the daemon was behind")                     \
	X(unfinished, "connection attempts whose repeated SYN-ACK was never acknowledged")       \
	X(unfollowed_synacks, "repeated SYN-ACKs that found no room in the search for those")    \
	X(proxied_queries, "UDP queries counted without their client: they have a PROXY header") \
	X(tcp_queries, "queries over TCP; over TLS they are estimated")                          \
	X(preempted, "packets not read: a real-time kernel had interrupted the reading of another")

#define COUNTER_FIELD(name, meaning) __u64 name;

#include <linux/types.h>

struct counters {
	SENSOR_COUNTERS(COUNTER_FIELD)
};
