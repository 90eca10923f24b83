/* Soliciting: answers a query with TC set, so that its resolver comes back over TCP.
 *
 * This is the only code that changes a packet. The daemon decides which prefixes are due, and
 * gives each a permit for one answer; the programs keep the global caps, and stop when the
 * daemon's lease runs out. */
#pragma once

#include "bpf/addresses.bpf.h"
#include "bpf/truncate.bpf.h"

#include <linux/pkt_cls.h>

/* Keyed as prefix_t. Deleting a permit takes it, which only one CPU can do. */
struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__type(key, __u64);
	__type(value, __u8);
	__uint(max_entries, 1);
} permits SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__type(key, struct receiver);
	__type(value, __u8);
	__uint(max_entries, 1);
} receivers SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__type(key, __u32);
	__type(value, struct workbench);
	__uint(max_entries, 1);
} workbenches SEC(".maps");

/* How many unused answers a CPU may save up under the cap on the share of queries. */
enum { SAVED_ANSWERS = 8 };

struct parties {
	struct overflow_key client;
	struct overflow_key server;
	__u64 prefix;
};

/* All that a query costs while soliciting is on, unless it is the one in a hundred. A seeded
 * hash of its number is random enough, at a fraction of the kernel generator's cost. */
INLINE bool is_drawn(__u64 query_number)
{
	if (!constants.solicits)
		return false;

	__u64 hash = (query_number + constants.seeds[0]) * 0x9e3779b97f4a7c15ULL;

	return UNLIKELY((hash ^ hash >> 32) * 0xd6e8feb86659fd93ULL >> 32 <
	                settings.solicit.threshold);
}

/* Of a service's prefix, the host may answer only some addresses. */
INLINE bool is_served(const __u32 server[4])
{
	const struct service_prefix *service = look_up_address(&services, server);

	if (service && service->is_one_address)
		return true;
	return (service || !settings.has_services) && look_up_address(&own_addresses, server);
}

INLINE bool is_ours(const __u32 client[4])
{
	return look_up_address(&own_addresses, client) || look_up_address(&services, client);
}

INLINE bool parties_qualify(const struct packet *packet, struct parties *parties)
{
	const __u32 *client = parties->client.server;

	packet_address(packet, SOURCE, parties->client.server);
	packet_address(packet, DESTINATION, parties->server.server);
	if (packet->family == 4)
		parties->prefix = (__u64)(NET32(client[3]) >> 8) << 40 | 4;
	else
		parties->prefix = (__u64)NET32(client[0]) << 32 | (NET32(client[1]) & ~0xffU) | 6;
	return bpf_map_lookup_elem(&permits, &parties->prefix) && !is_ours(client) &&
	       is_served(parties->server.server);
}

INLINE bool is_within_caps(struct ring *ring, __u64 now_ns)
{
	struct solicit_settings *solicit = &settings.solicit;
	__u64 next_ns = READ_ONCE(solicit->next_ns);
	__u64 each = solicit->queries_for_each;
	__u64 unspent = ring->counters.udp_queries - ring->queries_spent;

	if (unspent < each || now_ns < next_ns ||
	    __sync_val_compare_and_swap(&solicit->next_ns, next_ns, now_ns + solicit->gap_ns) !=
	            next_ns)
		return false;
	ring->queries_spent +=
		unspent > SAVED_ANSWERS * each ? unspent - (SAVED_ANSWERS - 1) * each : each;
	return true;
}

/* Returns whether the answer is to be sent. None goes out that the daemon will not hear of. */
GLOBAL int anyrtt_take_permit(const struct parties *parties)
{
	struct ring *ring = this_cpu_ring();
	__u64 now_ns = bpf_ktime_get_ns();
	bool is_dry_run = settings.solicit.is_dry_run;

	if (!ring || !parties || now_ns >= settings.solicit.until_ns)
		return false;

	__u64 head = ring->head;
	__u64 prefix = parties->prefix; /* Linux 6.1 takes no map key from behind an argument */

	if (!has_room(ring, FILL_OF_QUERIES) || !is_within_caps(ring, now_ns) ||
	    bpf_map_delete_elem(&permits, &prefix) != 0)
		return false;

	struct long_record *record = ring_cell(ring, head);

	record->stamp = make_stamp(now_ns, is_dry_run ? RECORD_DRY_RUN : RECORD_SOLICITED, 1);
	__builtin_memcpy(record->client, &parties->client, sizeof(record->client));
	__builtin_memcpy(record->server, &parties->server, sizeof(record->server));
	publish(&ring->head, head + LONG_RECORD_CELLS);
	return !is_dry_run;
}

INLINE __u32 solicit_family(struct workbench *bench, const __u32 family, __u32 end, __u32 available)
{
	const __u32 udp = family == 4 ? IPV4_SIZE : IPV6_SIZE;
	struct parties parties;

	/* On a port whose TCP is not watched, the handshake would give no sample. */
	if (end > available ||
	    !is_watched(&settings.ports, bench->bytes + udp, DESTINATION, WATCH_TCP) ||
	    !parties_qualify(&(struct packet){.ip = bench->bytes, .family = family}, &parties))
		return 0;
	end = make_truncated_answer(bench, udp, end);
	return end != 0 && anyrtt_take_permit(&parties) ? end : 0;
}

