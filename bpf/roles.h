/* What a parsed packet means to the measurement. Shared with the capture reader. */
#pragma once

#include "bpf/headers.h"

enum { WATCH_TCP = 1, WATCH_UDP = 2 };
enum { DNS_PORT = 53 };

/* Indexed by a port as it stands in the packet. */
struct watched_ports {
	__u8 protocols[65536];
};

/* Which packets can pass the point of observation. */
enum direction { INBOUND = 1, OUTBOUND = 2, BOTH_WAYS = 3 };

enum role {
	ROLE_NONE,
	ROLE_TRUNCATED,
	ROLE_MALFORMED,
	ROLE_QUERY,
	ROLE_PROXIED_QUERY, /* behind a PROXY header, so its source is a balancer */
	ROLE_NOT_A_QUERY,   /* any other datagram to a watched port */
	ROLE_ANSWER,
	ROLE_SYN,
	ROLE_SYNACK,
	ROLE_ACK,
	ROLE_SERVER_DATA,
};

enum {
	TCP_FLAG_BIT_FIN = 0x01,
	TCP_FLAG_BIT_SYN = 0x02,
	TCP_FLAG_BIT_RST = 0x04,
	TCP_FLAG_BIT_ACK = 0x10,
	DNS_QR = 0x80
};

/* Ports, numbers and flags: all that is read of a TCP header. */
enum { TCP_NEEDED = 14 };

INLINE bool is_watched(const struct watched_ports *ports, const __u8 *transport,
                       enum packet_end end, __u8 protocol)
{
	return ports->protocols[((const wire16 *)transport)[end]] & protocol;
}

INLINE __u16 transport_port(const __u8 *transport, enum packet_end end)
{
	return load16(transport + (end == SOURCE ? 0 : 2));
}

INLINE __u32 tcp_sequence(const __u8 *tcp)
{
	return load32(tcp + 4);
}

INLINE __u32 tcp_acknowledged(const __u8 *tcp)
{
	return load32(tcp + 8);
}

INLINE __s32 tcp_header_size(const __u8 *tcp)
{
	return (tcp[12] >> 4) * 4;
}

/* Below 0 if the header is longer than the packet. */
INLINE __s32 tcp_data_length(const __u8 *tcp, const struct packet *packet)
{
	return packet->length - tcp_header_size(tcp);
}

INLINE bool tcp_has_data(const __u8 *tcp, const struct packet *packet)
{
	return tcp_data_length(tcp, packet) > 0;
}

/* Other ports than 53 may carry QUIC, whose bytes look random. A datagram of DNS has fewer than 256
 * records in each section, and random bytes pass for that once in 2^32 times. */
INLINE bool is_other_protocol(const __u8 *udp, enum packet_end server)
{
	const __u8 *counts = udp + UDP_SIZE + 4;

	return UNLIKELY(transport_port(udp, server) != DNS_PORT) &&
	       (counts[0] | counts[2] | counts[4] | counts[6]);
}

/* Whether these 12 bytes begin a PROXY header of version 2: "\r\n\r\n\0\r\nQUIT\n". */
INLINE bool is_proxy_signature(const __u8 *payload)
{
	return UNLIKELY(load16(payload + 2) == 0x0d0a) && load16(payload) == 0x0d0a &&
	       load32(payload + 4) == 0x000d0a51 && load32(payload + 8) == 0x5549540a;
}

INLINE enum role udp_role(const struct cursor *cursor, const struct packet *packet,
                          const struct watched_ports *ports)
{
	const __u8 *udp = cursor->at;

	if (UNLIKELY(packet->length < UDP_SIZE))
		return ROLE_MALFORMED;
	if (cursor_lacks(cursor, 4))
		return ROLE_TRUNCATED;
	if (!is_watched(ports, udp, DESTINATION, WATCH_UDP))
		return ROLE_NONE;
	if (UNLIKELY(packet->length < UDP_SIZE + DNS_SIZE))
		return ROLE_NOT_A_QUERY;
	if (cursor_lacks(cursor, UDP_SIZE + DNS_SIZE))
		return ROLE_TRUNCATED;
	if (UNLIKELY(load16(udp + 4) < UDP_SIZE + DNS_SIZE || (udp[UDP_SIZE + 2] & DNS_QR)))
		return ROLE_NOT_A_QUERY;
	if (is_proxy_signature(udp + UDP_SIZE))
		return ROLE_PROXIED_QUERY;
	if (is_other_protocol(udp, DESTINATION))
		return ROLE_NOT_A_QUERY;
	return ROLE_QUERY;
}

INLINE enum role tcp_role(const struct cursor *cursor, const struct packet *packet,
                          const struct watched_ports *ports, enum direction direction)
{
	const __u8 *tcp = cursor->at;

	if (UNLIKELY(packet->length < TCP_SIZE))
		return ROLE_MALFORMED;
	if (cursor_lacks(cursor, TCP_NEEDED))
		return ROLE_TRUNCATED;

	__u32 flags = tcp[13] & (TCP_FLAG_BIT_SYN | TCP_FLAG_BIT_RST | TCP_FLAG_BIT_ACK);
	enum role role = ROLE_NONE;

	if ((direction & INBOUND) && is_watched(ports, tcp, DESTINATION, WATCH_TCP)) {
		if (flags == TCP_FLAG_BIT_SYN)
			role = ROLE_SYN;
		else if (flags == TCP_FLAG_BIT_ACK)
			role = ROLE_ACK;
	}
	if ((direction & OUTBOUND) && is_watched(ports, tcp, SOURCE, WATCH_TCP)) {
		if (flags == (TCP_FLAG_BIT_SYN | TCP_FLAG_BIT_ACK))
			role = ROLE_SYNACK;
		else if (direction == OUTBOUND && flags == TCP_FLAG_BIT_ACK &&
		         tcp_has_data(tcp, packet))
			role = ROLE_SERVER_DATA;
	}
	return role != ROLE_NONE && UNLIKELY(tcp[12] < (TCP_SIZE / 4) << 4) ? ROLE_MALFORMED : role;
}

/* The cursor is at the transport header, and stays there. */
INLINE enum role packet_role(const struct cursor *cursor, const struct packet *packet,
                             const struct watched_ports *ports, enum direction direction)
{
	if ((direction & INBOUND) && packet->protocol == NEXT_UDP)
		return udp_role(cursor, packet, ports);
	if (packet->protocol == NEXT_TCP)
		return tcp_role(cursor, packet, ports, direction);
	return ROLE_NONE;
}
