/* The rules. Each compares counts that a healthy server keeps level, and wants a second,
 * independent sign before it blames the setup: a flood or a dead name server also unbalances the
 * counts. */
#include "diagnosis/state.h"
#include "sensor/tunnel_ports.h"

enum {
	/* Monitoring alone sends fewer queries to a server that gets no others. */
	MORE_THAN_MONITORING = 10,
	/* Linux sends a SYN-ACK up to six times, and each may count as a handshake. */
	SYNACKS_FOR_A_SYN = 6,
};

static bool is_share(int64_t part, int percent, int64_t whole)
{
	return part * 100 >= whole * percent;
}

static bool is_enough(int64_t part, int percent, int64_t whole)
{
	return part >= ENOUGH && is_share(part, percent, whole);
}

static int64_t surplus(int64_t count, int64_t expected)
{
	return count > expected ? count - expected : 0;
}

static int64_t requests(const int64_t *tallies)
{
	return tallies[QUERIES] + tallies[SYNS];
}

static int64_t replies(const int64_t *tallies)
{
	return tallies[ANSWERS] + tallies[HANDSHAKES];
}

/* Unlike requests, this does not grow in a SYN flood. */
static int64_t measured(const int64_t *tallies)
{
	return tallies[QUERIES] + tallies[COMPLETED];
}

/* For a rule that would have found a problem of that share in so much traffic. */
static enum verdict sound_if_busy(const int64_t *tallies, int percent)
{
	return measured(tallies) * percent >= ENOUGH * 100LL ? SOUND : UNKNOWN;
}

enum verdict judge_interface(const struct judging *judging)
{
	const struct interfaces *interfaces = judging->diagnosis->interfaces;

	for (size_t i = 0; i < interfaces->count; i++) {
		const struct interface *interface = &interfaces->items[i];

		if (interface->index != 0)
			continue;
		error_set(judging->message,
		          "%s is not watched (%s); mend that, or take it out of the settings",
		          interface->name, interface->why.text);
		return SUSPECT;
	}
	return SOUND;
}

enum verdict judge_loopback(const struct judging *judging)
{
	const struct diagnosis *diagnosis = judging->diagnosis;
	bool has_traffic = requests(diagnosis->total.of) > 0;

	if (diagnosis->examined.has_remote_client ||
	    !watches_only_loopback(&diagnosis->setup, diagnosis->watched, has_traffic,
	                           judging->message))
		return SOUND;
	return CERTAIN;
}

/* A server knows its addresses. Of a mirror, only the traffic tells. */
static const struct prefix_entry *find_absent(const struct diagnosis *diagnosis, int family)
{
	const struct setup *setup = &diagnosis->setup;
	const struct prefix_set *prefixes = &setup->services->prefixes;

	for (size_t i = 0; i < prefixes->count; i++) {
		const struct prefix_entry *entry = &prefixes->entries[i];
		struct address last = address_of_number(entry->range.last);

		if (address_family(&last) != family)
			continue;
		if (setup->mirror && !windows_have_served(diagnosis->windows, &last))
			return entry;
		if (!setup->mirror && !prefix_set_overlaps(&setup->host->addresses, &entry->range))
			return entry;
	}
	return NULL;
}

static bool has_served_any(const struct diagnosis *diagnosis)
{
	const struct prefix_set *prefixes = &diagnosis->setup.services->prefixes;

	for (size_t i = 0; i < prefixes->count; i++) {
		struct address last = address_of_number(prefixes->entries[i].range.last);

		if (windows_have_served(diagnosis->windows, &last))
			return true;
	}
	return false;
}

static bool ignores_family(const struct judging *judging, int family)
{
	const struct diagnosis *diagnosis = judging->diagnosis;
	const int64_t *recent = judging->recent;
	int64_t examined = recent[family == 4 ? IGNORED_ANSWERED_V4 : IGNORED_ANSWERED_V6];
	char ignored[ADDRESS_TEXT_SIZE], named[ADDRESS_TEXT_SIZE];

	if (examined == 0)
		return false;

	int64_t estimate = recent[IGNORED] * examined / recent[IGNORED_EXAMINED];

	if (!is_enough(estimate, 5, measured(recent)))
		return false;
	address_format(family == 4 ? &diagnosis->examined.ignored_v4
	                           : &diagnosis->examined.ignored_v6,
	               ignored);

	const struct prefix_entry *absent = find_absent(diagnosis, family);

	if (absent) {
		error_set(
			judging->message,
			"queries to %s are ignored, as it is in no service, while %s of service '%s' %s; correct --service",
			ignored, prefix_range_format(&absent->range, named),
			diagnosis->setup.services->names[absent->value],
			diagnosis->setup.mirror ? "gets none" : "is not an address of this host");
		return true;
	}
	error_set(
		judging->message,
		"queries to %s are ignored, as it is in no service, and no service has had any; add it to --service",
		ignored);
	return estimate >= MORE_THAN_MONITORING && !has_served_any(diagnosis);
}

