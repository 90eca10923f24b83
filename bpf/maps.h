/* The layout of the memory that the BPF programs share with the daemon. */
#pragma once

#include "bpf/answers.h"
#include "bpf/counters.h"
#include "bpf/diagnostics.h"
#include "bpf/echo.h"
#include "bpf/hop.h"
#include "bpf/stream.h"

enum { SLOTS_PER_BUCKET = 4 };

/* A connection is known by a seeded hash alone: one part picks the bucket, another is the tag. */
struct slot {
	__u64 state;
	__u32 tag;
	__u32 isn;
};

/* One cache line. */
struct bucket {
	struct slot slots[SLOTS_PER_BUCKET];
};

/* How a handshake's packets came and left. Those of a bucket's slots lie in a table of their own,
 * which is used only while neighbours are named. */
struct handshake_hops {
	struct hop arrival;
	struct hop exit;
};

struct bucket_hops {
	struct handshake_hops of_slot[SLOTS_PER_BUCKET];
};

union hop_words {
	struct hop hop;
	__u64 words[2];
};

struct remembered_syn {
	union hop_words arrival;
	__u64 check;
};

/* A byte of each slot's tag, for two buckets. These are small enough to stay in a CPU's cache, and
 * turn nearly every segment of another connection away before it touches the table. */
struct tag_bytes {
	union {
		__u8 of_slot[SLOTS_PER_BUCKET];
		__u32 all;
	} of_bucket[2];
};

enum record_kind {
	RECORD_QUERY_V4,
	RECORD_QUERY,
	RECORD_SAMPLE,
	RECORD_RETRANSMITTED,
	RECORD_REPLY,
	RECORD_SOLICITED,
	RECORD_DRY_RUN,
	RECORD_ANSWER_V4,
	RECORD_ANSWER,
	RECORD_REPEATED_SYNACK,
	RECORD_TCP_QUERIES,
};

/* A stamp is the monotonic time in ns, with its lowest bits given to the kind and a count. */
enum { STAMP_KIND_BITS = 4, STAMP_MAX_COUNT = 0xfff, STAMP_LOW_BITS = 0xffff };

/* Of answers, the count has their code in its lowest bits. Of a finished handshake or of TCP
 * queries, it is 1 if the connection's first query has come with it. */
enum { STAMP_MAX_ANSWERS = STAMP_MAX_COUNT >> ANSWER_CODE_BITS };

/* The ring is made of cells of this size. */
struct short_record {
	__u64 stamp;
	__u32 client;
	__u32 server;
};

struct long_record {
	__u64 stamp;
	union {
		__u32 rtt_us;
		__u32 further_queries;
	};
	__u16 client_port;
	__u16 server_port;
	__u32 client[4];
	__u32 server[4];
};

struct short_query_record {
	struct short_record ends;
	struct hop arrival;
};

struct long_query_record {
	struct long_record ends;
	struct hop arrival;
};

/* Of a sample, a retransmitted handshake or a repeated SYN-ACK. */
struct handshake_record {
	struct long_record ends;
	struct handshake_hops hops;
};

#define CELLS_OF(record) (sizeof(struct record) / sizeof(struct short_record))

enum {
	LONG_RECORD_CELLS = CELLS_OF(long_record),
	SHORT_QUERY_CELLS = CELLS_OF(short_query_record),
	LONG_QUERY_CELLS = CELLS_OF(long_query_record),
	HANDSHAKE_CELLS = CELLS_OF(handshake_record),
};

/* An echo reply that may answer a catchment probe. */
struct reply_record {
	__u64 stamp;
	__u32 from[4];
	__u32 to[4];
	__u32 stamp_low_ns; /* the bits of the time that the stamp gave away */
	struct echo_data data;
};

enum { REPLY_RECORD_CELLS = CELLS_OF(reply_record) };

/* A tunnel's packet, by offsets into the frame. */
struct layer {
	__u32 ip;
	__u32 transport;
	__u32 family; /* 0 for MPLS on the link itself */
	__u32 protocol;
	__u32 kind;
};

/* How far a frame's tunnels have been opened. */
struct unwrapping {
	struct layer layer; /* the next to be opened */
	__u32 depth;        /* how many have been */
	__u32 closed_kind;  /* of the outermost that stays closed, if there is one */
	__u32 end[4];       /* the address that was last looked for among the sources */
	__u32 inner;        /* the offset of the inner IP header */
	__u32 inner_type;   /* and its EtherType */
	__u32 transport;    /* of an inner IPv6 packet, as are the next two */
	__u32 protocol;
	__s32 length;
	struct hop hops[2]; /* by packet_end */
};

struct overflow_key {
	__u32 server[4];
};

/* All that is needed of a TCP segment. */
struct segment {
	__u32 client[4];
	struct overflow_key to;
	__u16 client_port;
	__u16 server_port;
	__u32 number;   /* the server's sequence number, or the client's acknowledgement */
	__u32 sequence; /* of a client's segment, as is data_at */
	__s32 data_length;
	__u16 data_at;      /* in the frame */
	bool has_fast_open; /* a SYN-ACK that takes a query in the SYN */
	struct hop hop;
};

/* Higher response codes are summed with NOERROR. */
enum { SUMMED_RCODES = RCODE_REFUSED + 1 };

struct answer_tally {
	__u32 of[SUMMED_RCODES][2]; /* without TC and with it; they wrap round */
};

