/* The programs. They read headers and, but for soliciting, pass every packet on unchanged. */
#include "bpf/replies.bpf.h"
#include "bpf/solicit.bpf.h"
#include "bpf/table.bpf.h"

#include <linux/pkt_cls.h>

char licence[] SEC("license") = "Dual MIT/GPL";

/* How much of a paged packet is fetched when its headers are not all at hand. */
enum { PULL_BYTES = 1024, MAX_LINK_HEADER = 128 };

INLINE void count_unparsed(enum parse_result result)
{
	if (result == PARSE_MALFORMED)
		COUNT(malformed);
	else if (result == PARSE_LATER_FRAGMENT)
		COUNT(later_fragments);
	else if (result == PARSE_TOO_DEEP)
		COUNT(too_deep);
}

/* Receive offload may have joined a client's datagrams into one. */
INLINE __u32 datagrams_in(const struct __sk_buff *skb)
{
	if (!skb || !UNLIKELY(skb->gso_size))
		return 1;

	__u32 count = skb->gso_segs;

	return count >= 1 && count <= STAMP_MAX_COUNT ? count : 1;
}

enum outcome {
	CUT_SHORT, /* the bytes at hand end too soon, and nothing was counted */
	OBSERVED,
	DRAWN, /* a query that may be solicited */
};

INLINE enum outcome observe(enum parse_result result, const struct cursor *cursor,
                            const struct packet *packet, enum direction direction,
                            const struct __sk_buff *skb)
{
	if (UNLIKELY(result != PARSED)) {
		if (direction & INBOUND)
			count_unparsed(result);
		return result == PARSE_TRUNCATED ? CUT_SHORT : OBSERVED;
	}

	if ((direction & OUTBOUND) && packet->protocol == NEXT_UDP) {
		enum role outbound = answer_role(cursor, packet, &settings.ports);

		if (outbound == ROLE_ANSWER) {
			output_answers(packet, answer_code(cursor->at), datagrams_in(skb));
			return OBSERVED;
		}
		if (outbound == ROLE_TRUNCATED)
			return CUT_SHORT;
	}

	enum role role = packet_role(cursor, packet, &settings.ports, direction);

	if (role == ROLE_QUERY)
		return is_drawn(output_queries(packet, datagrams_in(skb))) ? DRAWN : OBSERVED;
	if (role == ROLE_SYN)
		COUNT(syns);
	if (role == ROLE_ACK)
		on_segment(packet, cursor->at, ROLE_ACK);
	else if (role == ROLE_SYN && constants.mirror)
		on_segment(packet, cursor->at, ROLE_SYN);
	else if (role == ROLE_SYNACK)
		on_segment(packet, cursor->at, ROLE_SYNACK);
	else if (role == ROLE_SERVER_DATA)
		on_segment(packet, cursor->at, ROLE_SERVER_DATA);
	else if (role == ROLE_NOT_A_QUERY)
		COUNT(not_queries);
	else if (role == ROLE_MALFORMED)
		COUNT(malformed);
	else if (role == ROLE_NONE && (direction & INBOUND) && constants.collects_replies)
		return observe_reply(cursor, packet) ? OBSERVED : CUT_SHORT;
	return role == ROLE_TRUNCATED ? CUT_SHORT : OBSERVED;
}

INLINE enum direction ingress_direction(void)
{
	return constants.mirror ? BOTH_WAYS : INBOUND;
}

#define CURSOR_OF(context)                                                                   \
	{                                                                                    \
		(const __u8 *)(long)(context)->data, (const __u8 *)(long)(context)->data_end \
	}

SEC("xdp.frags")
int anyrtt_xdp(struct xdp_md *context)
{
	struct cursor cursor = CURSOR_OF(context);
	struct packet packet = {0};
	const __u8 *frame = cursor.at;
	enum parse_result result = parse_ethernet(&cursor, &packet);
	enum outcome outcome = observe(result, &cursor, &packet, ingress_direction(), NULL);

	if (outcome == CUT_SHORT)
		COUNT(truncated);
	return outcome == DRAWN ? anyrtt_solicit_xdp(context, packet.ip - frame) : XDP_PASS;
}

/* A device without Ethernet may still leave a tunnel's outer header in front. It pads nothing,
 * so the IP packet is what ends the buffer. */
INLINE __u64 link_header_size(struct __sk_buff *skb, __u32 type)
{
	__u8 ip[6] __attribute__((aligned(2)));

	if (bpf_skb_load_bytes_relative(skb, 0, ip, sizeof(ip), BPF_HDR_START_NET) < 0)
		return 0;
	return skb->len - (type == TYPE_IPV4 ? load16(ip + 2) : load16(ip + 4) + IPV6_SIZE);
}

/* `ip` gets the offset of the IP header in a query that is drawn. */
INLINE enum outcome observe_skb(struct __sk_buff *skb, enum direction direction, bool has_ethernet,
                                __u32 *ip)
{
	__u32 type = NET16((__u16)skb->protocol);
	__u64 skip = has_ethernet ? 0 : link_header_size(skb, type);
	struct cursor cursor = CURSOR_OF(skb);
	struct packet packet = {0};
	const __u8 *frame = cursor.at;

	OPAQUE(skip);
	if (!has_ethernet && skip <= MAX_LINK_HEADER)
		cursor.at += skip;

	enum parse_result result = has_ethernet ? parse_ethernet(&cursor, &packet)
	                                        : parse_network(&cursor, type, &packet);
	enum outcome outcome = observe(result, &cursor, &packet, direction, skb);

	if (outcome == DRAWN)
		*ip = packet.ip - frame;
	return outcome;
}

INLINE int solicit_from_tc(struct __sk_buff *skb, __u32 ip)
{
	int verdict = anyrtt_solicit_tc(skb, ip);
	struct ring *ring = this_cpu_ring();

	if (ring && verdict == TC_ACT_REDIRECT)
		ring->is_soliciting = true;
	return verdict;
}

/* TC_ACT_UNSPEC lets the filters behind ours run. */
INLINE int run_tc(struct __sk_buff *skb, enum direction direction, bool has_ethernet)
{
	__u32 ip = 0;
	enum outcome outcome = observe_skb(skb, direction, has_ethernet, &ip);

	if (UNLIKELY(outcome == CUT_SHORT)) {
		__u32 length = skb->len;

		bpf_skb_pull_data(skb, length < PULL_BYTES ? length : PULL_BYTES);
		outcome = observe_skb(skb, direction, has_ethernet, &ip);
		if (outcome == CUT_SHORT)
			COUNT(truncated);
	}
	/* An answer sent back into a tunnel might never come out of it. */
	return outcome == DRAWN && has_ethernet ? solicit_from_tc(skb, ip) : TC_ACT_UNSPEC;
}

SEC("tc")
int anyrtt_in(struct __sk_buff *skb)
{
	return run_tc(skb, ingress_direction(), true);
}

SEC("tc")
int anyrtt_out(struct __sk_buff *skb)
{
	return run_tc(skb, OUTBOUND, true);
}

SEC("tc")
int anyrtt_ip_in(struct __sk_buff *skb)
{
	return run_tc(skb, ingress_direction(), false);
}

SEC("tc")
int anyrtt_ip_out(struct __sk_buff *skb)
{
	return run_tc(skb, OUTBOUND, false);
}

__u64 kernel_time_ns;

/* Never attached. The daemon runs it once, as a time namespace shifts its clock but not this one.
 */
SEC("tc")
int anyrtt_clock(struct __sk_buff *skb __attribute__((unused)))
{
	kernel_time_ns = bpf_ktime_get_ns();
	return TC_ACT_UNSPEC;
}
