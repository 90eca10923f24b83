/* Counts the queries in a client's segments. Their data is often in pages, so it is fetched by a
 * helper, and only the first bytes of each message. */
#pragma once

#include "bpf/table.bpf.h"

/* At a ccTLD's 1,300 connections a second, an entry lasts for most of a minute. */
enum { STREAMS = 1 << 16 };

/* Receive offload may join 64 kB of the shortest messages. */
enum { MOST_STEPS = 65536 / (LENGTH_SIZE + DNS_SIZE) };

struct stream streams[STREAMS];

struct stream_source {
	void *context;
	struct stream_walk *walk;
	__u32 data_at;
};

INLINE long fetch_and_step(const struct stream_source *source, bool is_xdp)
{
	enum { GO_ON, STOP };
	struct stream_walk *walk = source->walk;
	__u32 from;
	__u64 size = stream_wanted(walk, &from);

	OPAQUE(size);
	if (size < 1 || size > STREAM_VIEW)
		return STOP;
	from += source->data_at;
	if ((is_xdp ? bpf_xdp_load_bytes(source->context, from, stream_room(walk), size)
	            : bpf_skb_load_bytes(source->context, from, stream_room(walk), size)) < 0) {
		stream_lose_track(walk);
		return STOP;
	}
	return stream_step(walk) ? GO_ON : STOP;
}

static long step_xdp(__u32 turn __attribute__((unused)), const struct stream_source *source)
{
	return fetch_and_step(source, true);
}

static long step_tc(__u32 turn __attribute__((unused)), const struct stream_source *source)
{
	return fetch_and_step(source, false);
}

INLINE struct stream *find_stream(struct connection connection)
{
	__u64 place = (connection.index ^ connection.tag >> 16) % STREAMS;

	OPAQUE(place);
	return &streams[place % STREAMS];
}

/* Returns whether there is something to read. */
GLOBAL int anyrtt_open_stream(const struct segment *segment, struct stream_walk *walk)
{
	if (!segment || !walk)
		return false;

	struct connection connection = find_connection(segment);
	const struct slot *slot = may_be_in_table(connection) ? find_slot(connection) : NULL;
	struct stream *stream = find_stream(connection);
	__u64 state = slot ? READ_ONCE(slot->state) : 0;

	/* Its acknowledgement was wrong. */
	if (state & HANDSHAKE_OPEN)
		return false;
	/* The stream is that of an earlier connection on the same ports. */
	if (handshake_awaits_query(state) && stream->has_counted)
		stream->tag = 0;
	return stream_begin(walk, stream, connection.tag | 1, segment->sequence,
	                    segment->data_length, segment->server_port);
}

GLOBAL int anyrtt_close_stream(const struct segment *segment, const struct stream_walk *walk)
{
	struct ring *ring = this_cpu_ring();

	if (!segment || !walk || !ring)
		return 0;

	struct connection connection = find_connection(segment);

	stream_end(walk, find_stream(connection));
	ring->diagnostics.proxied_segments += walk->is_proxied;
	if (walk->queries == 0)
		return 0;

	struct slot *slot = may_be_in_table(connection) ? find_slot(connection) : NULL;
	__u64 state = slot ? READ_ONCE(slot->state) : 0;
	bool has_first = slot && handshake_awaits_query(state) &&
	                 change_state(slot, state, state | HANDSHAKE_HAD_QUERY);

	output_tcp_queries(ring, segment, has_first, walk->queries - has_first);
	return 0;
}

INLINE int read_stream(void *context, const struct segment *segment, void *step)
{
	struct ring *ring = this_cpu_ring();

	if (!ring || !segment || !anyrtt_open_stream(segment, &ring->walk))
		return 0;
	bpf_loop(MOST_STEPS, step, &(struct stream_source){context, &ring->walk, segment->data_at},
	         0);
	return anyrtt_close_stream(segment, &ring->walk);
}

GLOBAL int anyrtt_stream_xdp(struct xdp_md *context, const struct segment *segment)
{
	return read_stream(context, segment, step_xdp);
}

GLOBAL int anyrtt_stream_tc(struct __sk_buff *context, const struct segment *segment)
{
	return read_stream(context, segment, step_tc);
}