/* One cache line. The daemon writes the address, and the programs the tally. */
struct answer_sum {
	__u32 server[4];
	struct answer_tally tally;
};

enum { ANSWER_SUM_BITS = 5, ANSWER_SUMS = 1 << ANSWER_SUM_BITS };

INLINE __u32 answer_sum_place(const __u32 server[4])
{
	return (server[1] ^ server[3]) * 0x9e3779b1U >> (32 - ANSWER_SUM_BITS);
}

/* Cells past the ring's end, so that a record never wraps. Four make a whole cache line. */
enum { RING_SLACK_CELLS = 8 };

/* One for each CPU, which alone writes it, but for `tail` and `sums_until_ns`. Head and tail count
 * cells. All that a query or an answer needs is in the first cache line. */
struct ring {
	__u64 head;
	__u64 room_until; /* while the head is below this, the tail need not be looked at */
	__u64 sums_until_ns;
	__u64 is_in_use; /* only where programs are preempted */
	__u64 tick;      /* the kernel's, when this CPU last read the coarse clock */
	__u64 tick_ns;   /* what it read */
	struct counters counters;
	__u64 queries_spent; /* on truncated answers, under the cap on their share */
	__u64 is_soliciting; /* an answer of ours is on its way from tc ingress to egress */
	__u64 rung_at;       /* 1 + the tail when the bell was last rung */
	struct diagnostics diagnostics;
	struct unwrapping unwrapping; /* here, as the stack is too small */
	struct segment segment;       /* likewise */
	struct stream_walk walk;      /* likewise */
	struct example examples[EXAMPLE_KINDS];
	struct answer_sum answer_sums[ANSWER_SUMS] __attribute__((aligned(64)));
	__u64 tail __attribute__((aligned(64)));
	struct short_record cells[] __attribute__((aligned(64)));
};

/* What found no room in the ring or the table, by server address, so that totals stay exact. The
 * daemon reserves a place for each service. With none named, the programs may add a few more. The
 * address :: stands for the rest. */
enum { MAX_OVERFLOWS = 16384, SPARE_OVERFLOWS = 1024 };

struct overflow {
	__u64 udp_queries;
	__u64 lost_samples;
	__u64 first_queries; /* over TCP, as are the next */
	__u64 further_queries;
	struct answer_tally answers;
};

/* Fixed when the programs load, so that the verifier removes what is off. */
struct sensor_constants {
	__u64 seeds[6];
	__u32 bucket_count;
	__u32 ring_cells; /* a power of two */
	bool mirror;
	bool collects_replies;
	bool solicits;
	bool expects_tunnels;   /* without it they are opened all the same, but not the short way */
	bool is_preempted;      /* by another program on the same CPU, as under PREEMPT_RT */
	bool stores_keep_order; /* true of x86; elsewhere publishing takes an atomic operation */
};

/* The family is matched first, as no IPv6 prefix holds an IPv4 address. */
enum { TRIE_FAMILY_BITS = 32, MAX_TRIE_PREFIXES = 65536 };

struct trie_key {
	__u32 bits;
	__u32 family;
	__u32 words[4];
};

struct service_prefix {
	struct overflow_key stand_in; /* an address of the same service and family */
	__u32 is_one_address;
};

enum { MAX_SOLICITED_PREFIXES = 131072, MAX_RECEIVERS = 16384 };

/* A frame is answered only if it came by this link, for this MAC address. */
struct receiver {
	__u32 link;
	__u8 mac[MAC_SIZE];
	__u16 zero;
};

struct solicit_settings {
	__u64 threshold; /* a query is drawn if 32 random bits are below it */
	__u64 until_ns;  /* the daemon's lease */
	__u64 gap_ns;    /* between two answers */
	__u64 queries_for_each;
	bool is_dry_run;
	__u64 next_ns __attribute__((aligned(64))); /* the programs write this */
};

enum { MAX_TUNNEL_SOURCES = 256 };

struct tunnel_source {
	__u32 first[4];
	__u32 mask[4];
	__u32 family;
};

struct tunnel_settings {
	bool finds_copies;  /* the programs may set this */
	bool may_see_twice; /* a packet may pass two watched interfaces, or a mirror port twice */
	__u32 source_count;
	struct tunnel_source sources[MAX_TUNNEL_SOURCES];
};

/* While no reply is seen, the programs look for clients that get one all the same. A client goes on
 * from its SYN's number only if it has had a SYN-ACK. */
enum { FOLLOWED_SYNS = 256 };

struct syn_following {
	bool is_on;
	__u32 awaited[FOLLOWED_SYNS] __attribute__((aligned(64))); /* the programs write these */
};

enum { MAX_INTERFACES = 64 };

/* The watched devices that have no Ethernet header, such as tun and GRE. */
struct ip_links {
	__u32 indexes[MAX_INTERFACES]; /* 0 is a free place */
};

/* May change while they run. */
struct sensor_settings {
	__s64 timeout_ns;
	bool has_services;
	bool has_ip_links;
	bool keeps_hops; /* of SYNs and SYN-ACKs, until their handshake ends */
	struct tunnel_settings tunnels;
	__s64 spare_overflows; /* the programs count it down */
	struct solicit_settings solicit;
	struct watched_ports ports;
	struct syn_following syns;
	struct ip_links ip_links;
};
