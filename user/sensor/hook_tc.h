/* The tc hooks: a TCX link from Linux 6.6, which ends with the process, or a filter on a clsact
 * qdisc. Either goes in front of what others have attached, and leaves that as it is. */
#pragma once

#include "base/error.h"
#include "sensor/netlink.h"

#define TC_MODE_CHOICES "auto|tcx|clsact"
enum tc_mode { TC_AUTO, TC_TCX, TC_CLSACT };

/* Starts zeroed. */
struct tc_hook {
	enum tc_mode mode; /* TC_AUTO: not attached */
	int index;
	bool egress;
	int link_fd;
};

int tc_attach(struct tc_hook *hook, const struct link *link, bool egress, int program_fd,
              enum tc_mode mode, struct error *error);
bool tc_is_attached(const struct tc_hook *hook);
void tc_detach(struct tc_hook *hook);

/* Removes the filters of an anyrttd that was killed, and says whether there were any. */
bool tc_reclaim(const struct link *link);
