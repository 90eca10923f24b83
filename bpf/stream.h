/* Counts the queries in what a client sends over TCP. Shared with the capture reader.
 *
 * Nothing is reassembled. Each message tells its length, so it is enough to look at the first bytes
 * of each, and to remember where the next will start. Where that is not known, as after a lost
 * segment, the segment is taken to start with a message. A TLS record tells its length too, and
 * stands for one query.
 *
 * The caller keeps a table of streams, in which any entry may be lost. It calls stream_begin(),
 * then fetches what stream_wanted() says and calls stream_step() until that returns false, and last
 * stream_end(). */
#pragma once

#include "bpf/roles.h"

enum {
	LENGTH_SIZE = 2,
	STREAM_VIEW = 16, /* the most that is read of a message */
	/* A segment that lies further from the last belongs to another connection. */
	STREAM_REACH = 1 << 18,
	/* Of a message whose header runs into the next segment, only the length can be checked. */
	LONGEST_UNCHECKED = 1024,
};

enum {
	TLS_CIPHER_CHANGE = 20,
	TLS_HANDSHAKE = 22,
	TLS_DATA = 23,
	TLS_MAJOR_VERSION = 3,
	TLS_HEADER_SIZE = 5,
	TLS_HANDSHAKE_SIZE = 4, /* a type, and a length of three bytes */
	TLS_CLIENT_HELLO = 1,
	/* A length, a header, the root's question and a tag. An alert is shorter. */
	TLS_SHORTEST_QUERY = LENGTH_SIZE + DNS_SIZE + 5 + 16,
};

/* Positions are TCP's sequence numbers. */
struct stream {
	__u32 tag;
	__u32 next;       /* past the last byte that was seen */
	__u32 boundary;   /* where the next message starts */
	__u32 hole_start; /* of the last bytes that were skipped, and may yet come */
	__u32 hole_end;
	__u8 held[LENGTH_SIZE]; /* the end of it has the bytes from `boundary` up to `next` */
	bool awaits_finished;   /* the first encrypted record of TLS 1.3 is no query */
	bool has_counted;
};

struct stream_walk {
	struct stream stream; /* a copy, so that another CPU cannot change it on the way */
	__u32 sequence;
	__s32 length;
	__s32 offset; /* of the next message in the segment; below 0 if its first bytes are held */
	__u32 queries;
	bool may_be_tls;
	bool fills_hole;
	bool is_proxied;
	__u8 bytes[LENGTH_SIZE + STREAM_VIEW] __attribute__((aligned(4))); /* held, then fetched */
};

/* Returns false if the segment has nothing new. */
INLINE bool stream_begin(struct stream_walk *walk, const struct stream *known, __u32 tag,
                         __u32 sequence, __s32 length, __u16 server_port)
{
	struct stream *stream = &walk->stream;

	*walk = (struct stream_walk){*known, sequence, length,
	                             .may_be_tls = server_port != DNS_PORT};
	if (stream->tag != tag || sequence - stream->next + STREAM_REACH > 2 * STREAM_REACH) {
		*stream = (struct stream){.tag = tag, .next = sequence, .boundary = sequence};
		return true;
	}

	__s32 skipped = (__s32)(sequence - stream->next);
	__s32 offset = (__s32)(stream->boundary - sequence);

	if (sequence - stream->hole_start < stream->hole_end - stream->hole_start) {
		__s32 missing = (__s32)(stream->hole_end - sequence);

		walk->fills_hole = true;
		walk->length = length < missing ? length : missing;
		stream->hole_start = sequence + walk->length;
		return true;
	}
	if (skipped > 0) {
		stream->hole_start = stream->next;
		stream->hole_end = sequence;
	}
	if (offset > 0 || (skipped == 0 && offset >= -LENGTH_SIZE))
		walk->offset = offset;
	return skipped + length > 0;
}

/* How many bytes the next step needs, from `*from` in the segment. They go to stream_room(). 0 at
 * the segment's end. */
INLINE __u32 stream_wanted(const struct stream_walk *walk, __u32 *from)
{
	__s32 start = walk->offset > 0 ? walk->offset : 0;
	__s32 left = walk->length - start;

	*from = start;
	if (left <= 0)
		return 0;
	return left < STREAM_VIEW ? left : STREAM_VIEW;
}

INLINE __u8 *stream_room(struct stream_walk *walk)
{
	return walk->bytes + LENGTH_SIZE;
}

/* Gives up the rest of the segment, in the hope that the next starts with a message. */
INLINE void stream_lose_track(struct stream_walk *walk)
{
	walk->offset = walk->length;
}

