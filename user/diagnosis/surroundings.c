/* What the host and the settings show by themselves, before any traffic. */
#include "base/log.h"
#include "diagnosis/state.h"

enum { DEEPEST_STACK = 8, ABSENT_ADDRESSES_NAMED = 5 };

/* Each is a question to the kernel, asked every second. */
enum { ROUTES_LOOKED_UP = 64 };

bool is_watched_link(const struct setup *setup, const int *watched, int index)
{
	for (size_t i = 0; i < setup->interface_names->count; i++) {
		if (watched[i] == index)
			return true;
	}
	return false;
}

static void find_watched(const struct setup *setup, int watched[MAX_INTERFACES])
{
	for (size_t i = 0; i < setup->interface_names->count; i++) {
		struct link link;

		watched[i] = netlink_get_link(0, setup->interface_names->items[i], &link) == 0
		                     ? link.index
		                     : 0;
	}
}

static bool is_partly_watched(const struct setup *setup, const int *watched, int index)
{
	for (size_t i = 0; i < setup->interface_names->count; i++) {
		if (host_link_feeds(setup->host, watched[i], index))
			return true;
	}
	return false;
}

/* Of a bond or bridge with a watched member, it is another member that is missing. */
const struct link *find_unwatched(const struct setup *setup, const int *watched, int index)
{
	const struct host *host = setup->host;
	const struct link *link = host_link(host, index);

	if (!is_partly_watched(setup, watched, index))
		return link;
	for (int depth = 0; link && depth < DEEPEST_STACK; depth++) {
		if (is_watched_link(setup, watched, link->index))
			return NULL;
		for (size_t i = 0; i < host->link_count; i++) {
			const struct link *member = &host->links[i];

			if (member->master_index == link->index && member->is_up &&
			    !is_partly_watched(setup, watched, member->index))
				return member;
		}
		link = host_link(host, link->parent_index);
	}
	return NULL;
}

/* Anycast addresses are often on a dummy link, which no packet passes either. */
static bool leads_nowhere(const struct link *link)
{
	return link->is_loopback || strcmp(link->kind, "dummy") == 0;
}

static bool is_loopback_address(address_number_t number)
{
	return number == 1 || number >> 24 == (V4_FIRST_NUMBER >> 24 | 127);
}

/* The routing table is only asked; nothing is sent to these. */
static int default_way_out(const struct address *from, int family)
{
	struct address anywhere;

	address_parse(family == 4 ? "192.0.2.1" : "2001:db8::1", &anywhere);
	return host_route(from, &anywhere);
}

static const struct link *likely_link(const struct host *host)
{
	const struct link *link = host_link(host, default_way_out(NULL, 4));

	if (!link)
		link = host_link(host, default_way_out(NULL, 6));
	for (size_t i = 0; (!link || leads_nowhere(link)) && i < host->link_count; i++)
		link = host->links[i].is_up ? &host->links[i] : NULL;
	return link && !leads_nowhere(link) ? link : NULL;
}

/* As when someone tries the daemon with queries to 127.0.0.1. */
static bool means_loopback(const struct setup *setup, const int *watched, bool has_traffic)
{
	const struct prefix_set *named = &setup->services->prefixes;
	const struct prefix_set *own = &setup->host->addresses;

	for (size_t i = 0; i < named->count; i++) {
		if (!is_loopback_address(named->entries[i].range.first))
			return false;
	}
	for (size_t i = 0; named->count == 0 && i < own->count; i++) {
		if (is_watched_link(setup, watched, (int)own->entries[i].value) &&
		    !is_loopback_address(own->entries[i].range.first))
			return false;
	}
	return named->count > 0 || has_traffic;
}

bool watches_only_loopback(const struct setup *setup, const int *watched, bool has_traffic,
                           struct error *message)
{
	for (size_t i = 0; i < setup->interface_names->count; i++) {
		const struct link *link = host_link(setup->host, watched[i]);

		if (!link || !leads_nowhere(link))
			return false;
	}

	const struct link *likely = likely_link(setup->host);

	if (setup->mirror || !likely || means_loopback(setup, watched, has_traffic))
		return false;
	error_set(
		message,
		"other hosts' queries never pass %s, even to an address that is on it; watch the interface that they arrive by, as with -i %s",
		setup->interface_names->items[0], likely->name);
	return true;
}

static bool is_here(const struct setup *setup, const struct prefix_entry *entry)
{
	return prefix_set_overlaps(&setup->host->addresses, &entry->range);
}

const struct link *find_guests_link(const struct host *host, const struct address *server)
{
	const struct link *link = host_link(host, host_route(NULL, server));

	if (!link || !link_leads_to_guests(link) ||
	    link->index == default_way_out(NULL, address_family(server)))
		return NULL;
	return link;
}

/* A guest on a macvlan, or on a bridge of which the watched link is a port, needs no route here. */
static bool shares_a_link_with_guests(const struct setup *setup, const int *watched)
{
	for (size_t i = 0; i < setup->interface_names->count; i++) {
		const struct link *link = host_link(setup->host, watched[i]);
		const struct link *master =
			link ? host_link(setup->host, link->master_index) : NULL;

		if (master ? link_leads_to_guests(master)
		           : link && netlink_has_further_macs(link) > 0)
			return true;
	}
	return false;
}

static bool is_here_or_at_a_guest(const struct setup *setup, const struct prefix_entry *entry)
{
	struct address first = address_of_number(entry->range.first);

	return is_here(setup, entry) || find_guests_link(setup->host, &first);
}

