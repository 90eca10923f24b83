#include "sensor/neighbour_watch.h"

#include "base/clock.h"
#include "base/log.h"
#include "sensor/hook_xdp.h"
#include "sensor/netlink_request.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <stdlib.h>

/* A flood of ARP must not keep the daemon from its rings. What it cannot take waits, or is read
 * from the table later. */
enum { MOST_CHANGES_AT_ONCE = 256, CHANGE_SIZE = 4096 };

/* An entry that fails or goes keeps its last address: a peer may send to us all day without our
 * sending to it. */
static int take_entry(const struct nlmsghdr *message, void *finder)
{
	const struct ndmsg *entry = mnl_nlmsg_get_payload(message);
	const struct nlattr *to = attribute_find(message, sizeof(*entry), NDA_DST);
	const struct nlattr *mac = attribute_find(message, sizeof(*entry), NDA_LLADDR);
	struct address address;

	if (message->nlmsg_type != RTM_NEWNEIGH || !to || !mac ||
	    mnl_attr_get_payload_len(mac) != MAC_SIZE)
		return MNL_CB_OK;
	if (entry->ndm_family == AF_INET)
		address = address_from_v4(mnl_attr_get_u32(to));
	else if (entry->ndm_family == AF_INET6)
		memcpy(&address, mnl_attr_get_payload(to), sizeof(address));
	else
		return MNL_CB_OK;
	finder_bind(finder, &address, entry->ndm_ifindex, mac_number(mnl_attr_get_payload(mac)));
	return MNL_CB_OK;
}

static void read_table(struct neighbour_watch *watch)
{
	struct request request;

	request_start(&request, RTM_GETNEIGH, NLM_F_DUMP, sizeof(struct ndmsg));
	watch->has_missed_changes = request_ask(&request, take_entry, watch->finder) < 0;
}

int neighbour_watch_open(struct neighbour_watch *watch, struct error *error)
{
	watch->changes_fd = netlink_watch(RTMGRP_NEIGH);
	watch->expired_ns = clock_monotonic_ns();
	if (watch->changes_fd < 0)
		return fail(error, "cannot follow the neighbour table: %s",
		            strerror(-watch->changes_fd));
	return 0;
}

static void compile(struct neighbour_watch *watch)
{
	const struct finder *finder = watch->finder;

	finder_compile(watch->finder);
	if (finder->disputes == 0 ||
	    strcmp(finder->first_dispute.text, watch->logged_dispute.text) == 0)
		return;
	watch->logged_dispute = finder->first_dispute;
	log_warning("%s", finder->first_dispute.text);
}

/* Returns whether all have been taken. */
static bool take_changes(struct neighbour_watch *watch)
{
	long change[CHANGE_SIZE / sizeof(long)];

	for (int taken = 0; taken < MOST_CHANGES_AT_ONCE; taken++) {
		ssize_t length = recv(watch->changes_fd, change, sizeof(change), 0);

		if (length > 0)
			mnl_cb_run(change, length, 0, 0, take_entry, watch->finder);
		else if (errno == ENOBUFS)
			watch->has_missed_changes = true;
		else
			return true;
	}
	return false;
}

void neighbour_watch_follow(struct neighbour_watch *watch)
{
	take_changes(watch);
	compile(watch);
}

struct link_matches {
	struct link_match *items;
	size_t count;
	size_t capacity;
};

static void add_link(struct link_matches *links, const struct match *match, int index,
                     uint16_t vlan)
{
	links->items = array_reserve(links->items, &links->capacity, links->count + 1,
	                             sizeof(*links->items));
	links->items[links->count++] = (struct link_match){match->neighbour, index, vlan};
}

static void advise(struct string_list *advice, const struct match *match, const char *why)
{
	char text[MATCH_TEXT_SIZE];
	char *line = xasprintf("the match %s %s", match_format(match, text), why);

	string_list_add(advice, line);
	free(line);
}

/* A VLAN's device has its packets without their tags, and the link below it with them. */
static void match_interface(const struct neighbour_watch *watch, const struct match *match,
                            struct link_matches *links, struct string_list *advice)
{
	size_t before = links->count;
	struct link named;
	bool exists = netlink_get_link(0, match->device, &named) == 0;

