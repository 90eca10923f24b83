/* Opens the tunnels that come from a trusted address, to a depth of two.
 *
 * Any other tunnel stays closed: nothing in it is measured. It is only looked into, so that the
 * daemon can tell one that hides the server's own traffic from one that carries something else. */
#pragma once

#include "bpf/observe.bpf.h"

enum {
	/* The verifier needs a bound on every offset. */
	MAX_LAYER_OFFSET = 16384,
	/* It walks every turn of a loop, but a global function only once. */
	SOURCES_AT_A_TIME = 16,
};

INLINE bool is_within(const struct tunnel_source *source, const struct unwrapping *state)
{
	__u32 differences = source->family ^ state->layer.family;

#pragma unroll
	for (int i = 0; i < 4; i++)
		differences |= (state->end[i] & source->mask[i]) ^ source->first[i];
	return differences == 0;
}

GLOBAL int anyrtt_is_source(const struct unwrapping *state, __u32 first)
{
	if (!state)
		return false;
#pragma nounroll
	for (__u32 i = first; i - first < SOURCES_AT_A_TIME && i < settings.tunnels.source_count;
	     i++) {
		__u64 place = i;

		OPAQUE(place);
		if (is_within(&settings.tunnels.sources[place % MAX_TUNNEL_SOURCES], state))
			return true;
	}
	return false;
}

INLINE bool trusts_end(const struct packet *outer, enum packet_end end, struct unwrapping *state)
{
	packet_address(outer, end, state->end);
	if (settings.tunnels.source_count > 0 && is_within(&settings.tunnels.sources[0], state))
		return true;
#pragma nounroll
	for (__u32 first = 1; first < MAX_TUNNEL_SOURCES && first < settings.tunnels.source_count;
	     first += SOURCES_AT_A_TIME) {
		if (anyrtt_is_source(state, first))
			return true;
	}
	return false;
}

INLINE bool cursor_move_to(struct cursor *cursor, const __u8 *frame, __u64 offset)
{
	OPAQUE(offset);
	if (UNLIKELY(offset > MAX_LAYER_OFFSET))
		return false;
	cursor->at = frame + offset;
	OPAQUE(cursor->at);
	return true;
}

/* Labels on the link itself have no sender, but can only come from a neighbour. What this host
 * sends is no stranger's either, so there both ends will do. */
INLINE bool is_trusted(struct cursor cursor, struct reading reading, struct unwrapping *state)
{
	if (UNLIKELY(state->layer.family == 0)) {
		__builtin_memset(state->end, 0, sizeof(state->end));
		return settings.tunnels.source_count > 0;
	}
	if (!cursor_move_to(&cursor, reading.frame, state->layer.ip) ||
	    cursor_lacks(&cursor, IPV6_SIZE))
		return false;

	struct packet outer = {.ip = cursor.at, .family = state->layer.family};

	if (trusts_end(&outer, SOURCE, state))
		return true;
	return reading.direction == OUTBOUND && trusts_end(&outer, DESTINATION, state);
}

INLINE void note_tunnel_ends(struct cursor cursor, struct reading reading, struct unwrapping *state)
{
	if (state->layer.family == 0 || !cursor_move_to(&cursor, reading.frame, state->layer.ip) ||
	    cursor_lacks(&cursor, IPV6_SIZE))
		return;

	struct packet outer = {.ip = cursor.at, .family = state->layer.family};

	hop_set_tunnel(&state->hops[SOURCE], &outer, SOURCE);
	hop_set_tunnel(&state->hops[DESTINATION], &outer, DESTINATION);
}

/* Takes the cursor and the type through memory, of which the verifier knows nothing. The many ways
 * that lead here are then one way to it. */
INLINE bool merge_paths(struct cursor *cursor, const __u8 *frame, __u32 *type,
                        struct unwrapping *state)
{
	state->inner = cursor->at - frame;
	state->inner_type = *type;
	__asm__ volatile("" ::: "memory");
	*type = state->inner_type;
	return cursor_move_to(cursor, frame, state->inner);
}

INLINE enum parse_result pass_ethernet(struct cursor *cursor, __u32 *type, struct unwrapping *state)
{
	if (*type == TYPE_ETHERNET)
		hops_set_ethernet(state->hops, cursor, 0);
	return parse_ethernet_and_tags(cursor, type);
}

/* As parse_to_ip(), which in one piece would take the verifier ten times as long. */
INLINE enum parse_result pass_link_layers(struct cursor *cursor, const __u8 *frame, __u32 *type,
                                          struct unwrapping *state)
{
	if (!merge_paths(cursor, frame, type, state))
		return PARSE_TOO_DEEP;

