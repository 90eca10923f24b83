/* The programs. They read headers and, but for soliciting, pass every packet on unchanged. */
#include "bpf/wrapped_query.bpf.h"

#include <linux/pkt_cls.h>

char licence[] SEC("license") = "Dual MIT/GPL";

/* How much of a paged packet is fetched when its headers are not all at hand. */
enum { PULL_BYTES = 1024, MAX_LINK_HEADER = 128 };

INLINE bool is_done(enum outcome outcome)
{
	return outcome == OBSERVED || outcome == DRAWN;
}

INLINE enum outcome observe_plain_ip(const struct cursor *cursor, const struct packet *packet,
                                     struct reading reading)
{
	struct layer layer;
	enum outcome outcome = observe(PARSED, cursor, packet, reading, FORM_BARE, &layer);

	if (constants.expects_tunnels && UNLIKELY(outcome == WRAPPED) &&
	    reading.direction != OUTBOUND &&
	    take_wrapped_query(*cursor, packet, layer.kind, reading))
		return OBSERVED;
	return outcome;
}

/* The way of nearly every packet: Ethernet and IP with no tags, options or extension headers. All
 * its offsets are constants, which makes it short and quick to verify. Unless it is done, it has
 * counted nothing. */
INLINE enum outcome observe_plain(struct cursor cursor, struct reading reading)
{
	enum { VERSION_4_WITHOUT_OPTIONS = 0x45 };
	struct packet packet;

	if (cursor_lacks(&cursor, ETHERNET_SIZE + IPV4_SIZE))
		return UNUSUAL;

	__u32 type = load16(cursor.at + ETHERNET_SIZE - 2);

	cursor.at += ETHERNET_SIZE;
	if (type == TYPE_IPV4 && *cursor.at == VERSION_4_WITHOUT_OPTIONS) {
		if (parse_ipv4(&cursor, &packet) != PARSED)
			return UNUSUAL;
		return observe_plain_ip(&cursor, &packet, reading);
	}
	if (type != TYPE_IPV6 || parse_ipv6_header(&cursor, &packet) != PARSED ||
	    has_extension_header(&packet))
		return UNUSUAL;
	return observe_plain_ip(&cursor, &packet, reading);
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

/* The way of all other packets. It shares its code with the tunnels, which costs a call and spares
 * the verifier another copy. `ip` gets the offset of the IP header. */
INLINE enum outcome observe_any(void *context, struct reading reading, bool has_ethernet, __u32 *ip)
{
	__u32 type = has_ethernet ? TYPE_ETHERNET : NET16((__u16)reading.skb->protocol);
	__u64 skip = is_ip_type(type) ? link_header_size(context, type) : 0;
	struct ring *ring = this_cpu_ring();
	struct cursor cursor = {reading.frame, reading.end};

	if (!ring)
		return OBSERVED;

	struct unwrapping *state = &ring->unwrapping;

	*state = (struct unwrapping){0};
	hops_start(state->hops, reading, has_ethernet);
	OPAQUE(skip);
	if (!has_ethernet && skip <= MAX_LINK_HEADER)
		cursor.at += skip;

	enum parse_result result = parse_ethernet_and_tags(&cursor, &type);

	if (result != PARSED)
		return observe_unparsed(result, reading.direction);

	enum outcome outcome = OBSERVED;

	state->inner = cursor.at - reading.frame;
	state->inner_type = type;
	if (is_ip_type(type)) {
		outcome = observe_at_offset(context, reading, state);
	} else if (is_mpls_type(type)) {
		state->layer = (struct layer){.transport = state->inner, .kind = TUNNEL_MPLS};
		outcome = WRAPPED;
	}
	*ip = state->inner;
	return outcome == WRAPPED ? observe_wrapped(context, reading, ring) : outcome;
}

/* Some drivers leave a frame's first buffer empty, as mlx5 does with jumbo frames. */
INLINE void note_cut_short(struct xdp_md *context)
{
	struct cursor cursor = CURSOR_OF(context);

	COUNT(truncated);
	if (bpf_xdp_get_buff_len(context) > (__u64)(cursor.end - cursor.at))
		NOTE(paged_headers);
}

INLINE int read_xdp(struct xdp_md *context)
{
	struct cursor cursor = CURSOR_OF(context);
	struct reading reading = xdp_reading(context, cursor, ingress_direction());
	enum outcome outcome = observe_plain(cursor, reading);
	__u32 ip = ETHERNET_SIZE;

	if (UNLIKELY(!is_done(outcome)))
		outcome = observe_any(context, reading, true, &ip);
	if (UNLIKELY(outcome == CUT_SHORT))
		note_cut_short(context);
	return constants.solicits && outcome == DRAWN ? anyrtt_solicit_xdp(context, ip) : XDP_PASS;
}

SEC("xdp.frags")
int anyrtt_xdp(struct xdp_md *context)
{
	if (!enter_ring())
		return XDP_PASS;

	int verdict = read_xdp(context);

	leave_ring();
	return verdict;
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
INLINE int read_tc(struct __sk_buff *skb, enum direction direction, bool has_ethernet)
{
	struct cursor cursor = CURSOR_OF(skb);
	struct reading reading = tc_reading(skb, cursor, direction);
	enum outcome outcome = has_ethernet ? observe_plain(cursor, reading) : UNUSUAL;
	__u32 ip = ETHERNET_SIZE;

	if (UNLIKELY(!is_done(outcome)))
		outcome = observe_any(skb, reading, has_ethernet, &ip);
	if (UNLIKELY(outcome == CUT_SHORT)) {
		__u32 length = skb->len;

		bpf_skb_pull_data(skb, length < PULL_BYTES ? length : PULL_BYTES);
		cursor = (struct cursor)CURSOR_OF(skb);
		outcome = observe_any(skb, tc_reading(skb, cursor, direction), has_ethernet, &ip);
		if (outcome == CUT_SHORT)
			COUNT(truncated);
	}
	/* An answer sent back into a tunnel might never come out of it. */
	if (constants.solicits && direction == INBOUND && has_ethernet && outcome == DRAWN)
		return solicit_from_tc(skb, ip);
	return TC_ACT_UNSPEC;
}

GLOBAL int anyrtt_is_ip_link(__u32 index)
{
	for (int i = 0; i < MAX_INTERFACES; i++) {
		if (settings.ip_links.indexes[i] == index)
			return true;
	}
	return false;
}

/* One program serves both kinds of device, as each further one would lengthen the start. */
INLINE int run_tc(struct __sk_buff *skb, enum direction direction)
{
	if (!enter_ring())
		return TC_ACT_UNSPEC;

	bool is_ip_link = UNLIKELY(settings.has_ip_links) && anyrtt_is_ip_link(skb->ifindex);
	int verdict = read_tc(skb, direction, !is_ip_link);

	leave_ring();
	return verdict;
}

SEC("tc")
int anyrtt_in(struct __sk_buff *skb)
{
	return run_tc(skb, ingress_direction());
}

SEC("tc")
int anyrtt_out(struct __sk_buff *skb)
{
	return run_tc(skb, OUTBOUND);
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
