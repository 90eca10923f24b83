#include "capture/packets/streams.h"

#include "base/memory.h"

#include <stdlib.h>
#include <sys/param.h>

/* Small enough for a core's cache. Only connections that are open together compete for it. */
enum { STREAMS = 1 << 13 };

void streams_free(struct streams *streams)
{
	free(streams->table);
}

static struct stream *find_stream(struct streams *streams, const struct event *event)
{
	if (!streams->table)
		streams->table = xcalloc(STREAMS, sizeof(*streams->table));
	return &streams->table[(event->key >> 32) % STREAMS];
}

void streams_forget(struct streams *streams, const struct event *syn)
{
	struct stream *stream = streams->table ? find_stream(streams, syn) : NULL;

	if (stream && stream->tag == (uint32_t)syn->key)
		stream->tag = 0;
}

/* Where the snap length has cut the data off, what is left counts as one query. Over TLS most
 * segments of a short connection are none, so there it does not. */
static void pass_missing_data(struct stream_walk *walk)
{
	walk->queries += !walk->may_be_tls && walk->length - walk->offset > LENGTH_SIZE;
	stream_lose_track(walk);
}

struct stream_news streams_read(struct streams *streams, const struct event *segment,
                                const struct cursor *cursor, const struct packet *packet)
{
	const uint8_t *tcp = cursor->at;
	ptrdiff_t captured = cursor->end - tcp - tcp_header_size(tcp);
	int32_t length = tcp_data_length(tcp, packet);
	struct stream *stream = find_stream(streams, segment);
	struct stream_walk walk;
	uint32_t from, size;

	if (length > UINT16_MAX) /* offload has left it unstated */
		length = (int32_t)MIN(captured, STREAM_REACH);
	if (length <= 0 || !stream_begin(&walk, stream, segment->key, tcp_sequence(tcp), length,
	                                 segment->server_port))
		return (struct stream_news){0};
	while ((size = stream_wanted(&walk, &from)) > 0) {
		if (from + size > captured) {
			pass_missing_data(&walk);
			break;
		}
		memcpy(stream_room(&walk), tcp + tcp_header_size(tcp) + from, size);
		if (!stream_step(&walk))
			break;
	}
	stream_end(&walk, stream);
	return (struct stream_news){walk.queries, walk.is_proxied};
}