	enum parse_result result = pass_ethernet(cursor, type, state);

	if (result != PARSED || !UNLIKELY(is_mpls_type(*type)))
		return result;
	if (!merge_paths(cursor, frame, type, state))
		return PARSE_TOO_DEEP;
	result = parse_mpls(cursor, type);
	if (result != PARSED)
		return result;
	if (!merge_paths(cursor, frame, type, state))
		return PARSE_TOO_DEEP;
	return pass_ethernet(cursor, type, state);
}

/* Leaves the place and type of the inner IP header in `state`. */
INLINE enum parse_result find_inner(struct cursor cursor, struct reading reading,
                                    struct unwrapping *state)
{
	if (state->closed_kind == TUNNEL_NONE && !is_trusted(cursor, reading, state))
		state->closed_kind = state->layer.kind;
	note_tunnel_ends(cursor, reading, state);

	struct packet outer = {.protocol = state->layer.protocol};
	__u32 type = TYPE_UNKNOWN;

	if (!cursor_move_to(&cursor, reading.frame, state->layer.transport))
		return PARSE_TOO_DEEP;

	enum parse_result result = parse_tunnel(&cursor, &outer, state->layer.kind, &type);

	if (result == PARSED && !is_ip_type(type))
		result = pass_link_layers(&cursor, reading.frame, &type, state);
	if (result != PARSED)
		return result;
	state->inner = cursor.at - reading.frame;
	state->inner_type = type;
	return is_ip_type(type) ? PARSED : PARSE_NOT_IP;
}

INLINE void note_closed(const struct packet *packet, const __u8 *transport, enum role role,
                        enum direction direction, const struct unwrapping *state)
{
	struct ring *ring = this_cpu_ring();

	if (!ring)
		return;

	struct example *example = &ring->examples[EXAMPLE_CLOSED];

	ring->diagnostics.closed_requests_and_replies++;
	/* Another watched interface may show the same packet bare. The daemon ends the search. */
	if (settings.tunnels.may_see_twice && !settings.tunnels.finds_copies)
		settings.tunnels.finds_copies = true;
	if (settings.tunnels.may_see_twice)
		is_copy(packet, transport, FORM_CLOSED);
	if (example->is_filled)
		return;
	__builtin_memcpy(example->tunnel_end, state->end, sizeof(example->tunnel_end));
	example->tunnel_kind = state->closed_kind;
	example->tunnel_leaves = direction == OUTBOUND;
	if (role == ROLE_QUERY || role == ROLE_PROXIED_QUERY || role == ROLE_SYN)
		fill_example(example, packet, SOURCE);
	else
		fill_example(example, packet, DESTINATION);
}

INLINE enum outcome look_into_closed(enum parse_result result, const struct cursor *cursor,
                                     const struct packet *packet, struct reading reading,
                                     struct unwrapping *state)
{
	if (result != PARSED)
		return result == PARSE_TRUNCATED ? CUT_SHORT : OBSERVED;

	enum role role = role_of(cursor, packet, reading.direction);

	if (role == ROLE_NONE && find_layer(cursor, packet, reading.frame, &state->layer))
		return WRAPPED;
	if (is_request_or_reply(role))
		note_closed(packet, cursor->at, role, reading.direction, state);
	return role == ROLE_TRUNCATED ? CUT_SHORT : OBSERVED;
}

/* As merge_paths(), for all the chains of extension headers that a packet may have. */
INLINE enum parse_result parse_inner_ipv6(struct cursor *cursor, const __u8 *frame,
                                          struct packet *packet, struct unwrapping *state)
{
	enum parse_result result = parse_ipv6(cursor, packet);

	if (result != PARSED)
		return result;
	state->transport = cursor->at - frame;
	state->protocol = packet->protocol;
	state->length = packet->length;
	__asm__ volatile("" ::: "memory");
	packet->protocol = state->protocol;
	packet->length = state->length;
	return cursor_move_to(cursor, frame, state->transport) ? PARSED : PARSE_TOO_DEEP;
}

INLINE enum outcome observe_family(struct cursor cursor, struct reading reading,
                                   struct unwrapping *state, const __u32 family)
{
	struct packet packet = {0};
	enum parse_result result =
		family == 4 ? parse_ipv4(&cursor, &packet)
			    : parse_inner_ipv6(&cursor, reading.frame, &packet, state);