/* Each of these returns the size of what starts here, or 0 if it is not of that kind. */

INLINE __u32 take_tls_record(struct stream_walk *walk, const __u8 *record, __s32 size)
{
	if (size <= TLS_HEADER_SIZE || record[0] < TLS_CIPHER_CHANGE || record[0] > TLS_DATA ||
	    record[1] != TLS_MAJOR_VERSION)
		return 0;

	__u32 length = record[3] << 8 | record[4];
	const __u8 *handshake = record + TLS_HEADER_SIZE;

	/* TLS 1.2 ends its handshake with ciphertext, which may begin like a hello. */
	if (record[0] == TLS_HANDSHAKE)
		walk->stream.awaits_finished = load32(handshake) == (TLS_CLIENT_HELLO << 24 |
		                                                     (length - TLS_HANDSHAKE_SIZE));
	if (record[0] == TLS_DATA) {
		walk->queries += !walk->stream.awaits_finished && length >= TLS_SHORTEST_QUERY;
		walk->stream.awaits_finished = false;
	}
	return TLS_HEADER_SIZE + length;
}

/* Version 1 is a line of text, which is taken to fill its segment. */
INLINE __u32 take_proxy_header(struct stream_walk *walk, const __u8 *header, __s32 size)
{
	enum { PROX = 0x50524f58, Y_TC = 0x59205443, SIGNATURE_SIZE = 12, LENGTH_AT = 14 };
	bool is_text = load32(header) == PROX && load32(header + 4) == Y_TC;

	if (size < SIGNATURE_SIZE || !(is_text || is_proxy_signature(header)))
		return 0;
	walk->is_proxied = true;
	return is_text || size < STREAM_VIEW ? size : STREAM_VIEW + load16(header + LENGTH_AT);
}

/* As in a datagram, each section has fewer than 256 records. */
INLINE __u32 take_message(struct stream_walk *walk, const __u8 *message, __s32 size)
{
	const __u8 *dns = message + LENGTH_SIZE;
	__u32 length = load16(message);
	bool is_cut = size < LENGTH_SIZE + DNS_SIZE;

	if (length < DNS_SIZE ||
	    (is_cut ? length > LONGEST_UNCHECKED : dns[4] | dns[6] | dns[8] | dns[10]))
		return 0;
	walk->queries += is_cut || !(dns[2] & DNS_QR);
	return LENGTH_SIZE + length;
}

/* Returns whether there may be more. */
INLINE bool stream_step(struct stream_walk *walk)
{
	__u64 first = LENGTH_SIZE + (walk->offset < 0 ? walk->offset : 0); /* in `bytes` */
	__s32 size = walk->length - walk->offset;

	OPAQUE(first);
	if (first > LENGTH_SIZE)
		return false;
	walk->bytes[0] = walk->stream.held[0];
	walk->bytes[1] = walk->stream.held[1];

	const __u8 *start = walk->bytes + first;

	if (size <= LENGTH_SIZE) {
		walk->stream.held[0] = start[0];
		walk->stream.held[1] = size == LENGTH_SIZE ? start[1] : start[0];
		return false;
	}

	__u32 taken = (walk->may_be_tls ? take_tls_record(walk, start, size) : 0)
	                      ?: take_message(walk, start, size) ?: take_proxy_header(walk, start, size);

	if (taken > 0)
		walk->offset += (__s32)taken;
	else if (walk->offset < 0) /* what was held may have been the byte of a keep-alive */
		walk->offset = 0;
	else
		stream_lose_track(walk);
	return true;
}

INLINE void stream_end(const struct stream_walk *walk, struct stream *stream)
{
	if (walk->fills_hole) {
		stream->hole_start = walk->stream.hole_start;
		return;
	}
	*stream = walk->stream;
	stream->next = walk->sequence + walk->length;
	stream->boundary = walk->sequence + walk->offset;
	stream->has_counted |= walk->queries > 0;
}

/* A SYN's data counts only if the server takes it, and then as one query. */
INLINE bool may_be_fast_open_query(const __u8 *tcp, const struct packet *packet)
{
	return UNLIKELY(tcp_data_length(tcp, packet) >= LENGTH_SIZE + DNS_SIZE) &&
	       transport_port(tcp, DESTINATION) == DNS_PORT;
}

/* What the SYN-ACK then acknowledges. */
INLINE __u32 fast_open_end(const __u8 *tcp, const struct packet *packet)
{
	return tcp_sequence(tcp) + 1 + tcp_data_length(tcp, packet);
}
