#include "capture/frame.h"

#include "base/map.h"
#include "bpf/answers.h"

#include <pcap/dlt.h>
#include <sys/param.h>

/* Files give raw IP another number than libpcap does, and OpenBSD's once gave it a third. */
enum { FILE_RAW = 101, OPENBSD_RAW = 14 };
enum { LOOPBACK_SIZE = 4, SLL_SIZE = 16, SLL_TYPE_AT = 14, SLL2_SIZE = 20 };
enum { SLL2_INTERFACE_AT = 4, SLL2_DIRECTION_AT = 10 };

enum link { LINK_UNKNOWN, LINK_ETHERNET, LINK_RAW, LINK_LOOPBACK, LINK_SLL, LINK_SLL2 };

static enum link link_of(int link_type)
{
	switch (link_type) {
	case DLT_EN10MB:
		return LINK_ETHERNET;
	case DLT_RAW:
	case FILE_RAW:
	case OPENBSD_RAW:
	case DLT_IPV4:
	case DLT_IPV6:
		return LINK_RAW;
	case DLT_NULL:
	case DLT_LOOP:
		return LINK_LOOPBACK;
	case DLT_LINUX_SLL:
		return LINK_SLL;
	case DLT_LINUX_SLL2:
		return LINK_SLL2;
	default:
		return LINK_UNKNOWN;
	}
}

bool link_is_known(int link_type)
{
	return link_of(link_type) != LINK_UNKNOWN;
}

/* Systems number the families of a loopback header differently, so the IP version decides. */
static enum parse_result parse_link(enum link link, struct cursor *cursor, struct packet *packet)
{
	static const struct {
		uint8_t size;
		int8_t type_at;
	} headers[] = {
		[LINK_ETHERNET] = {ETHERNET_SIZE, ETHERNET_SIZE - 2},
		[LINK_RAW] = {0, -1},
		[LINK_LOOPBACK] = {LOOPBACK_SIZE, -1},
		[LINK_SLL] = {SLL_SIZE, SLL_TYPE_AT},
		[LINK_SLL2] = {SLL2_SIZE, 0},
	};
	const uint8_t *header = cursor->at;
	uint32_t type;

	if (cursor_lacks(cursor, headers[link].size + 1))
		return PARSE_TRUNCATED;
	cursor->at += headers[link].size;
	if (headers[link].type_at >= 0)
		type = load16(header + headers[link].type_at);
	else
		type = *cursor->at >> 4 == 6 ? TYPE_IPV6 : TYPE_IPV4;
	return parse_network(cursor, type, packet);
}

static uint64_t hash_ends(const struct event *event, uint64_t seed)
{
	uint64_t hash = seed ^ ((uint64_t)event->client_port << 16 | event->server_port);

	hash = hash_mix(hash_mix(hash) ^ event->client.halves[0]);
	hash = hash_mix(hash ^ event->client.halves[1]);
	hash = hash_mix(hash ^ event->server.halves[0]);
	return hash_mix(hash ^ event->server.halves[1]);
}

/* Covers what a hop between two interfaces leaves alone: not the TTL, and not the checksums. */
static uint64_t hash_query(const struct event *event, const struct cursor *cursor,
                           const struct packet *packet, uint64_t seed)
{
	enum { MESSAGE_BYTES = 32 };
	uint64_t words[MESSAGE_BYTES / 8] = {0};
	uint64_t hash = hash_ends(event, seed) ^ (packet->family == 4 ? load16(packet->ip + 4) : 0);
	size_t length = MIN(cursor->end - cursor->at, packet->length) - UDP_SIZE;

	memcpy(words, cursor->at + UDP_SIZE, MIN(length, sizeof(words)));
	for (size_t i = 0; i < ARRAY_LENGTH(words); i++)
		hash = hash_mix(hash) ^ words[i];
	return hash_mix(hash) ^ (uint64_t)packet->length << 1;
}