enum verdict judge_service(const struct judging *judging)
{
	const struct diagnosis *diagnosis = judging->diagnosis;
	bool is_suspect = ignores_family(judging, 4) || ignores_family(judging, 6);
	struct error plainly;

	/* A host may pass a service's traffic on, to a container, so traffic overrules this. */
	if (!has_served_any(diagnosis) &&
	    has_no_service_here(&diagnosis->setup, diagnosis->watched, &plainly)) {
		if (!is_suspect)
			*judging->message = plainly;
		return CERTAIN;
	}
	return is_suspect ? SUSPECT : sound_if_busy(judging->recent, 5);
}

static void describe_closed(const struct example *closed, struct error *message)
{
	const char *kind = tunnel_name(closed->tunnel_kind);
	char text[ADDRESS_TEXT_SIZE];
	struct address end;

	memcpy(&end, closed->tunnel_end, sizeof(end));
	address_format(&end, text);
	if (address_number(&end) == 0)
		error_set(
			message,
			"DNS traffic has MPLS labels and is not measured; add --tunnel-from with the router's address");
	else if (closed->tunnel_leaves)
		error_set(
			message,
			"replies leave in a closed %s tunnel to %s, so they are not measured; add --tunnel-from %s",
			kind, text, text);
	else
		error_set(
			message,
			"DNS traffic arrives in a closed %s tunnel from %s and is not measured; if that sender is yours, add --tunnel-from %s",
			kind, text, text);
}

enum verdict judge_closed_tunnel(const struct judging *judging)
{
	const struct diagnosis *diagnosis = judging->diagnosis;
	const int64_t *recent = judging->recent;
	int64_t hidden = surplus(recent[CLOSED], recent[CLOSED_BUT_SEEN]);
	/* Without names, the servers behind a remote mirror cannot be told from others. */
	bool may_be_all = diagnosis->setup.services->count == 0 && measured(recent) == 0;

	if (!is_enough(hidden, 1, measured(recent)) || !is_share(hidden, 10, recent[CLOSED]) ||
	    (recent[CLOSED_FOR_US] == 0 && !may_be_all))
		return sound_if_busy(recent, 1);
	describe_closed(&diagnosis->examined.closed, judging->message);
	return SUSPECT;
}

enum verdict judge_mirror(const struct judging *judging)
{
	const struct examined *examined = &judging->diagnosis->examined;
	const int64_t *recent = judging->recent;
	char server[ADDRESS_TEXT_SIZE];

	if (replies(recent) >= ENOUGH && is_share(replies(recent), 10, recent[ARRIVING_REPLIES]))
		return SOUND;
	address_format(&examined->mirrored_server, server);
	if (recent[ARRIVING_REPLIES] >= ENOUGH && recent[REPLIES_OF_GUESTS] > 0) {
		error_set(
			judging->message,
			"the server %s lies behind %s, so its queries leave there and its replies arrive, and nothing is measured; watch the interface by which the queries reach this host, or add --mirror",
			server, examined->guests_link);
		return SUSPECT;
	}
	if (requests(recent) < ENOUGH || recent[ARRIVING_REPLIES] < ENOUGH ||
	    recent[REPLIES_FOR_OTHERS] == 0)
		return UNKNOWN;
	error_set(
		judging->message,
		"the replies of %s to other hosts arrive here, as on a mirror port, and give no RTT; add --mirror",
		server);
	return SUSPECT;
}

/* Anyone can send a frame with very long headers, so requests must be missing too. */
enum verdict judge_paged_headers(const struct judging *judging)
{
	const int64_t *recent = judging->recent;
	bool are_missing =
		is_enough(surplus(replies(recent), requests(recent)), 20, replies(recent));

	if (judging->diagnosis->setup.mirror)
		are_missing = measured(recent) == 0;
	if (recent[PAGED_HEADERS] < ENOUGH || !are_missing)
		return sound_if_busy(recent, 20);
	error_set(
		judging->message,
		"the driver does not show the packets' headers to XDP, as with jumbo frames on mlx5, so they are not measured; use --hook tc");
	return SUSPECT;
}

enum verdict judge_wrong_source(const struct judging *judging)
{
	const struct examined *examined = &judging->diagnosis->examined;
	char asked[ADDRESS_TEXT_SIZE], source[ADDRESS_TEXT_SIZE];

	if (judging->recent[MISANSWERED] == 0)
		return sound_if_busy(judging->recent, 5);
	address_format(&examined->misanswered, asked);
	error_set(
		judging->message,
		"queries to %s are answered from %s, and clients drop such answers; have the name server listen on %s itself, not on the wildcard address",
		asked, address_format(&examined->wrong_source, source), asked);
	return SUSPECT;
}

