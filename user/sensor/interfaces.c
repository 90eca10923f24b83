#include "sensor/interfaces.h"

#include "sensor/features.h"
#include "sensor/hook_xdp.h"
#include "sensor/host.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static int check_names(const struct host *host, const struct string_list *names,
                       struct error *error)
{
	int indexes[MAX_INTERFACES];

	if (names->count > MAX_INTERFACES)
		return fail(error, "at most %d interfaces can be watched", MAX_INTERFACES);
	for (size_t i = 0; i < names->count; i++) {
		struct link link;
		int result = netlink_get_link(0, names->items[i], &link);

		if (result == -ENODEV)
			return fail(error,
			            "there is no interface '%s'; 'ip -brief link' lists them",
			            names->items[i]);
		if (result < 0)
			return fail(error, "cannot look at interface '%s': %s", names->items[i],
			            strerror(-result));
		indexes[i] = link.index;
		for (size_t j = 0; j < i; j++) {
			if (host_link_feeds(host, indexes[i], indexes[j]) ||
			    host_link_feeds(host, indexes[j], indexes[i]))
				return fail(
					error,
					"packets pass both %s and %s, and would be counted twice; watch only one of them",
					names->items[j], names->items[i]);
		}
	}
	return 0;
}

int interfaces_check(const struct string_list *names, struct error *error)
{
	struct host host;

	if (host_open(&host, error) < 0)
		return -1;

	int result = check_names(&host, names, error);

	host_close(&host);
	return result;
}

bool interfaces_may_use_xdp(const struct string_list *names, enum hook hook)
{
	struct error ignored;
	struct link link;

	for (size_t i = 0; i < names->count && hook == HOOK_AUTO; i++) {
		if (netlink_get_link(0, names->items[i], &link) == 0 &&
		    xdp_check_driver(&link, &ignored) == 0)
			return !kernel_lacks_for_xdp();
	}
	return hook == HOOK_XDP;
}

int interfaces_open(struct interfaces *interfaces, struct error *error)
{
	struct attachment *attachment = &interfaces->attachment;

	interfaces->changes_fd = netlink_watch(RTMGRP_LINK);
	if (interfaces->changes_fd < 0)
		return fail(error, "cannot follow the interfaces: %s",
		            strerror(-interfaces->changes_fd));
	/* With protocol 0 it receives nothing. */
	attachment->packet_socket =
		attachment->mirror ? socket(AF_PACKET, SOCK_RAW | SOCK_CLOEXEC, 0) : -1;
	if (attachment->mirror && attachment->packet_socket < 0)
		return fail(
			error,
			"a mirror port must be made promiscuous (%s); run as root, or with CAP_NET_RAW",
			strerror(errno));
	return 0;
}

static bool is_watched_name(const struct interfaces *interfaces, const char *name)
{
	for (size_t i = 0; i < interfaces->count; i++) {
		if (strcmp(interfaces->items[i].name, name) == 0)
			return true;
	}
	return false;
}

static void remove_at(struct interfaces *interfaces, size_t place)
{
	struct interface *interface = &interfaces->items[place];

	interface_detach(interface, &interfaces->attachment);
	free(interface->name);
	memmove(interface, interface + 1, (--interfaces->count - place) * sizeof(*interface));
}

static int add(struct interfaces *interfaces, const char *name, struct error *error)
{
	if (interfaces->count == MAX_INTERFACES)
		return fail(error, "at most %d interfaces can be watched", MAX_INTERFACES);

	struct interface *interface = &interfaces->items[interfaces->count++];

	*interface = (struct interface){.name = xstrdup(name)};
	return interface_attach(interface, &interfaces->attachment, error);
}

int interfaces_set(struct interfaces *interfaces, const struct string_list *names,
                   struct error *error)
{
	size_t count_before = interfaces->count;

	for (size_t i = 0; i < names->count; i++) {
		if (is_watched_name(interfaces, names->items[i]))
			continue;
		if ((interfaces->count == count_before && interfaces_check(names, error) < 0) ||
		    add(interfaces, names->items[i], error) < 0) {
			while (interfaces->count > count_before)
				remove_at(interfaces, interfaces->count - 1);
			return -1;
		}
	}
	for (size_t i = count_before; i-- > 0;) {
		if (!string_list_has(names, interfaces->items[i].name))
			remove_at(interfaces, i);
	}
	return 0;
}

void interfaces_review(struct interfaces *interfaces)
{
	char unread;

	while (recv(interfaces->changes_fd, &unread, 1, MSG_TRUNC) > 0)
		continue;
	for (size_t i = 0; i < interfaces->count; i++)
		interface_review(&interfaces->items[i], &interfaces->attachment);
}

size_t interfaces_count_watched(const struct interfaces *interfaces)
{
	size_t watched = 0;

	for (size_t i = 0; i < interfaces->count; i++)
		watched += interfaces->items[i].index != 0;
	return watched;
}

void interfaces_close(struct interfaces *interfaces)
{
	while (interfaces->count > 0)
		remove_at(interfaces, interfaces->count - 1);
}
