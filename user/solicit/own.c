#include "solicit/own.h"

#include "base/log.h"
#include "sensor/permits.h"
#include "sensor/tries.h"

/* An answer that is sent back into a tunnel may never come out of it: with direct return the far
 * end does not expect one, and a device that serves many peers does not know which it is for. */
static bool takes_answers(const struct host *host, const struct link *link)
{
	for (size_t i = 0; i < host->link_count; i++) {
		if (link_is_tunnel(&host->links[i]) &&
		    host_link_feeds(host, host->links[i].index, link->index))
			return false;
	}
	return link->has_ethernet;
}

/* A frame may be for a bridge, VLAN or macvlan above the link. XDP on a bond sees its members. */
static void allow_link(struct programs *programs, const struct host *host, int watched)
{
	const struct link *end = host->links + host->link_count;

	for (const struct link *upper = host->links; upper < end; upper++) {
		if (!host_link_feeds(host, watched, upper->index))
			continue;
		for (const struct link *lower = host->links; lower < end; lower++) {
			if (lower->index == watched || lower->master_index == watched)
				permits_add_receiver(programs, lower->index, upper->mac);
		}
	}
}

bool own_update(struct programs *programs, const struct host *host,
                const struct interfaces *interfaces, bool warns)
{
	permits_clear_receivers(programs);
	for (size_t i = 0; i < interfaces->count; i++) {
		const struct link *link = host_link(host, interfaces->items[i].index);

		if (!link)
			continue;
		if (takes_answers(host, link))
			allow_link(programs, host, link->index);
		else if (warns)
			log_warning(
				"%s: nothing is solicited here, as an answer could be lost in a tunnel",
				link->name);
	}
	return tries_set_own_addresses(programs, &host->addresses);
}
