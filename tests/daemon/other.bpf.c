/* Stands for what a name server or a firewall attaches. */
#include <linux/bpf.h>
#include <linux/pkt_cls.h>

#include <bpf/bpf_helpers.h>

SEC("xdp")
int other_xdp(struct xdp_md *context __attribute__((unused)))
{
	return XDP_PASS;
}

/* It ends the chain of filters, and the large packets that it drops show that it has run. */
SEC("tc")
int other_tc(struct __sk_buff *skb)
{
	return skb->len > 1000 ? TC_ACT_SHOT : TC_ACT_OK;
}

/* As Cilium and Calico feed a pod: from a node's device straight to the far end of a veth pair,
 * which the lab gives the index 77. */
SEC("classifier")
int other_to_pod(struct __sk_buff *skb __attribute__((unused)))
{
	return (int)bpf_redirect_peer(77, 0);
}