static uint32_t tap_of(enum link link, const uint8_t *header)
{
	if (link == LINK_SLL)
		return UNKNOWN_TAP;
	return load32(header + SLL2_INTERFACE_AT) << 3 | (header[SLL2_DIRECTION_AT] & 7);
}

static void set_ends(struct event *event, const struct packet *packet, const uint8_t *transport,
                     enum packet_end client)
{
	enum packet_end server = client == SOURCE ? DESTINATION : SOURCE;

	packet_address(packet, client, event->client.words);
	packet_address(packet, server, event->server.words);
	event->client_port = transport_port(transport, client);
	event->server_port = transport_port(transport, server);
}

static bool is_tunnelled(const struct cursor *cursor, const struct packet *packet)
{
	enum { NEXT_IPV4 = 4, NEXT_IPV6 = 41, NEXT_GRE = 47, VXLAN_PORT = 4789 };

	if (packet->protocol == NEXT_UDP)
		return transport_port(cursor->at, DESTINATION) == VXLAN_PORT;
	return packet->protocol == NEXT_IPV4 || packet->protocol == NEXT_IPV6 ||
	       packet->protocol == NEXT_GRE;
}

static void count_unused(enum role role, const struct cursor *cursor, const struct packet *packet,
                         const struct frame_filter *filter, struct frame_counts *counts)
{
	if (role == ROLE_TRUNCATED)
		counts->truncated++;
	else if (role == ROLE_NONE && packet->protocol == NEXT_TCP)
		counts->tcp_from_server += is_watched(filter->ports, cursor->at, SOURCE, WATCH_TCP);
	else if (role == ROLE_NONE)
		counts->tunnelled += is_tunnelled(cursor, packet);
}

enum role frame_parse(const struct frame *frame, const struct frame_filter *filter,
                      struct frame_counts *counts, struct event *event)
{
	struct cursor cursor = {frame->data, frame->data + frame->length};
	struct packet packet = {0};
	enum link link = link_of(frame->link_type);

	if (link == LINK_UNKNOWN) {
		counts->unknown_link++;
		return ROLE_NONE;
	}

	enum parse_result result = parse_link(link, &cursor, &packet);

	if (result != PARSED) {
		counts->truncated += result == PARSE_TRUNCATED;
		return ROLE_NONE;
	}

	enum role role = packet_role(&cursor, &packet, filter->ports, BOTH_WAYS);

	if (role != ROLE_QUERY && packet.protocol == NEXT_UDP && !filter->skips_answers &&
	    is_answer(&cursor, &packet, filter->ports))
		role = ROLE_ANSWER;

	bool is_datagram = role == ROLE_QUERY || role == ROLE_ANSWER;
	bool is_from_server = role == ROLE_SYNACK || role == ROLE_ANSWER;

	if (!is_datagram && role != ROLE_SYN && role != ROLE_SYNACK && role != ROLE_ACK) {
		count_unused(role, &cursor, &packet, filter, counts);
		return ROLE_NONE;
	}
	set_ends(event, &packet, cursor.at, is_from_server ? DESTINATION : SOURCE);
	if (filter->services->count > 0 && !services_find(filter->services, &event->server)) {
		counts->other_address += role != ROLE_ANSWER;
		return ROLE_NONE;
	}
	if (role == ROLE_SYNACK) {
		counts->tcp_from_server++;
		event->key = hash_ends(event, filter->seed) | 1;
		event->sequence = tcp_sequence(cursor.at);
	} else if (!is_datagram) {
		counts->tcp_to_server++;
		event->key = hash_ends(event, filter->seed) | 1;
		event->acknowledged = tcp_acknowledged(cursor.at);
	} else if (link == LINK_SLL || link == LINK_SLL2) {
		event->key = hash_query(event, &cursor, &packet, filter->seed) | 1;
		event->tap = tap_of(link, frame->data);
	} else {
		event->key = 0;
	}
	if (role == ROLE_ANSWER)
		event->answer_code = answer_code(cursor.at);
	return role;
}