bool has_no_service_here(const struct setup *setup, const int *watched, struct error *message)
{
	const struct prefix_set *named = &setup->services->prefixes;
	char text[ADDRESS_TEXT_SIZE];

	if (setup->mirror || named->count == 0)
		return false;
	for (size_t i = 0; i < named->count; i++) {
		if (is_here(setup, &named->entries[i]))
			return false;
	}
	for (size_t i = 0; i < named->count && i < ROUTES_LOOKED_UP; i++) {
		if (is_here_or_at_a_guest(setup, &named->entries[i]))
			return false;
	}
	if (shares_a_link_with_guests(setup, watched))
		return false;
	error_set(
		message,
		"this host has no address of any service, such as %s of '%s', so all its queries are ignored; correct --service, or add --mirror on a mirror port",
		prefix_range_format(&named->entries[0].range, text),
		setup->services->names[named->entries[0].value]);
	return true;
}

static void check_services(const struct setup *setup)
{
	const struct prefix_set *named = &setup->services->prefixes;
	char text[ADDRESS_TEXT_SIZE];
	size_t absent = 0;

	for (size_t i = 0; i < named->count; i++) {
		const struct prefix_entry *entry = &named->entries[i];

		if (!is_here_or_at_a_guest(setup, entry) && ++absent <= ABSENT_ADDRESSES_NAMED)
			log_warning(
				"%s of service '%s' is not an address of this host; correct --service if it should be",
				prefix_range_format(&entry->range, text),
				setup->services->names[entry->value]);
	}
	if (absent > ABSENT_ADDRESSES_NAMED)
		log_warning("%zu more addresses of services are not this host's",
		            absent - ABSENT_ADDRESSES_NAMED);
}

/* A balancer with direct return has the service's address put on the tunnel's device. */
static void check_tunnel_devices(const struct setup *setup, const int *watched)
{
	const struct prefix_set *named = &setup->services->prefixes;

	for (size_t i = 0; i < named->count && !setup->opens_tunnels; i++) {
		struct address first = address_of_number(named->entries[i].range.first);
		const struct prefix_entry *own = prefix_set_find(&setup->host->addresses, &first);
		const struct link *link = own ? host_link(setup->host, (int)own->value) : NULL;

		if (!link || !link_is_tunnel(link) || is_watched_link(setup, watched, link->index))
			continue;
		log_warning(
			"service '%s' has an address on the tunnel device %s; add --tunnel-from with the tunnel's far end",
			setup->services->names[named->entries[i].value], link->name);
		return;
	}
}

static const struct address *own_service_address(const struct setup *setup, int family,
                                                 struct address *found)
{
	const struct prefix_set *named = &setup->services->prefixes;

	for (size_t i = 0; i < named->count; i++) {
		*found = address_of_number(named->entries[i].range.first);
		if (address_family(found) == family &&
		    prefix_set_find(&setup->host->addresses, found))
			return found;
	}
	return NULL;
}

static void check_way_out(const struct setup *setup, const int *watched)
{
	for (int family = 4; family <= 6; family += 2) {
		struct address found;
		const struct address *server = own_service_address(setup, family, &found);
		const struct link *link =
			find_unwatched(setup, watched, default_way_out(server, family));

		if (!link || (setup->services->count > 0 && !server) ||
		    (link_is_tunnel(link) && setup->opens_tunnels))
			continue;
		log_warning(
			"the default route for IPv%d leaves by %s, which is not watched; if replies take it, add -i %s",
			family, link->name, link->name);
		return;
	}
}

static bool has_routable_address(const struct setup *setup, int index)
{
	const struct prefix_set *own = &setup->host->addresses;
	enum { LINK_LOCAL = 0xfe80 };

	for (size_t i = 0; i < own->count; i++) {
		if (own->entries[i].range.first >> 112 != LINK_LOCAL &&
		    host_link_feeds(setup->host, index, (int)own->entries[i].value))
			return true;
	}
	return false;
}

/* A NIC drops a mirror's frames unless it is promiscuous, so the running daemon may never see one.
 */
static void check_mirror(const struct setup *setup, const int *watched)
{
	for (size_t i = 0; i < setup->interface_names->count; i++) {
		if (has_routable_address(setup, watched[i]) ||
		    host_link_feeds(setup->host, watched[i], default_way_out(NULL, 4)) ||
		    host_link_feeds(setup->host, watched[i], default_way_out(NULL, 6)))
			return;
	}
	log_warning("%s has no address and no default route; if it is a mirror port, add --mirror",
	            setup->interface_names->items[0]);
}

void diagnosis_hint(const struct setup *setup)
{
	int watched[MAX_INTERFACES];

	find_watched(setup, watched);
	if (!setup->mirror)
		check_mirror(setup, watched);
}

void diagnosis_check(const struct setup *setup)
{
	int watched[MAX_INTERFACES];
	struct error message;

	if (setup->mirror)
		return;
	find_watched(setup, watched);
	if (has_no_service_here(setup, watched, &message))
		log_warning("problem:service: %s", message.text);
	else
		check_services(setup);
	if (watches_only_loopback(setup, watched, false, &message)) {
		log_warning("problem:loopback: %s", message.text);
		return;
	}
	check_mirror(setup, watched);
	check_tunnel_devices(setup, watched);
	check_way_out(setup, watched);
}
