/* Which datagrams are a server's answers, and what is counted of them. Shared with the capture
 * reader. */
#pragma once

#include "bpf/roles.h"

enum { RCODE_SERVFAIL = 2, RCODE_NXDOMAIN = 3, RCODE_REFUSED = 5 };

/* An answer's code is the four bits of RCODE that are in the DNS header, and above them TC. */
enum { ANSWER_RCODE_MASK = 0x0f, ANSWER_TRUNCATED = 0x10, ANSWER_CODE_BITS = 5 };

/* ROLE_ANSWER, ROLE_TRUNCATED or ROLE_NONE. The cursor is at the UDP header. */
INLINE enum role answer_role(const struct cursor *cursor, const struct packet *packet,
                             const struct watched_ports *ports)
{
	const __u8 *udp = cursor->at;

	if (UNLIKELY(packet->length < UDP_SIZE + DNS_SIZE))
		return ROLE_NONE;
	if (cursor_lacks(cursor, 4))
		return ROLE_TRUNCATED;
	if (!is_watched(ports, udp, SOURCE, WATCH_UDP))
		return ROLE_NONE;
	if (cursor_lacks(cursor, UDP_SIZE + DNS_SIZE))
		return ROLE_TRUNCATED;
	if (!(udp[UDP_SIZE + 2] & DNS_QR) || is_other_protocol(udp, SOURCE))
		return ROLE_NONE;
	return ROLE_ANSWER;
}

INLINE bool is_answer(const struct cursor *cursor, const struct packet *packet,
                      const struct watched_ports *ports)
{
	return answer_role(cursor, packet, ports) == ROLE_ANSWER;
}

INLINE __u8 answer_code(const __u8 *udp)
{
	enum { TC_BIT = 0x02, TC_SHIFT = 3 };
	const __u8 *dns = udp + UDP_SIZE;

	return (dns[2] & TC_BIT) << TC_SHIFT | (dns[3] & ANSWER_RCODE_MASK);
}
