#include "sensor/netlink.h"

#include "base/memory.h"

#include <errno.h>
#include <libmnl/libmnl.h>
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

enum { REQUEST_SIZE = 512, ANSWER_SIZE = 32768 };

struct request {
	struct nlmsghdr header;
	char room[REQUEST_SIZE];
};

static void *start_request(struct request *request, uint16_t type, uint16_t flags, size_t size)
{
	memset(request, 0, sizeof(*request));
	mnl_nlmsg_put_header(request);
	request->header.nlmsg_type = type;
	request->header.nlmsg_flags = NLM_F_REQUEST | flags;
	return mnl_nlmsg_put_extra_header(&request->header, size);
}

static int ask(const struct request *request, mnl_cb_t take, void *context)
{
	struct mnl_socket *socket = mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
	long answer[ANSWER_SIZE / sizeof(long)];

	if (!socket)
		return -errno;

	ssize_t result = mnl_socket_sendto(socket, request, request->header.nlmsg_len);

	while (result > 0) {
		result = mnl_socket_recvfrom(socket, answer, sizeof(answer));
		if (result > 0)
			result = mnl_cb_run(answer, result, 0, 0, take, context);
	}
	result = result < 0 ? -errno : 0;
	mnl_socket_close(socket);
	return (int)result;
}

static const struct nlattr *find_in(const void *start, const void *end, uint16_t type)
{
	for (const struct nlattr *attribute = start;
	     mnl_attr_ok(attribute, (int)((const char *)end - (const char *)attribute));
	     attribute = mnl_attr_next(attribute)) {
		if (mnl_attr_get_type(attribute) == type)
			return attribute;
	}
	return NULL;
}

static const struct nlattr *find(const struct nlmsghdr *message, size_t header_size, uint16_t type)
{
	return find_in(mnl_nlmsg_get_payload_offset(message, header_size),
	               mnl_nlmsg_get_payload_tail(message), type);
}

static const struct nlattr *find_nested(const struct nlattr *nest, uint16_t type)
{
	const char *start = nest ? mnl_attr_get_payload(nest) : NULL;

	return nest ? find_in(start, start + mnl_attr_get_payload_len(nest), type) : NULL;
}

static uint32_t number_of(const struct nlattr *attribute)
{
	return attribute ? mnl_attr_get_u32(attribute) : 0;
}

static const char *text_of(const struct nlattr *attribute)
{
	return attribute ? mnl_attr_get_str(attribute) : "";
}

static int take_link(const struct nlmsghdr *message, void *context)
{
	const struct ifinfomsg *info = mnl_nlmsg_get_payload(message);
	const struct nlattr *xdp = find(message, sizeof(*info), IFLA_XDP);
	const struct nlattr *attached = find_nested(xdp, IFLA_XDP_ATTACHED);
	struct link *link = context;

	*link = (struct link){
		.index = info->ifi_index,
		.has_ethernet = info->ifi_type == ARPHRD_ETHER || info->ifi_type == ARPHRD_LOOPBACK,
		.is_up = info->ifi_flags & IFF_RUNNING,
		.master_index = (int)number_of(find(message, sizeof(*info), IFLA_MASTER)),
		.mtu = number_of(find(message, sizeof(*info), IFLA_MTU)),
		.has_xdp = attached && mnl_attr_get_u8(attached) != XDP_ATTACHED_NONE,
		.native_xdp_id = number_of(find_nested(xdp, IFLA_XDP_DRV_PROG_ID)),
	};
	snprintf(link->name, sizeof(link->name), "%s",
	         text_of(find(message, sizeof(*info), IFLA_IFNAME)));
	snprintf(link->kind, sizeof(link->kind), "%s",
	         text_of(find_nested(find(message, sizeof(*info), IFLA_LINKINFO), IFLA_INFO_KIND)));
	if ((strstr(link->kind, "vlan") || strstr(link->kind, "vtap")) &&
	    !find(message, sizeof(*info), IFLA_LINK_NETNSID))
		link->parent_index = (int)number_of(find(message, sizeof(*info), IFLA_LINK));
	return MNL_CB_STOP;
}

int netlink_get_link(int index, const char *name, struct link *link)
{
	struct request request;
	struct ifinfomsg *info = start_request(&request, RTM_GETLINK, 0, sizeof(*info));

	if (index == 0 && strlen(name) >= REQUEST_SIZE / 4)
		return -ENODEV;
	info->ifi_index = index;
	if (index == 0)
		mnl_attr_put_strz(&request.header,
		                  strlen(name) < IF_NAMESIZE ? IFLA_IFNAME : IFLA_ALT_IFNAME, name);
	mnl_attr_put_u32(&request.header, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
	return ask(&request, take_link, link);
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
		snprintf(search->kind, 16, "%s", text_of(find(message, sizeof(*tc), TCA_KIND)));
	return MNL_CB_OK;
}

int netlink_get_ingress_qdisc(int index, char kind[16])
{
	struct request request;

	start_request(&request, RTM_GETQDISC, NLM_F_DUMP, sizeof(struct tcmsg));
	kind[0] = '\0';
	return ask(&request, take_qdisc, &(struct qdisc_search){index, kind});
}

struct filter_list {
	struct tc_filter *items;
	size_t count;
	size_t capacity;
};

static int take_filter(const struct nlmsghdr *message, void *context)
{
	const struct tcmsg *tc = mnl_nlmsg_get_payload(message);
	bool is_bpf = strcmp(text_of(find(message, sizeof(*tc), TCA_KIND)), "bpf") == 0;
	struct filter_list *list = context;
	struct tc_filter filter = {
		.priority = TC_H_MAJ(tc->tcm_info) >> 16,
		.handle = tc->tcm_handle,
		.is_bpf_for_all = is_bpf && TC_H_MIN(tc->tcm_info) == htons(ETH_P_ALL),
	};

	if (is_bpf)
		snprintf(filter.name, sizeof(filter.name), "%s",
		         text_of(find_nested(find(message, sizeof(*tc), TCA_OPTIONS),
		                             TCA_BPF_NAME)));
	list->items = array_reserve(list->items, &list->capacity, list->count + 1, sizeof(filter));
	list->items[list->count++] = filter;
	return MNL_CB_OK;
}

int netlink_list_filters(int index, bool egress, struct tc_filter **filters)
{
	struct request request;
	struct tcmsg *tc = start_request(&request, RTM_GETTFILTER, NLM_F_DUMP, sizeof(*tc));
	struct filter_list list = {0};

	tc->tcm_ifindex = index;
	tc->tcm_parent = TC_H_MAKE(TC_H_CLSACT, egress ? TC_H_MIN_EGRESS : TC_H_MIN_INGRESS);

	int result = ask(&request, take_filter, &list);

	*filters = list.items;
	return result < 0 ? result : (int)list.count;
}

int netlink_watch_links(void)
{
	struct sockaddr_nl groups = {.nl_family = AF_NETLINK, .nl_groups = RTMGRP_LINK};
	int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, NETLINK_ROUTE);

	if (fd < 0 || bind(fd, (struct sockaddr *)&groups, sizeof(groups)) == 0)
		return fd < 0 ? -errno : fd;

	int result = -errno;

	close(fd);
	return result;
}
