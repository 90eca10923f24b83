#include "sensor/netlink.h"

#include "base/memory.h"
#include "sensor/netlink_request.h"

#include <errno.h>
#include <linux/if_ether.h>
#include <linux/pkt_cls.h>
#include <linux/pkt_sched.h>
#include <linux/rtnetlink.h>
#include <net/if_arp.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int take_link(const struct nlmsghdr *message, void *context)
{
	const struct ifinfomsg *info = mnl_nlmsg_get_payload(message);
	const struct nlattr *xdp = attribute_find(message, sizeof(*info), IFLA_XDP);
	const struct nlattr *attached = attribute_find_nested(xdp, IFLA_XDP_ATTACHED);
	const struct nlattr *mac = attribute_find(message, sizeof(*info), IFLA_ADDRESS);
	const struct nlattr *details = attribute_find(message, sizeof(*info), IFLA_LINKINFO);
	const struct nlattr *vlan =
		attribute_find_nested(attribute_find_nested(details, IFLA_INFO_DATA), IFLA_VLAN_ID);
	struct link *link = context;

	*link = (struct link){
		.index = info->ifi_index,
		.has_ethernet = info->ifi_type == ARPHRD_ETHER || info->ifi_type == ARPHRD_LOOPBACK,
		.is_loopback = info->ifi_type == ARPHRD_LOOPBACK,
		.is_up = info->ifi_flags & IFF_RUNNING,
		.master_index =
			(int)attribute_number(attribute_find(message, sizeof(*info), IFLA_MASTER)),
		.mtu = attribute_number(attribute_find(message, sizeof(*info), IFLA_MTU)),
		.has_xdp = attached && mnl_attr_get_u8(attached) != XDP_ATTACHED_NONE,
		.native_xdp_id = attribute_number(attribute_find_nested(xdp, IFLA_XDP_DRV_PROG_ID)),
	};
	if (mac && mnl_attr_get_payload_len(mac) == sizeof(link->mac))
		memcpy(link->mac, mnl_attr_get_payload(mac), sizeof(link->mac));
	snprintf(link->name, sizeof(link->name), "%s",
	         attribute_text(attribute_find(message, sizeof(*info), IFLA_IFNAME)));
	snprintf(link->kind, sizeof(link->kind), "%s",
	         attribute_text(attribute_find_nested(details, IFLA_INFO_KIND)));
	if (vlan && strcmp(link->kind, "vlan") == 0)
		link->vlan = mnl_attr_get_u16(vlan);
	if ((strstr(link->kind, "vlan") || strstr(link->kind, "vtap")) &&
	    !attribute_find(message, sizeof(*info), IFLA_LINK_NETNSID))
		link->parent_index =
			(int)attribute_number(attribute_find(message, sizeof(*info), IFLA_LINK));
	return MNL_CB_STOP;
}

