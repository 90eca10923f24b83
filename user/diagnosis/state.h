/* The inside of the diagnosis, shared by the files of this folder. */
#pragma once

#include "base/map.h"
#include "diagnosis/diagnosis.h"
#include "sensor/syn_proxy.h"

/* Fewer packets than this show nothing. */
enum { ENOUGH = 3 };

/* The seconds of evidence that a rule judges, and those if they had too little traffic. */
enum { SHORT_SPAN_S = 6, LONG_SPAN_S = 30 };

/* In the order in which they are judged. */
enum problem_kind {
	PROBLEM_INTERFACE,
	PROBLEM_LOOPBACK,
	PROBLEM_SERVICE,
	PROBLEM_CLOSED_TUNNEL,
	PROBLEM_MIRROR,
	PROBLEM_PAGED_HEADERS,
	PROBLEM_WRONG_SOURCE,
	PROBLEM_ONE_DIRECTION,
	PROBLEM_PROXY_HEADER,
	PROBLEM_SYN_PROXY,
	PROBLEM_HIDDEN_HANDSHAKES,
	PROBLEM_HIDDEN_QUERIES,
	PROBLEM_KINDS
};

/* Everything that is counted as evidence. Each only grows. */
enum evidence_tally {
	/* From the kernel. */
	QUERIES,
	PROXIED_QUERIES,
	PROXIED_CONNECTIONS,
	OTHER_DATAGRAMS,
	ANSWERS,
	SYNS,
	HANDSHAKES,
	COMPLETED,
	ANSWERED_SYNS,
	CLIENT_FINS,
	ACCEPTED_BY_HOST, /* TCP connections, on any port */
	SERVER_SEGMENTS,
	ARRIVING_REPLIES,
	PAGED_HEADERS,
	CLOSED,
	CLOSED_BUT_SEEN,
	IGNORED,
	PROXIED_SAMPLES,
	MISANSWERED, /* queries whose answers came from another address */
	/* Packets that passed a link with another XDP program, and not the network stack. */
	TAKEN_BY_XDP,
	SENT_BY_XDP,
	/* From the few packets that are examined. */
	REQUESTS_EXAMINED,  /* queries and ACKs to one of the server's own addresses */
	REQUESTS_ROUTED,    /* those whose reply has a way out */
	REQUESTS_UNWATCHED, /* those whose reply leaves by a link that is not watched */
	REPLIES_FOR_OTHERS, /* arriving replies whose client is not this host */
	REPLIES_OF_GUESTS,  /* those whose server is routed by the watched link */
	CLOSED_FOR_US,
	IGNORED_EXAMINED,
	IGNORED_ANSWERED_V4, /* those whose address is in use */
	IGNORED_ANSWERED_V6,
	TALLIES
};

struct evidence {
	int64_t of[TALLIES];
};

/* The latest of the packets that were examined, for the sentences. */
struct examined {
	char unwatched_link[IF_NAMESIZE];
	char guests_link[IF_NAMESIZE];
	struct address mirrored_server;
	struct address ignored_v4;
	struct address ignored_v6;
	struct address misanswered;
	struct address wrong_source;
	struct example closed;
	bool has_remote_client;
};

struct transports {
	int64_t udp_queries;
	int64_t handshakes;
};

enum { SUMMED_ADDRESS_BITS = 8 };

struct sources {
	struct address_sums {
		struct address address;
		int64_t queries;
		int64_t answers;
		struct transports since_review;
	} sums[1 << SUMMED_ADDRESS_BITS];
	struct address misanswered[1 << SUMMED_ADDRESS_BITS]; /* by the same place; or :: */
};

struct passed_packets {
	int64_t link_in;
	int64_t link_out;
	int64_t ip_in;
	int64_t ip_out;
	int64_t transport_out;
	int64_t dns_out;
};

/* Another XDP program in front of the sensor. */
struct bypass {
	char link[IF_NAMESIZE]; /* empty if there is none */
	bool has_xdp_sockets;
	struct passed_packets passed;
};

