#include "capture/packets/frame.h"

#include "base/map.h"
#include "bpf/answers.h"
#include "capture/packets/bindings.h"
#include "capture/packets/unwrap.h"
#include "window/ignored.h"

#include <pcap/dlt.h>
#include <sys/param.h>

/* With a secret in both factors, a sender can neither make it 0 nor choose keys that collide. */
static inline uint64_t hash_pair(uint64_t first, uint64_t second, uint64_t seed)
{
	unsigned __int128 product = first ^ seed;

	product *= second ^ (seed * 0xd6e8feb86659fd93ULL);
	return (uint64_t)product ^ (uint64_t)(product >> 64);
}

static inline uint64_t hash_ends(const struct event *event, uint64_t seed)
{
	uint64_t client = hash_pair(event->client.halves[0], event->client.halves[1], seed);
	uint64_t server = hash_pair(event->server.halves[0], event->server.halves[1], seed);

	return hash_pair(client, server + event->client_port * 65536ULL + event->server_port, seed);
}

static inline uint32_t ip_identification(const struct packet *packet)
{
	return packet->family == 4 ? load16(packet->ip + 4) : 0;
}

/* Covers what the way between two taps leaves alone, and what every snap length keeps. A query's
 * checksum stands for its question. An answer's may be filled in only by the network card. */
static inline uint64_t hash_datagram(uint64_t ends, const uint8_t *udp, const struct packet *packet,
                                     enum role role, uint64_t seed)
{
	uint64_t length_and_checksum = role == ROLE_QUERY ? load32(udp + 4) : load16(udp + 4);
	uint64_t header;

	memcpy(&header, udp + UDP_SIZE, sizeof(header));
	return hash_pair(ends + (length_and_checksum << 16 | ip_identification(packet)), header,
	                 seed);
}

/* Of the first bytes of a datagram's question, or 0 if it lacks them. */
static inline uint16_t hash_question(const struct cursor *cursor, const struct packet *packet)
{
	enum { NAME_AT = UDP_SIZE + DNS_SIZE, NAME_END = NAME_AT + sizeof(uint64_t) };
	uint64_t name;

	if (packet->length < NAME_END || cursor_lacks(cursor, NAME_END))
		return 0;
	memcpy(&name, cursor->at + NAME_AT, sizeof(name));
	return hash_mix(name);
}

/* The value of the timestamp option, or 0. */
static uint32_t tcp_timestamp(const struct cursor *cursor)
{
	enum { OPTION_END = 0, OPTION_PADDING = 1, OPTION_TIMESTAMP = 8, TIMESTAMP_NEEDED = 6 };
	const uint8_t *tcp = cursor->at;
	ptrdiff_t size = MIN((tcp[12] >> 4) * 4, cursor->end - tcp);

	for (ptrdiff_t at = TCP_SIZE; at + TIMESTAMP_NEEDED <= size && tcp[at] != OPTION_END;) {
		if (tcp[at] == OPTION_TIMESTAMP)
			return load32(tcp + at + 2);
		at += tcp[at] == OPTION_PADDING ? 1 : MAX(tcp[at + 1], 2);
	}
	return 0;
}

/* Like packet_address(), but in halves: hashing them would stall after stores of single words. */
static inline struct address address_at(const struct packet *packet, enum packet_end end)
{
	struct address address = {0};

	if (packet->family == 4)
		address.halves[1] = htobe64(0xffffULL << 32 | load32(packet->ip + 12 + end * 4));
	else
		memcpy(address.halves, packet->ip + 8 + end * sizeof(address), sizeof(address));
	return address;
}

static inline void set_ends(struct event *event, const struct packet *packet,
                            const uint8_t *transport, enum packet_end client)
{
	enum packet_end server = client == SOURCE ? DESTINATION : SOURCE;

	event->client = address_at(packet, client);
	event->server = address_at(packet, server);
	event->client_port = transport_port(transport, client);
	event->server_port = transport_port(transport, server);
}

static inline void set_tap(struct event *event, const struct packet *packet, struct walk *walk)
{
	uint8_t hop_limit = packet->ip[packet->family == 4 ? 8 : 7];

	walk_add_to_tap(walk, hop_limit);
	event->tap = walk->tap >> 48;
	event->flags = walk->has_no_tap ? EVENT_HAS_NO_TAP : 0;
}

static inline struct hop hop_of(const struct walk *walk, enum packet_end end)
{
	struct hop hop = {.vlan = walk->vlan, .link = walk->link};

	if (walk->macs[end])
		hop_set_mac(&hop, walk->macs[end]);
	if (walk->tunnel_ip)
		hop_set_tunnel(
			&hop,
			&(struct packet){.ip = walk->tunnel_ip, .family = walk->tunnel_family},
			end);
	return hop;
}