int netlink_get_link(int index, const char *name, struct link *link)
{
	struct request request;
	struct ifinfomsg *info = request_start(&request, RTM_GETLINK, 0, sizeof(*info));

	if (index == 0 && strlen(name) >= REQUEST_SIZE / 4)
		return -ENODEV;
	info->ifi_index = index;
	if (index == 0)
		mnl_attr_put_strz(&request.header,
		                  strlen(name) < IF_NAMESIZE ? IFLA_IFNAME : IFLA_ALT_IFNAME, name);
	mnl_attr_put_u32(&request.header, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
	return request_ask(&request, take_link, link);
}

struct link_list {
	struct link *items;
	size_t count;
	size_t capacity;
};

static int take_next_link(const struct nlmsghdr *message, void *context)
{
	struct link_list *list = context;

	list->items =
		array_reserve(list->items, &list->capacity, list->count + 1, sizeof(struct link));
	take_link(message, &list->items[list->count++]);
	return MNL_CB_OK;
}

int netlink_list_links(struct link **links)
{
	struct request request;
	struct link_list list = {0};

	request_start(&request, RTM_GETLINK, NLM_F_DUMP, sizeof(struct ifinfomsg));
	mnl_attr_put_u32(&request.header, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);

	int result = request_ask(&request, take_next_link, &list);

	*links = list.items;
	return result < 0 ? result : (int)list.count;
}

static bool is_of_kind(const struct link *link, const char *const *kinds, size_t count)
{
	for (size_t i = 0; i < count; i++) {
		if (strcmp(link->kind, kinds[i]) == 0)
			return true;
	}
	return false;
}

bool link_is_tunnel(const struct link *link)
{
	static const char *const kinds[] = {"vxlan",     "geneve", "gretap",
	                                    "ip6gretap", "erspan", "ip6erspan"};

	return is_of_kind(link, kinds, ARRAY_LENGTH(kinds)) || !link->has_ethernet;
}

bool link_leads_to_guests(const struct link *link)
{
	static const char *const kinds[] = {"bridge", "openvswitch", "veth", "netkit", "tun"};

	return is_of_kind(link, kinds, ARRAY_LENGTH(kinds));
}

struct mac_search {
	const struct link *link;
	bool is_found;
};

static int take_mac(const struct nlmsghdr *message, void *context)
{
	enum { MULTICAST_BIT = 1 };
	const struct ndmsg *entry = mnl_nlmsg_get_payload(message);
	const struct nlattr *attribute = attribute_find(message, sizeof(*entry), NDA_LLADDR);
	struct mac_search *search = context;

	if (entry->ndm_ifindex != search->link->index || !attribute ||
	    mnl_attr_get_payload_len(attribute) != sizeof(search->link->mac))
		return MNL_CB_OK;

	const uint8_t *mac = mnl_attr_get_payload(attribute);

	if (!(mac[0] & MULTICAST_BIT) &&
	    memcmp(mac, search->link->mac, sizeof(search->link->mac)) != 0)
		search->is_found = true;
	return MNL_CB_OK;
}

int netlink_has_further_macs(const struct link *link)
{
	struct request request;
	struct ndmsg *wanted = request_start(&request, RTM_GETNEIGH, NLM_F_DUMP, sizeof(*wanted));
	struct mac_search search = {.link = link};

	wanted->ndm_family = AF_BRIDGE;

	int result = request_ask(&request, take_mac, &search);

	return result < 0 ? result : search.is_found;
}

struct qdisc_search {
	int index;
	char *kind;
};

static int take_qdisc(const struct nlmsghdr *message, void *context)
{
	const struct tcmsg *tc = mnl_nlmsg_get_payload(message);
	const struct qdisc_search *search = context;

	if (tc->tcm_ifindex == search->index && tc->tcm_parent == TC_H_INGRESS)
		snprintf(search->kind, 16, "%s",
		         attribute_text(attribute_find(message, sizeof(*tc), TCA_KIND)));
	return MNL_CB_OK;
}

int netlink_get_ingress_qdisc(int index, char kind[16])
{
	struct request request;

	request_start(&request, RTM_GETQDISC, NLM_F_DUMP, sizeof(struct tcmsg));
	kind[0] = '\0';
	return request_ask(&request, take_qdisc, &(struct qdisc_search){index, kind});
}

struct filter_list {
	struct tc_filter *items;
	size_t count;
	size_t capacity;
};

static int take_filter(const struct nlmsghdr *message, void *context)
{
	const struct tcmsg *tc = mnl_nlmsg_get_payload(message);
	bool is_bpf =
		strcmp(attribute_text(attribute_find(message, sizeof(*tc), TCA_KIND)), "bpf") == 0;
	struct filter_list *list = context;
	struct tc_filter filter = {
		.priority = TC_H_MAJ(tc->tcm_info) >> 16,
		.handle = tc->tcm_handle,
		.is_bpf_for_all = is_bpf && TC_H_MIN(tc->tcm_info) == htons(ETH_P_ALL),
	};

	if (is_bpf)
		snprintf(filter.name, sizeof(filter.name), "%s",
		         attribute_text(attribute_find_nested(
				 attribute_find(message, sizeof(*tc), TCA_OPTIONS), TCA_BPF_NAME)));
	list->items = array_reserve(list->items, &list->capacity, list->count + 1, sizeof(filter));
	list->items[list->count++] = filter;
	return MNL_CB_OK;
}

int netlink_list_filters(int index, bool egress, struct tc_filter **filters)
{
	struct request request;
	struct tcmsg *tc = request_start(&request, RTM_GETTFILTER, NLM_F_DUMP, sizeof(*tc));
	struct filter_list list = {0};

	tc->tcm_ifindex = index;
	tc->tcm_parent = TC_H_MAKE(TC_H_CLSACT, egress ? TC_H_MIN_EGRESS : TC_H_MIN_INGRESS);

	int result = request_ask(&request, take_filter, &list);

	*filters = list.items;
	return result < 0 ? result : (int)list.count;
}

int netlink_watch(uint32_t wanted)
{
	struct sockaddr_nl groups = {.nl_family = AF_NETLINK, .nl_groups = wanted};
	int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE);

	if (fd < 0 || bind(fd, (struct sockaddr *)&groups, sizeof(groups)) == 0)
		return fd < 0 ? -errno : fd;

	int result = -errno;

	close(fd);
	return result;
}
