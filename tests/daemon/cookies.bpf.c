/* Answers IPv4 SYNs with a cookie from XDP, as a guard against SYN floods does. The kernel takes
 * the ACK. It is good for the lab only: no IP options, and a whole Ethernet frame is assumed. */
#include <linux/bpf.h>
#include <linux/if_ether.h>
#include <linux/in.h>
#include <linux/ip.h>
#include <linux/tcp.h>

#include <bpf/bpf_endian.h>
#include <bpf/bpf_helpers.h>

char licence[] SEC("license") = "Dual MIT/GPL";

struct __attribute__((packed, aligned(2))) frame {
	struct ethhdr link;
	struct iphdr ip;
	struct tcphdr tcp;
};

static __always_inline __u16 checksum(const void *bytes, int size, __u32 sum)
{
	for (int i = 0; i < size / 2; i++)
		sum += ((const __u16 *)bytes)[i];
	sum = (sum & 0xffff) + (sum >> 16);
	return ~(sum + (sum >> 16));
}

static __always_inline __s64 make_cookie(struct xdp_md *context, struct iphdr *ip,
                                         struct tcphdr *tcp)
{
	struct bpf_sock_tuple ends = {.ipv4 = {ip->saddr, ip->daddr, tcp->source, tcp->dest}};
	struct bpf_sock *listener =
		bpf_skc_lookup_tcp(context, &ends, sizeof(ends.ipv4), BPF_F_CURRENT_NETNS, 0);

	if (!listener)
		return -1;

	__s64 cookie = bpf_tcp_gen_syncookie(listener, ip, sizeof(*ip), tcp, sizeof(*tcp));

	bpf_sk_release(listener);
	return cookie;
}

SEC("xdp")
int cookies_xdp(struct xdp_md *context)
{
	struct frame *frame = (void *)(long)context->data;

	if ((void *)(frame + 1) > (void *)(long)context->data_end ||
	    frame->link.h_proto != bpf_htons(ETH_P_IP) || frame->ip.protocol != IPPROTO_TCP ||
	    !frame->tcp.syn)
		return XDP_PASS;

	struct ethhdr link = frame->link;
	struct iphdr ip = frame->ip;
	struct tcphdr syn = frame->tcp;

	syn.doff = sizeof(syn) / 4;

	__s64 cookie = make_cookie(context, &ip, &syn);

	if (cookie < 0)
		return XDP_PASS;

	struct tcphdr synack = {.source = syn.dest,
	                        .dest = syn.source,
	                        .seq = bpf_htonl(cookie),
	                        .ack_seq = bpf_htonl(bpf_ntohl(syn.seq) + 1),
	                        .doff = sizeof(synack) / 4,
	                        .syn = 1,
	                        .ack = 1,
	                        .window = 0xffff};

	ip.saddr = frame->ip.daddr;
	ip.daddr = frame->ip.saddr;
	ip.tot_len = bpf_htons(sizeof(ip) + sizeof(synack));
	ip.check = 0;
	ip.check = checksum(&ip, sizeof(ip), 0);
	synack.check =
		checksum(&synack, sizeof(synack),
	                 (ip.saddr >> 16) + (ip.saddr & 0xffff) + (ip.daddr >> 16) +
	                         (ip.daddr & 0xffff) + bpf_htons(IPPROTO_TCP + sizeof(synack)));
	__builtin_memcpy(frame->link.h_dest, link.h_source, ETH_ALEN);
	__builtin_memcpy(frame->link.h_source, link.h_dest, ETH_ALEN);
	frame->ip = ip;
	frame->tcp = synack;
	return XDP_TX;
}