	for (size_t i = 0; exists && i < watch->interfaces->count; i++) {
		int watched = watch->interfaces->items[i].index;

		if (watched == 0 || !host_link_feeds(watch->host, watched, named.index))
			continue;
		add_link(links, match, watched,
		         host_link_feeds(watch->host, watched, named.parent_index) ? named.vlan
		                                                                   : 0);
	}
	if (links->count == before)
		advise(advice, match,
		       "tells nothing, as that is neither a watched interface nor a bond, bridge or VLAN on one");
}

static void match_vlan(const struct neighbour_watch *watch, const struct match *match,
                       struct link_matches *links)
{
	for (size_t i = 0; i < watch->interfaces->count; i++) {
		const struct link *link = host_link(watch->host, watch->interfaces->items[i].index);

		if (link && link->vlan == match->number)
			add_link(links, match, link->index, 0);
	}
}

static void check_tags(const struct neighbour_watch *watch, struct string_list *advice)
{
	for (size_t i = 0; i < watch->interfaces->count; i++) {
		const struct interface *interface = &watch->interfaces->items[i];
		const struct link *link = host_link(watch->host, interface->index);

		if (!link || !interface->on_xdp || !xdp_misses_tags(link))
			continue;

		char *line = xasprintf(
			"%s may take VLAN tags off before XDP sees them, and VLANs then tell no neighbour; run 'ethtool -K %s rxvlan off', or use --hook tc",
			link->name, link->name);

		string_list_add(advice, line);
		free(line);
	}
}

static void match_links(struct neighbour_watch *watch)
{
	const struct neighbour_names *names = watch->finder->names;
	struct link_matches links = {0};
	struct string_list advice = {0};
	bool needs_tags = false;

	for (const struct match *match = names->matches;
	     match < names->matches + names->match_count; match++) {
		if (match->kind == MATCH_INTERFACE)
			match_interface(watch, match, &links, &advice);
		if (match->kind == MATCH_VLAN)
			match_vlan(watch, match, &links);
		if (match->kind == MATCH_TUNNEL &&
		    !prefix_set_find(watch->tunnel_sources, &match->address))
			advise(&advice, match,
			       "tells nothing, as that tunnel is not opened; add it to tunnel-from, or watch the tunnel's device and name that");
		needs_tags |= match->kind == MATCH_VLAN;
	}
	for (size_t i = 0; i < links.count; i++)
		needs_tags |= links.items[i].vlan != 0;
	if (needs_tags)
		check_tags(watch, &advice);
	for (size_t i = 0; i < advice.count; i++) {
		if (!string_list_has(&watch->advice, advice.items[i]))
			log_warning("%s", advice.items[i]);
	}
	string_list_free(&watch->advice);
	watch->advice = advice;
	finder_set_links(watch->finder, links.items, links.count);
}

static uint64_t links_version(const struct neighbour_watch *watch)
{
	uint64_t version = watch->host->version;

	for (size_t i = 0; i < watch->interfaces->count; i++)
		version = hash_mix(version) + 2L * watch->interfaces->items[i].index +
		          watch->interfaces->items[i].on_xdp;
	return version;
}

void neighbour_watch_set_names(struct neighbour_watch *watch, const struct neighbour_names *names,
                               const struct prefix_set *tunnel_sources)
{
	finder_set_names(watch->finder, names);
	watch->tunnel_sources = tunnel_sources;
	watch->links_version = links_version(watch);
	match_links(watch);
	read_table(watch);
	compile(watch);
}

void neighbour_watch_review(struct neighbour_watch *watch)
{
	int64_t now_ns = clock_monotonic_ns();

	finder_forget_former_macs(watch->finder);
	if (now_ns - watch->expired_ns >= HOUR_S * NS_PER_S) {
		finder_expire(watch->finder);
		watch->expired_ns = now_ns;
		watch->has_missed_changes = true;
	}
	/* A change that still waits would be older than the table. */
	if (watch->has_missed_changes && take_changes(watch))
		read_table(watch);
	if (watch->links_version != links_version(watch)) {
		watch->links_version = links_version(watch);
		match_links(watch);
	}
	compile(watch);
}