/* Rules that go by a mark or a port, and servers in other namespaces, send replies another way than
 * the table says. It must not explain their absence later. */
bool routes_mislead(const int64_t *recent, bool did)
{
	if (recent[REQUESTS_EXAMINED] < ENOUGH)
		return did;
	if (recent[REQUESTS_UNWATCHED] == 0)
		return false;
	return did ||
	       (is_share(recent[REQUESTS_UNWATCHED], 90, recent[REQUESTS_EXAMINED]) &&
	        is_share(replies(recent), 90, requests(recent)) && replies(recent) >= ENOUGH);
}

/* The routing table says that the replies leave elsewhere, and they are indeed missing. */
static bool replies_are_routed_away(const int64_t *recent)
{
	int64_t missing = surplus(requests(recent), replies(recent));

	return is_enough(missing, 10, requests(recent)) && recent[REQUESTS_UNWATCHED] > 0 &&
	       is_share(recent[REQUESTS_UNWATCHED], 20, recent[REQUESTS_EXAMINED]);
}

/* Clients go on from their SYNs, though not one segment of the server is seen. Silence alone shows
 * nothing, as an outage is silent too. Only on a mirror that has never shown a reply is a mistake
 * the likelier cause, and there the answers are unknown anyway. */
static bool replies_are_unseen(const struct diagnosis *diagnosis, const int64_t *recent)
{
	bool mirror = diagnosis->setup.mirror;

	if (recent[HANDSHAKES] + recent[SERVER_SEGMENTS] > 0 ||
	    recent[mirror ? REQUESTS_EXAMINED : REQUESTS_ROUTED] == 0)
		return false;
	if (recent[ANSWERED_SYNS] >= ENOUGH)
		return true;
	return mirror && recent[QUERIES] >= ENOUGH && replies(diagnosis->total.of) == 0;
}

/* A reply may be to an earlier request that was still open: a server that has stalled catches up,
 * and after a SYN flood it sends the SYN-ACKs again. */
static bool requests_are_unseen(const int64_t *recent, const int64_t *longer)
{
	int64_t datagrams = recent[QUERIES] + recent[OTHER_DATAGRAMS];
	int64_t unanswered =
		surplus(longer[QUERIES] - recent[QUERIES], longer[ANSWERS] - recent[ANSWERS]);
	int64_t answers = surplus(recent[ANSWERS], datagrams + unanswered);
	int64_t unfinished = surplus(longer[SYNS], longer[COMPLETED]);
	int64_t synacks =
		surplus(recent[HANDSHAKES], recent[SYNS] + SYNACKS_FOR_A_SYN * unfinished);

	if (is_enough(answers, 20, recent[ANSWERS]))
		return true;
	return is_enough(synacks, 20, recent[HANDSHAKES]) &&
	       is_share(recent[SERVER_SEGMENTS], 50, synacks);
}

static bool reads_veth_by_xdp(const struct diagnosis *diagnosis)
{
	for (size_t i = 0; i < diagnosis->interfaces->count; i++) {
		const struct interface *interface = &diagnosis->interfaces->items[i];
		const struct link *link = host_link(diagnosis->setup.host, interface->index);

		if (link && interface->on_xdp && strcmp(link->kind, "veth") == 0)
			return true;
	}
	return false;
}

static void describe_unseen(const struct diagnosis *diagnosis, const char *seen, const char *unseen,
                            const char *way, struct error *message)
{
	if (diagnosis->setup.mirror)
		error_set(
			message,
			"the mirror shows %s without their %s, which gives no RTT; mirror both directions of the link",
			seen, unseen);
	else
		error_set(
			message,
			"%s are seen without their %s, which gives no RTT; add -i with the interface that those %s by, or --tunnel-port if they are in a tunnel",
			seen, unseen, way);
}

enum verdict judge_one_direction(const struct judging *judging)
{
	const struct diagnosis *diagnosis = judging->diagnosis;
	const char *link = diagnosis->examined.unwatched_link;
	const int64_t *recent = judging->recent;
	struct error *message = judging->message;

	if (!diagnosis->routes_mislead && replies_are_routed_away(recent)) {
		error_set(
			message,
			"replies leave by %s, which is not watched, so they give no RTT; add -i %s",
			link, link);
	} else if (replies_are_unseen(diagnosis, recent)) {
		describe_unseen(diagnosis, "queries", "replies", "leave", message);
	} else if (requests_are_unseen(recent, judging->longer)) {
		describe_unseen(diagnosis, "replies", "queries", "arrive", message);
		if (reads_veth_by_xdp(diagnosis))
			error_set(message, "%s, or use --hook tc in a container", message->text);
	} else {
		return measured(recent) >= ENOUGH && replies(recent) >= ENOUGH ? SOUND : UNKNOWN;
	}
	return SUSPECT;
}

