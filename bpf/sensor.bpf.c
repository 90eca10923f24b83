/* The programs. They read headers and, but for soliciting, pass every packet on unchanged. */
#include "bpf/wrapped_query.bpf.h"

#include <linux/pkt_cls.h>

char licence[] SEC("license") = "Dual MIT/GPL";

/* How much of a paged packet is fetched when its headers are not all at hand. */
enum { PULL_BYTES = 1024, MAX_LINK_HEADER = 128 };

INLINE enum outcome observe_labelled(void *context, struct reading reading, const __u8 *labels)
{
	struct layer layer = {.transport = labels - reading.frame, .kind = TUNNEL_MPLS};

	return observe_wrapped(context, reading, &layer);
}

/* The way of nearly every packet. `ip` gets the offset of the IP header in a query that is drawn.
 */
INLINE enum outcome observe_ethernet(void *context, struct cursor cursor, struct reading reading,
                                     __u32 *ip)
{
	struct packet packet = {0};
	struct layer layer;
	enum parse_result result = parse_ethernet(&cursor, &packet);

	if (UNLIKELY(result == PARSE_NOT_IP) && is_mpls_type(load16(cursor.at - 2)))
		return observe_labelled(context, reading, cursor.at);

	enum outcome outcome = observe(result, &cursor, &packet, reading, FORM_BARE, &layer);

	if (outcome == DRAWN)
		*ip = packet.ip - reading.frame;
	if (!UNLIKELY(outcome == WRAPPED))
		return outcome;
	cursor.at = reading.frame;
	if (reading.direction != OUTBOUND && take_wrapped_query(cursor, &layer, reading))
		return OBSERVED;
	return observe_wrapped(context, reading, &layer);
}

/* Some drivers leave a frame's first buffer empty, as mlx5 does with jumbo frames. */
INLINE void note_cut_short(struct xdp_md *context)
{
	struct cursor cursor = CURSOR_OF(context);

	COUNT(truncated);
	if (bpf_xdp_get_buff_len(context) > (__u64)(cursor.end - cursor.at))
		NOTE(paged_headers);
}

SEC("xdp.frags")
int anyrtt_xdp(struct xdp_md *context)
{
	struct cursor cursor = CURSOR_OF(context);
	struct reading reading = xdp_reading(context, cursor, ingress_direction());
	__u32 ip = 0;
	enum outcome outcome = observe_ethernet(context, cursor, reading, &ip);

	if (UNLIKELY(outcome == CUT_SHORT))
		note_cut_short(context);
	return outcome == DRAWN ? anyrtt_solicit_xdp(context, ip) : XDP_PASS;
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

/* The way of all other packets on tc. It shares its code with the tunnels, which costs a call and
 * spares the verifier another copy. */
INLINE enum outcome observe_any_link(struct __sk_buff *skb, enum direction direction,
                                     bool has_ethernet, __u32 *ip)
{
	__u32 type = has_ethernet ? TYPE_ETHERNET : NET16((__u16)skb->protocol);
	__u64 skip = is_ip_type(type) ? link_header_size(skb, type) : 0;
	struct ring *ring = this_cpu_ring();
	struct cursor cursor = CURSOR_OF(skb);
	struct reading reading = tc_reading(skb, cursor, direction);

	if (!ring)
		return OBSERVED;
	OPAQUE(skip);
	if (skip <= MAX_LINK_HEADER)
		cursor.at += skip;

	enum parse_result result = parse_ethernet_and_tags(&cursor, &type);
	struct unwrapping *state = &ring->unwrapping;

	if (result != PARSED)
		return observe_unparsed(result, direction);
	*state = (struct unwrapping){.inner = cursor.at - reading.frame, .inner_type = type};
	hops_start(state->hops, reading, has_ethernet);
	reading.hops = state->hops;
	if (is_mpls_type(type))
		return observe_labelled(skb, reading, cursor.at);
	if (!is_ip_type(type))
		return OBSERVED;
	*ip = cursor.at - reading.frame;

	enum outcome outcome = observe_at_offset(skb, reading, state);

	return outcome == WRAPPED ? observe_wrapped(skb, reading, &state->layer) : outcome;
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
	struct cursor cursor = CURSOR_OF(skb);
	struct reading reading = tc_reading(skb, cursor, direction);
	enum outcome outcome = has_ethernet ? observe_ethernet(skb, cursor, reading, &ip)
	                                    : observe_any_link(skb, direction, false, &ip);

	if (UNLIKELY(outcome == CUT_SHORT)) {
		__u32 length = skb->len;

		bpf_skb_pull_data(skb, length < PULL_BYTES ? length : PULL_BYTES);
		outcome = observe_any_link(skb, direction, has_ethernet, &ip);
		if (outcome == CUT_SHORT)
			COUNT(truncated);
	}
	/* An answer sent back into a tunnel might never come out of it. */
	if (constants.solicits && direction == INBOUND && has_ethernet && outcome == DRAWN)
		return solicit_from_tc(skb, ip);
	return TC_ACT_UNSPEC;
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
