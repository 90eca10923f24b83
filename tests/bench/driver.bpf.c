/* Gives the packet a new client, and hands it to the program under test. BPF_PROG_TEST_RUN alone
 * would repeat one packet, and hide the cache misses that are the real cost. */
#include "tests/bench/driver.h"

#include <linux/bpf.h>
#include <linux/pkt_cls.h>

#include <bpf/bpf_helpers.h>

char licence[] SEC("license") = "Dual MIT/GPL";

struct driver_state state;

struct target {
	__uint(type, BPF_MAP_TYPE_PROG_ARRAY);
	__type(key, __u32);
	__type(value, __u32);
	__uint(max_entries, 1);
};

struct target xdp_target SEC(".maps");
struct target tc_target SEC(".maps");

/* The verdict if the tail call fails, which the tool checks for. */
enum { NOT_CALLED = 99 };

static __always_inline void renew_client(__u8 *frame, const __u8 *end)
{
	__u32 client = state.clients[state.next++ % DRIVER_CLIENTS];
	__u8 *address = frame + (state.address_offset & 127);
	__u8 *port = frame + (state.port_offset & 127);
	__u8 *mac = frame + (state.mac_offset & 15);
	__u64 prefix_hash = (__builtin_bswap32(client) >> 8) * 0x9e3779b1U;

	if (address + 4 > end || port + 2 > end || mac + 2 > end)
		return;
	*(__u32 *)address = client;
	*(__u16 *)mac = __builtin_bswap16(prefix_hash * DRIVER_NEIGHBOURS >> 32);
	*(__u16 *)port = (client * 0x9e3779b1U) >> 16 | 0x8080;
}

SEC("xdp.frags")
int drive_xdp(struct xdp_md *context)
{
	renew_client((__u8 *)(long)context->data, (__u8 *)(long)context->data_end);
	bpf_tail_call(context, &xdp_target, 0);
	return NOT_CALLED;
}

SEC("tc")
int drive_tc(struct __sk_buff *skb)
{
	renew_client((__u8 *)(long)skb->data, (__u8 *)(long)skb->data_end);
	bpf_tail_call(skb, &tc_target, 0);
	return NOT_CALLED;
}

SEC("xdp.frags")
int empty_xdp(struct xdp_md *context __attribute__((unused)))
{
	return XDP_PASS;
}

SEC("tc")
int empty_tc(struct __sk_buff *skb __attribute__((unused)))
{
	return TC_ACT_UNSPEC;
}