/* `packet` is NULL for a frame that holds no IP packet. */
static enum role find_binding(const struct frame *frame, const struct walk *walk,
                              const struct packet *packet, struct event *event)
{
	struct address sender;

	if (!walk->macs[SOURCE] ||
	    !(packet ? discovery_sender(&walk->cursor, packet, &sender)
	             : arp_sender(walk, &sender)) ||
	    !address_is_host(&sender))
		return ROLE_NONE;
	event->time_ns = frame->time_ns;
	event->client = sender;
	event->hop = hop_of(walk, SOURCE);
	event->key = 0;
	event->flags = 0;
	event->role = ROLE_NOT_A_QUERY;
	return ROLE_NOT_A_QUERY;
}

static void note_proxied(const struct event *event, struct frame_counts *counts)
{
	counts->proxied++;
	counts->balancer = event->client;
}

static void count_queries(struct event *event, const struct cursor *cursor,
                          const struct packet *packet, struct frame_counts *counts,
                          struct streams *streams)
{
	event->queries = 0;
	if (event->role == ROLE_SYN) {
		streams_forget(streams, event);
		event->queries = may_be_fast_open_query(cursor->at, packet);
		event->client_number = fast_open_end(cursor->at, packet);
	} else if (event->flags & EVENT_HAS_DATA) {
		struct stream_news news = streams_read(streams, event, cursor, packet);

		event->queries = news.queries;
		if (news.is_proxied)
			note_proxied(event, counts);
	}
}

static void set_segment(struct event *event, const struct cursor *cursor,
                        const struct packet *packet, struct frame_counts *counts,
                        struct streams *streams)
{
	const uint8_t *tcp = cursor->at;

	if (event->role == ROLE_SYNACK) {
		counts->tcp_from_server++;
		event->server_number = tcp_sequence(tcp);
		event->client_number = tcp_acknowledged(tcp);
		event->sending = tcp_timestamp(cursor) + ip_identification(packet) * 251;
		return;
	}
	event->server_number = tcp_acknowledged(tcp);
	event->client_number = tcp_sequence(tcp);
	counts->tcp_to_server++;
	if (tcp[13] & TCP_FLAG_BIT_FIN)
		event->flags |= EVENT_FIN;
	if (tcp_has_data(tcp, packet))
		event->flags |= EVENT_HAS_DATA;
	count_queries(event, cursor, packet, counts, streams);
}

static void count_truncated(const struct frame *frame, struct frame_counts *counts)
{
	counts->truncated++;
	counts->longest_truncated = MAX(counts->longest_truncated, frame->length);
}

static void count_unused(enum role role, const struct frame *frame, const struct cursor *cursor,
                         const struct packet *packet, const struct frame_filter *filter,
                         struct frame_counts *counts)
{
	if (role == ROLE_TRUNCATED)
		count_truncated(frame, counts);
	else if (role == ROLE_NONE && packet->protocol == NEXT_TCP)
		counts->tcp_from_server += is_watched(filter->ports, cursor->at, SOURCE, WATCH_TCP);
	else if (role == ROLE_NOT_A_QUERY)
		counts->not_dns += transport_port(cursor->at, DESTINATION) != DNS_PORT;
}

/* Mostly the server's. A client's port is seldom in the cache, so it is best not looked up. */
static inline enum packet_end lower_end(const uint8_t *transport)
{
	if (transport_port(transport, SOURCE) < transport_port(transport, DESTINATION))
		return SOURCE;
	return DESTINATION;
}

static inline enum role role_of(const struct cursor *cursor, const struct packet *packet,
                                const struct frame_filter *filter)
{
	bool shows_qr = packet->protocol == NEXT_UDP &&
	                !cursor_lacks(cursor, UDP_SIZE + DNS_SIZE) &&
	                (cursor->at[UDP_SIZE + 2] & DNS_QR);

	if (shows_qr && is_answer(cursor, packet, filter->ports))
		return filter->skips_answers ? ROLE_NONE : ROLE_ANSWER;
	return packet_role(cursor, packet, filter->ports, BOTH_WAYS);
}

/* Nearly all packets are bare, and TCP or to or from a watched port. */
static inline bool parse_bare(struct walk *walk, struct packet *packet,
                              const struct watched_ports *ports)
{
	struct cursor cursor = walk->cursor;

	if (!is_ip_type(walk->type) || parse_network(&cursor, walk->type, packet) != PARSED ||
	    cursor_lacks(&cursor, 4))
		return false;

	bool is_bare = packet->protocol == NEXT_TCP ||
	               (packet->protocol == NEXT_UDP &&
	                is_watched(ports, cursor.at, lower_end(cursor.at), WATCH_UDP));

	if (is_bare)
		walk->cursor = cursor;
	return is_bare;
}