/* How one of the server's addresses is asked, behind such a program. */
struct asked_address {
	struct address address;
	struct transports undecided;
	int reviews; /* that those took */
	bool lacks_udp;
};

/* Longer than a server goes on sending a SYN-ACK again. */
enum { REMEMBERED_SECONDS = 128 };

struct diagnosis {
	struct programs *programs;
	const struct interfaces *interfaces;
	const struct windows *windows;
	struct setup setup;
	int watched[MAX_INTERFACES];

	struct evidence total;
	struct evidence history[REMEMBERED_SECONDS + 1]; /* `total` at each review */
	int64_t reviews;
	int64_t configured_at_review;
	struct examined examined;
	struct sources sources;
	struct syn_proxy syn_proxy;
	struct bypass bypass;
	struct map asked;        /* of struct asked_address */
	bool routes_mislead;     /* replies were seen that the routing table sends elsewhere */
	int counters_fd;         /* the host's */
	int64_t accepted_before; /* by the host, at the start */
	uint64_t ignored_before; /* by the windows' count */
	unsigned requests_left;  /* to be examined in this second */
	unsigned ignored_left;

	struct problem problems[PROBLEM_KINDS];
	struct problem_list list;
	int64_t first_review[PROBLEM_KINDS]; /* from which evidence counts */
	unsigned suspected_reviews[PROBLEM_KINDS];
};

/* surroundings.c: what the host and the settings show by themselves. */

/* The link to add, if some of what leaves by this one passes no watched link; otherwise NULL. */
const struct link *find_unwatched(const struct setup *setup, const int *watched, int index);
bool is_watched_link(const struct setup *setup, const int *watched, int index);
/* The link by which the server is routed, if it is in a container or the like; otherwise NULL. */
const struct link *find_guests_link(const struct host *host, const struct address *server);
/* Both set the message if they return true. */
bool watches_only_loopback(const struct setup *setup, const int *watched, bool has_traffic,
                           struct error *message);
bool has_no_service_here(const struct setup *setup, const int *watched, struct error *message);

/* sources.c */

void sources_observe(struct sources *sources, const struct observation *observations, size_t count);
/* Adds to the evidence. */
void sources_review(struct diagnosis *diagnosis);

/* bypass.c */

/* Looks for the program, and adds to the evidence. */
void bypass_review(struct diagnosis *diagnosis);

/* transports.c */

/* Takes what the sources have summed since the last review. */
void transports_review(struct diagnosis *diagnosis);
/* One of the addresses that get TCP and next to no UDP, or NULL. */
const struct address *find_without_udp(const struct diagnosis *diagnosis);

/* evidence.c */

bool is_our_server(const struct diagnosis *diagnosis, const struct address *server);
/* Adds what the kernel has noted since the last call to `total`. */
void evidence_gather(struct diagnosis *diagnosis);
/* What was counted between that review and the latest. */
struct evidence evidence_since(const struct diagnosis *diagnosis, int64_t review);

/* rules.c */

enum verdict { UNKNOWN, SOUND, SUSPECT, CERTAIN };

/* What a rule judges. It sets the message with SUSPECT and CERTAIN. */
struct judging {
	const struct diagnosis *diagnosis;
	const int64_t *recent; /* the tallies of a few seconds */
	const int64_t *longer; /* and of as many as are remembered */
	struct error *message;
};

enum verdict judge_interface(const struct judging *judging);
enum verdict judge_loopback(const struct judging *judging);
enum verdict judge_service(const struct judging *judging);
enum verdict judge_closed_tunnel(const struct judging *judging);
enum verdict judge_mirror(const struct judging *judging);
enum verdict judge_paged_headers(const struct judging *judging);
enum verdict judge_wrong_source(const struct judging *judging);
enum verdict judge_one_direction(const struct judging *judging);
enum verdict judge_proxy_header(const struct judging *judging);
enum verdict judge_syn_proxy(const struct judging *judging);
enum verdict judge_hidden_handshakes(const struct judging *judging);
enum verdict judge_hidden_queries(const struct judging *judging);

/* Whether the routing table is wrong about the replies. `did` is the last finding. */
bool routes_mislead(const int64_t *recent, bool did);
