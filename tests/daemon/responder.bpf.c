/* Two XDP programs that take the UDP queries over IPv4, and pass all else: one answers them, and
 * one drops them. They are good for the lab only: no IP options, and no VLAN. */
#include <linux/bpf.h>
#include <linux/if_ether.h>
#include <linux/in.h>
#include <linux/ip.h>
#include <linux/udp.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

char licence[] SEC("license") = "Dual MIT/GPL";

enum { DNS_PORT = 53, AUTHORITATIVE_ANSWER = 0x84 };

struct __attribute__((packed, aligned(2))) frame {
	struct ethhdr link;
	struct iphdr ip;
	struct udphdr udp;
	__u16 id;
	__u8 flags;
};

static __always_inline struct frame *query_of(const struct xdp_md *context)
{
	struct frame *frame = (void *)(long)context->data;

	if ((void *)(frame + 1) > (void *)(long)context->data_end ||
	    frame->link.h_proto != bpf_htons(ETH_P_IP) || frame->ip.protocol != IPPROTO_UDP ||
	    frame->udp.dest != bpf_htons(DNS_PORT))
		return NULL;
	return frame;
}

SEC("xdp")
int answer(struct xdp_md *context)
{
	struct frame *frame = query_of(context);

	if (!frame)
		return XDP_PASS;

	struct frame query = *frame;

	__builtin_memcpy(frame->link.h_dest, query.link.h_source, ETH_ALEN);
	__builtin_memcpy(frame->link.h_source, query.link.h_dest, ETH_ALEN);
	frame->ip.saddr = query.ip.daddr;
	frame->ip.daddr = query.ip.saddr;
	frame->udp.source = query.udp.dest;
	frame->udp.dest = query.udp.source;
	frame->udp.check = 0;
	frame->flags |= AUTHORITATIVE_ANSWER;
	return XDP_TX;
}

SEC("xdp")
int drop(struct xdp_md *context)
{
	return query_of(context) ? XDP_DROP : XDP_PASS;
}
