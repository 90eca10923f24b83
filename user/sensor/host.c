#include "sensor/host.h"

#include "sensor/netlink_request.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/rtnetlink.h>
#include <stdlib.h>
#include <unistd.h>

enum { DEEPEST_STACK = 8 };

/* A name server may hold a whole BGP table, so the kernel drops the news of all routes but the
 * local ones. */
static int watch_changes(void)
{
	struct sock_filter steps[] = {
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, offsetof(struct nlmsghdr, nlmsg_type)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, htobe16(RTM_NEWROUTE), 1, 0),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, htobe16(RTM_DELROUTE), 0, 2),
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, NLMSG_HDRLEN + offsetof(struct rtmsg, rtm_type)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, RTN_LOCAL, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};
	struct sock_fprog filter = {sizeof(steps) / sizeof(steps[0]), steps};
	int fd = netlink_watch(RTMGRP_LINK | RTMGRP_IPV4_ROUTE | RTMGRP_IPV6_ROUTE);

	/* Without the filter the host is only read more often. */
	if (fd >= 0)
		setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof(filter));
	return fd;
}

/* A default route that is local serves a transparent proxy, for marked packets alone. */
static int take_local_route(const struct nlmsghdr *message, void *addresses)
{
	const struct rtmsg *route = mnl_nlmsg_get_payload(message);
	const struct nlattr *to = attribute_find(message, sizeof(*route), RTA_DST);
	struct address address;

	if (route->rtm_type != RTN_LOCAL || route->rtm_dst_len == 0 || !to)
		return MNL_CB_OK;
	if (route->rtm_family == AF_INET)
		address = address_from_v4(mnl_attr_get_u32(to));
	else if (route->rtm_family == AF_INET6)
		memcpy(&address, mnl_attr_get_payload(to), sizeof(address));
	else
		return MNL_CB_OK;
	prefix_set_add(addresses, prefix_range_of(&address, route->rtm_dst_len),
	               attribute_number(attribute_find(message, sizeof(*route), RTA_OIF)));
	return MNL_CB_OK;
}

static int list_addresses(struct prefix_set *addresses)
{
	struct request request;
	struct rtmsg *wanted = request_start(&request, RTM_GETROUTE, NLM_F_DUMP, sizeof(*wanted));

	wanted->rtm_type = RTN_LOCAL;

	int result = request_ask_filtered(&request, take_local_route, addresses);

	prefix_set_finish(addresses);
	return result;
}

static int read_host(struct host *host)
{
	struct prefix_set addresses = {0};
	struct link *links = NULL;
	int link_count = netlink_list_links(&links);
	int result = link_count < 0 ? link_count : list_addresses(&addresses);

	host->is_stale = result < 0;
	if (result < 0) {
		free(links);
		prefix_set_free(&addresses);
		return result;
	}
	free(host->links);
	prefix_set_free(&host->addresses);
	host->links = links;
	host->link_count = link_count;
	host->addresses = addresses;
	host->version++;
	return 0;
}

int host_open(struct host *host, struct error *error)
{
	*host = (struct host){.changes_fd = watch_changes()};

	int result = host->changes_fd < 0 ? host->changes_fd : read_host(host);

	if (result < 0) {
		host_close(host);
		return fail(error, "cannot list this host's links and addresses: %s",
		            strerror(-result));
	}
	return 0;
}

void host_update(struct host *host)
{
	char unread;

	while (recv(host->changes_fd, &unread, 1, MSG_TRUNC) > 0 || errno == ENOBUFS)
		host->is_stale = true;
	if (host->is_stale)
		read_host(host);
}

void host_close(struct host *host)
{
	if (host->changes_fd >= 0)
		close(host->changes_fd);
	free(host->links);
	prefix_set_free(&host->addresses);
	*host = (struct host){.changes_fd = -1};
}

const struct link *host_link(const struct host *host, int index)
{
	for (size_t i = 0; index != 0 && i < host->link_count; i++) {
		if (host->links[i].index == index)
			return &host->links[i];
	}
	return NULL;
}

static bool is_or_lies_under(const struct host *host, int index, int other)
{
	const struct link *link = host_link(host, index);

	for (int depth = 0; link && depth < DEEPEST_STACK; depth++) {
		if (link->index == other)
			return true;
		link = host_link(host, link->master_index);
	}
	return false;
}

bool host_link_feeds(const struct host *host, int lower, int upper)
{
	const struct link *link = host_link(host, upper);

	for (int depth = 0; link && depth < DEEPEST_STACK; depth++) {
		if (is_or_lies_under(host, lower, link->index))
			return true;
		link = host_link(host, link->parent_index);
	}
	return false;
}

int host_open_counters(void)
{
	return open("/proc/self/net/snmp", O_RDONLY | O_CLOEXEC);
}

/* A line of names comes before that of the numbers. PassiveOpens is the sixth, as in RFC 4022. */
int64_t host_accepted_connections(int counters_fd)
{
	enum { PLACE = 6 };
	static const char start[] = "\nTcp:";
	char text[16384];
	ssize_t length = pread(counters_fd, text, sizeof(text) - 1, 0);
	int64_t number = 0;

	text[length < 0 ? 0 : length] = '\0';

	char *names = strstr(text, start);
	char *rest = names ? strstr(names + 1, start) : NULL;

	if (!rest)
		return 0;
	rest += strlen(start);
	for (int i = 0; i < PLACE; i++)
		number = strtoll(rest, &rest, 10);
	return number;
}

static void put_address(struct request *request, uint16_t type, const struct address *address)
{
	if (address_is_v4(address))
		mnl_attr_put_u32(&request->header, type, address->words[3]);
	else
		mnl_attr_put(&request->header, type, sizeof(*address), address);
}

static int take_way_out(const struct nlmsghdr *message, void *index)
{
	const struct rtmsg *route = mnl_nlmsg_get_payload(message);

	if (route->rtm_type == RTN_UNICAST)
		*(uint32_t *)index =
			attribute_number(attribute_find(message, sizeof(*route), RTA_OIF));
	return MNL_CB_STOP;
}

int host_route(const struct address *from, const struct address *to)
{
	struct request request;
	struct rtmsg *route = request_start(&request, RTM_GETROUTE, 0, sizeof(*route));
	uint32_t index = 0;

	route->rtm_family = address_is_v4(to) ? AF_INET : AF_INET6;
	route->rtm_dst_len = address_is_v4(to) ? 32 : 128;
	put_address(&request, RTA_DST, to);
	if (from) {
		route->rtm_src_len = route->rtm_dst_len;
		put_address(&request, RTA_SRC, from);
	}
	request_ask(&request, take_way_out, &index);
	return (int)index;
}