static inline bool parse_to_innermost(const struct frame *frame, const struct watched_ports *ports,
                                      struct frame_counts *counts, struct walk *walk,
                                      struct packet *packet)
{
	enum parse_result result;

	if (frame->link_type == DLT_EN10MB) {
		result = walk_ethernet(walk);
	} else if (link_is_known(frame->link_type)) {
		result = link_parse(frame->link_type, walk);
	} else {
		counts->unknown_link++;
		counts->unknown_link_type = frame->link_type;
		return false;
	}
	if (result == PARSED && !parse_bare(walk, packet, ports))
		result = unwrap(walk, packet, ports, &counts->closed);
	if (result == PARSE_TRUNCATED)
		count_truncated(frame, counts);
	return result == PARSED;
}

/* An answer from a wrong address is put down to the address that was asked, and shows that this
 * one's answers would be seen if it had any. Returns whether the event is such an answer. */
static inline bool check_answer_source(struct answer_source *source, struct event *event,
                                       enum role role, const uint8_t *udp, int64_t time_ns)
{
	uint16_t id = load16(udp + UDP_SIZE);

	if (role == ROLE_QUERY)
		answer_source_follow(source, event, id, time_ns);
	if (role == ROLE_QUERY || !answer_source_is_wrong(source, event, id))
		return false;
	event->server = source->asked;
	return true;
}

static inline bool is_filtered_out(const struct event *event, enum role role,
                                   const struct frame_filter *filter, struct frame_counts *counts)
{
	if (filter->services->count > 0 && !services_find(filter->services, &event->server)) {
		counts->other_address += role != ROLE_ANSWER;
		return true;
	}
	if (filter->ignored_clients.count > 0 &&
	    is_ignored_client(&filter->ignored_clients, &event->client)) {
		counts->ignored++;
		return true;
	}
	return false;
}

enum role frame_parse(const struct frame *frame, const struct frame_filter *filter,
                      struct frame_counts *counts, struct streams *streams, struct event *event)
{
	struct walk walk = {.cursor = {frame->data, frame->data + frame->length},
	                    .link = frame->link};
	const struct cursor *cursor = &walk.cursor;
	struct packet packet = {0};

	walk_add_to_tap(&walk, frame->interface);
	if (!parse_to_innermost(frame, filter->ports, counts, &walk, &packet))
		return filter->reads_hops ? find_binding(frame, &walk, NULL, event) : ROLE_NONE;

	enum role exact_role = role_of(cursor, &packet, filter);
	enum role role = exact_role == ROLE_PROXIED_QUERY ? ROLE_QUERY : exact_role;
	bool is_datagram = role == ROLE_QUERY || role == ROLE_ANSWER;
	enum packet_end client = role == ROLE_SYNACK || role == ROLE_ANSWER ? DESTINATION : SOURCE;

	if (!is_datagram && role != ROLE_SYN && role != ROLE_SYNACK && role != ROLE_ACK) {
		count_unused(role, frame, cursor, &packet, filter, counts);
		return filter->reads_hops ? find_binding(frame, &walk, &packet, event) : ROLE_NONE;
	}
	set_ends(event, &packet, cursor->at, client);

	bool has_wrong_source =
		is_datagram && check_answer_source(&counts->answer_source, event, role, cursor->at,
	                                           frame->time_ns);

	if (is_filtered_out(event, role, filter, counts))
		return ROLE_NONE;
	set_tap(event, &packet, &walk);
	if (filter->reads_hops) {
		event->hop = hop_of(&walk, client);
		event->hop.dscp = packet_dscp(&packet);
	}
	if (has_wrong_source)
		event->flags |= EVENT_WRONG_SOURCE;
	if (exact_role == ROLE_PROXIED_QUERY) {
		event->flags |= EVENT_PROXIED;
		note_proxied(event, counts);
	}
	event->role = role;
	event->key = hash_ends(event, filter->seed) | 1;
	if (is_datagram) {
		event->key = hash_datagram(event->key, cursor->at, &packet, role, filter->seed);
		event->question = hash_question(cursor, &packet);
	} else {
		set_segment(event, cursor, &packet, counts, streams);
	}
	if (role == ROLE_ANSWER)
		event->answer_code = answer_code(cursor->at);
	event->time_ns = frame->time_ns;
	if (frame->link_type == DLT_NFLOG && !is_datagram)
		nflog_clock_set(&counts->nflog, event, walk.kernel_time_ns);
	return role;
}