/* Anyone can send such a header, but only a server that expects it answers. */
static bool udp_is_proxied(const int64_t *recent)
{
	int64_t proxied = recent[PROXIED_QUERIES];
	int64_t answered = surplus(recent[ANSWERS], recent[QUERIES] - proxied);

	return is_enough(proxied, 10, recent[QUERIES]) && is_share(answered, 50, proxied);
}

/* Its answers are not counted, so it takes most of the connections, and more than a scanner's few.
 */
static bool tcp_is_proxied(const int64_t *recent, const int64_t *longer)
{
	return is_enough(recent[PROXIED_CONNECTIONS], 50, recent[COMPLETED]) &&
	       longer[PROXIED_CONNECTIONS] >= MORE_THAN_MONITORING;
}

enum verdict judge_proxy_header(const struct judging *judging)
{
	const int64_t *recent = judging->recent;

	if (udp_is_proxied(recent)) {
		error_set(
			judging->message,
			"queries have a PROXY header, so their clients are behind a proxy and are not measured; watch the proxy's outer side");
	} else if (tcp_is_proxied(recent, judging->longer)) {
		error_set(
			judging->message,
			"TCP connections start with a PROXY header, so their RTTs are those to a proxy and not to its clients; watch the proxy's outer side");
	} else {
		/* Plain UDP says nothing of the connections. */
		bool is_open = recent[COMPLETED] < ENOUGH &&
		               judging->longer[PROXIED_CONNECTIONS] > 0 &&
		               judging->longer[PROXIED_QUERIES] == 0;

		return is_open ? UNKNOWN : sound_if_busy(recent, 10);
	}
	return SUSPECT;
}

enum verdict judge_syn_proxy(const struct judging *judging)
{
	char server[ADDRESS_TEXT_SIZE];

	if (judging->recent[PROXIED_SAMPLES] == 0)
		return judging->recent[COMPLETED] >= ENOUGH ? SOUND : UNKNOWN;
	error_set(
		judging->message,
		"networks on several continents all reach %s within 2 ms, so a SYN proxy answers the handshakes, and they are left out; " SYN_PROXY_REMEDY,
		address_format(&judging->diagnosis->syn_proxy.server, server));
	return SUSPECT;
}

/* Connections end that were never seen to begin. Those from before the daemon's start do that too,
 * so the host must also be accepting new ones. */
enum verdict judge_hidden_handshakes(const struct judging *judging)
{
	const int64_t *recent = judging->recent;
	int64_t ended = recent[CLIENT_FINS];
	int64_t unexplained = surplus(judging->longer[CLIENT_FINS], judging->longer[SYNS]);

	if (recent[HANDSHAKES] >= ENOUGH && is_share(recent[HANDSHAKES], 10, ended))
		return SOUND;
	if (judging->diagnosis->setup.mirror || ended < ENOUGH ||
	    unexplained < MORE_THAN_MONITORING || is_share(recent[SYNS], 10, ended) ||
	    !is_share(recent[ACCEPTED_BY_HOST], 50, ended) || recent[SERVER_SEGMENTS] < ended)
		return UNKNOWN;
	error_set(
		judging->message,
		"TCP connections are served whose handshakes are not seen, as when an XDP program sends SYN cookies, so they give no RTT; have that program pass on the SYNs to the DNS ports, or watch a mirror port");
	return SUSPECT;
}

/* A firewall takes packets too, but sends none back. */
static bool xdp_answers(const int64_t *tallies)
{
	return tallies[TAKEN_BY_XDP] >= MORE_THAN_MONITORING &&
	       is_share(tallies[SENT_BY_XDP], 50, tallies[TAKEN_BY_XDP]);
}

/* Queries that an XDP program only drops are an outage, and are left to the alerts. */
enum verdict judge_hidden_queries(const struct judging *judging)
{
	const struct bypass *bypass = &judging->diagnosis->bypass;
	const struct address *without_udp = find_without_udp(judging->diagnosis);
	bool answers = xdp_answers(judging->recent);
	char server[ADDRESS_TEXT_SIZE] = "this server";

	if (!bypass->link[0] || (!without_udp && judging->longer[QUERIES] > 0))
		return SOUND;
	if (!answers && !(without_udp && bypass->has_xdp_sockets))
		return UNKNOWN;
	if (without_udp)
		address_format(without_udp, server);
	error_set(
		judging->message,
		"an XDP program on %s takes the UDP queries to %s, so their number is unknown, and TCP alone is measured; to count them, watch a mirror port or turn the name server's XDP mode off",
		bypass->link, server);
	return SUSPECT;
}