/* The workbench holds `available` bytes from a query's IP header on. Returns the size of the answer
 * that it then holds, or 0. Packets with IP options or extension headers are left alone. */
GLOBAL __u32 anyrtt_solicit(struct workbench *bench, __u32 available)
{
	if (!bench)
		return 0;

	const __u8 *ip = bench->bytes;

	if (ip[0] == 0x45 && (get16(ip + 6) & ~IPV4_DONT_FRAGMENT) == 0)
		return solicit_family(bench, 4, get16(ip + 2), available);
	if (ip[0] >> 4 == 6 && ip[6] == NEXT_UDP)
		return solicit_family(bench, 6, get16(ip + 4) + IPV6_SIZE, available);
	return 0;
}

/* The compiler would fold both tests into one on a copy, which Linux 6.1 does not follow. */
INLINE bool is_query_size(__u64 *size)
{
	OPAQUE(*size);
	if (*size < IPV4_SIZE + UDP_SIZE + DNS_SIZE)
		return false;
	OPAQUE(*size);
	return *size <= LARGEST_QUERY;
}

/* Returns false unless the frame was for this host, and from a single one. */
INLINE bool turn_macs_round(__u8 macs[2 * MAC_SIZE], __u32 link)
{
	struct receiver receiver = {.link = link};

	__builtin_memcpy(receiver.mac, macs, MAC_SIZE);
	swap_halves(macs, MAC_SIZE);
	return !(macs[0] & 1) && bpf_map_lookup_elem(&receivers, &receiver);
}

INLINE struct workbench *this_cpu_workbench(void)
{
	__u32 only = 0;

	return bpf_map_lookup_elem(&workbenches, &only);
}

/* Both return the packet's verdict. What lies between the MACs and `ip`, the VLAN tags, stays. */

GLOBAL int anyrtt_solicit_xdp(struct xdp_md *context, __u32 ip)
{
	struct workbench *bench = this_cpu_workbench();
	__u64 size = bpf_xdp_get_buff_len(context) - ip;
	__u8 macs[2 * MAC_SIZE] __attribute__((aligned(2)));

	if (!bench || !is_query_size(&size) ||
	    bpf_xdp_load_bytes(context, ip, bench->bytes, size) < 0 ||
	    bpf_xdp_load_bytes(context, 0, macs, sizeof(macs)) < 0 ||
	    !turn_macs_round(macs, context->ingress_ifindex))
		return XDP_PASS;

	__u64 answer = anyrtt_solicit(bench, size);

	if (!is_query_size(&answer) || bpf_xdp_adjust_tail(context, (int)(answer - size)) < 0)
		return XDP_PASS;
	if (bpf_xdp_store_bytes(context, ip, bench->bytes, answer) < 0 ||
	    bpf_xdp_store_bytes(context, 0, macs, sizeof(macs)) < 0)
		return XDP_DROP;
	return XDP_TX;
}

/* A packet from this host may wait for a device to finish its checksum, and the answer then does
 * too. Such a packet is the one whose checksum this helper leaves as it is. */
INLINE void leave_checksum_if_offloaded(struct __sk_buff *skb, struct workbench *bench, __u32 ip,
                                        __u32 end)
{
	__u32 udp = bench->bytes[0] >> 4 == 4 ? IPV4_SIZE : IPV6_SIZE;
	__u16 before = 0;
	__u16 after = 1;

	bpf_skb_load_bytes(skb, ip + udp + 6, &before, sizeof(before));
	bpf_l4_csum_replace(skb, ip + udp + 6, 0, 1, 0);
	bpf_skb_load_bytes(skb, ip + udp + 6, &after, sizeof(after));
	if (before == after)
		set16(byte_at(bench, udp + 6), fold(pseudo_header_sum(bench, udp, end)));
}

GLOBAL int anyrtt_solicit_tc(struct __sk_buff *skb, __u32 ip)
{
	struct workbench *bench = this_cpu_workbench();
	__u64 size = skb->len - ip;
	__u8 macs[2 * MAC_SIZE] __attribute__((aligned(2)));

	if (!bench || skb->gso_size || !is_query_size(&size) ||
	    bpf_skb_load_bytes(skb, ip, bench->bytes, size) < 0 ||
	    bpf_skb_load_bytes(skb, 0, macs, sizeof(macs)) < 0 ||
	    !turn_macs_round(macs, skb->ifindex))
		return TC_ACT_UNSPEC;

	__u64 answer = anyrtt_solicit(bench, size);

	if (!is_query_size(&answer) || bpf_skb_change_tail(skb, ip + answer, 0) < 0)
		return TC_ACT_UNSPEC;
	leave_checksum_if_offloaded(skb, bench, ip, answer);
	if (bpf_skb_store_bytes(skb, ip, bench->bytes, answer, 0) < 0 ||
	    bpf_skb_store_bytes(skb, 0, macs, sizeof(macs), 0) < 0)
		return TC_ACT_SHOT;
	return (int)bpf_redirect(skb->ifindex, 0);
}