	packet.family = family;
	if (UNLIKELY(state->closed_kind != TUNNEL_NONE))
		return look_into_closed(result, &cursor, &packet, reading, state);
	reading.hops = state->hops;
	return observe(result, &cursor, &packet, reading, state->depth, &state->layer);
}

/* Each family has its own code. In a variable, the verifier of Linux 6.1 may lose track of it. */
INLINE enum outcome observe_inner(struct cursor cursor, struct reading reading,
                                  struct unwrapping *state)
{
	if (!cursor_move_to(&cursor, reading.frame, state->inner))
		return OBSERVED;
	if (state->inner_type == TYPE_IPV4)
		return observe_family(cursor, reading, state, 4);
	return observe_family(cursor, reading, state, 6);
}

/* Each step is a global function, for each kind of context and direction. In one function they
 * would overflow the stack. */
#define DEFINE_STEP(name, step, context_type, reading_of, direction)                \
	GLOBAL int name(struct context_type *context, struct unwrapping *state)     \
	{                                                                           \
		struct cursor cursor = CURSOR_OF(context);                          \
                                                                                    \
		if (!state)                                                         \
			return 0;                                                   \
		return step(cursor, reading_of(context, cursor, direction), state); \
	}

DEFINE_STEP(anyrtt_open_xdp, find_inner, xdp_md, xdp_reading, INBOUND)
DEFINE_STEP(anyrtt_open_in, find_inner, __sk_buff, tc_reading, INBOUND)
DEFINE_STEP(anyrtt_open_out, find_inner, __sk_buff, tc_reading, OUTBOUND)
DEFINE_STEP(anyrtt_inner_xdp, observe_inner, xdp_md, xdp_reading, ingress_direction())
DEFINE_STEP(anyrtt_inner_in, observe_inner, __sk_buff, tc_reading, ingress_direction())
DEFINE_STEP(anyrtt_inner_out, observe_inner, __sk_buff, tc_reading, OUTBOUND)

/* Observes the IP packet whose place and type are in `state`. */
INLINE enum outcome observe_at_offset(void *context, struct reading reading,
                                      struct unwrapping *state)
{
	if (reading.is_xdp)
		return anyrtt_inner_xdp(context, state);
	if (reading.direction == OUTBOUND)
		return anyrtt_inner_out(context, state);
	return anyrtt_inner_in(context, state);
}

INLINE enum outcome unwrap(void *context, struct reading reading, struct unwrapping *state)
{
	enum parse_result result;

	if (reading.is_xdp)
		result = anyrtt_open_xdp(context, state);
	else if (reading.direction == OUTBOUND)
		result = anyrtt_open_out(context, state);
	else
		result = anyrtt_open_in(context, state);
	if (UNLIKELY(result != PARSED)) {
		if (result != PARSE_NOT_IP && state->closed_kind == TUNNEL_NONE)
			state->closed_kind = state->layer.kind;
		return result == PARSE_TRUNCATED ? CUT_SHORT : OBSERVED;
	}
	state->depth++;
	return observe_at_offset(context, reading, state);
}

INLINE void count_closed(struct counters *counters, enum tunnel_kind kind)
{
	if (kind == TUNNEL_IP)
		counters->closed_ipip++;
	else if (kind == TUNNEL_GRE)
		counters->closed_gre++;
	else if (kind == TUNNEL_VXLAN)
		counters->closed_vxlan++;
	else if (kind == TUNNEL_GENEVE)
		counters->closed_geneve++;
	else if (kind == TUNNEL_GUE)
		counters->closed_gue++;
	else if (kind == TUNNEL_MPLS)
		counters->closed_mpls++;
	else
		counters->closed_tzsp++;
}

/* The ring's state has the outermost layer. A query in a tunnel is never solicited, as its answer
 * would have to be wrapped too. */
INLINE enum outcome observe_wrapped(void *context, struct reading reading, struct ring *ring)
{
	struct unwrapping *state = &ring->unwrapping;
	enum outcome outcome = unwrap(context, reading, state);

	/* A remote mirror may show a link that carries a tunnel itself. */
	if (UNLIKELY(outcome == WRAPPED))
		outcome = unwrap(context, reading, state);
	if (outcome == CUT_SHORT)
		return CUT_SHORT;
	if (UNLIKELY(state->closed_kind != TUNNEL_NONE))
		count_closed(&ring->counters, state->closed_kind);
	else if (UNLIKELY(outcome == WRAPPED))
		count_closed(&ring->counters, state->layer.kind);
	else
		ring->counters.tunnels_opened++;
	return OBSERVED;
}
