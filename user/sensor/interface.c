#include "sensor/interface.h"

#include "base/log.h"
#include "sensor/drain.h"
#include "sensor/hook_xdp.h"

#include <errno.h>
#include <linux/if_packet.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

const char *interface_hook_name(const struct interface *interface)
{
	return interface->index == 0 ? "none" : interface->on_xdp ? "xdp" : "tc";
}

/* An abstract socket belongs to the network namespace, as the interface does, and it ends with
 * the process. */
static int lock_link(const struct link *link, struct error *error)
{
	struct sockaddr_un address = {.sun_family = AF_UNIX};
	int length = snprintf(address.sun_path + 1, sizeof(address.sun_path) - 1, "anyrttd/%d",
	                      link->index);
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	if (fd >= 0 && bind(fd, (struct sockaddr *)&address,
	                    offsetof(struct sockaddr_un, sun_path) + 1 + length) == 0)
		return fd;
	if (errno == EADDRINUSE)
		error_set(error, "another anyrttd is watching it; stop that one first");
	else
		error_set(error, "cannot lock it: %s", strerror(errno));
	if (fd >= 0)
		close(fd);
	return -1;
}

static int set_promiscuous(const struct attachment *attachment, int index, bool on)
{
	struct packet_mreq request = {.mr_ifindex = index, .mr_type = PACKET_MR_PROMISC};

	return setsockopt(attachment->packet_socket, SOL_PACKET,
	                  on ? PACKET_ADD_MEMBERSHIP : PACKET_DROP_MEMBERSHIP, &request,
	                  sizeof(request));
}

static int attach_tc(struct interface *interface, const struct link *link,
                     const struct attachment *attachment, enum direction direction,
                     struct error *error)
{
	int program_fd =
		programs_tc_fd(attachment->programs, attachment->mirror ? INBOUND : direction);

	return tc_attach(direction == INBOUND ? &interface->ingress : &interface->egress, link,
	                 direction == OUTBOUND, program_fd, attachment->tc_mode, error);
}

/* Nothing leaves by a mirror port. But on a link to a container the queries leave and the answers
 * arrive, so there a mirror's program reads both hooks. */
static bool needs_egress(const struct link *link, const struct attachment *attachment)
{
	return !attachment->mirror || link_leads_to_guests(link);
}

static int attach_egress(struct interface *interface, const struct link *link,
                         const struct attachment *attachment, struct error *error)
{
	if (!needs_egress(link, attachment))
		return 0;
	return attach_tc(interface, link, attachment, OUTBOUND, error);
}

static int check_xdp(const struct link *link, const struct attachment *attachment,
                     struct error *error)
{
	if (attachment->hook == HOOK_AUTO)
		return xdp_check_harmless(link, error) < 0 || (attachment->sends_answers &&
		                                               xdp_check_sending(link, error) < 0)
		               ? -1
		               : 0;
	if (attachment->sends_answers && xdp_check_sending(link, error) < 0)
		log_warning("%s: %s; mend that with ethtool -K, or solicit from --hook tc",
		            link->name, error->text);
	return 0;
}

static int check_xdp_loaded(const struct attachment *attachment, struct error *error)
{
	if (attachment->programs->xdp_fd < 0)
		return fail(
			error,
			"the XDP program is not loaded, as no interface could use it at the start");
	return 0;
}

/* Says why in `interface->why`, whatever the outcome. */
static bool try_xdp(struct interface *interface, const struct link *link,
                    const struct attachment *attachment)
{
	if (interface->xdp_refused_at == link->index)
		return false;
	if (attachment->hook == HOOK_TC) {
		error_set(&interface->why, "the hook is set to tc");
		return false;
	}
	if (check_xdp(link, attachment, &interface->why) < 0 ||
	    check_xdp_loaded(attachment, &interface->why) < 0 ||
	    xdp_attach(link, attachment->programs->xdp_fd, &interface->why) < 0) {
		interface->xdp_refused_at = link->index;
		return false;
	}
	error_set(&interface->why, "%s",
	          attachment->hook == HOOK_XDP
	                  ? "the hook is set to xdp"
	                  : "XDP is free, and the driver attaches it without dropping the link");
	return true;
}

/* Ingress comes first: a handshake opened before its ACK can be seen would be timed too long. */
static int attach_hooks(struct interface *interface, const struct link *link,
                        const struct attachment *attachment, bool may_fall_back,
                        struct error *error)
{
	if (attachment->mirror && set_promiscuous(attachment, link->index, true) < 0)
		return fail(error, "cannot make it promiscuous: %s", strerror(errno));
	interface->on_xdp = try_xdp(interface, link, attachment);
	if (!interface->on_xdp && attachment->hook == HOOK_XDP && !may_fall_back)
		return fail(error, "cannot use XDP, as %s; use --hook tc or --hook auto",
		            interface->why.text);
	if (!interface->on_xdp && attach_tc(interface, link, attachment, INBOUND, error) < 0)
		return -1;
	return attach_egress(interface, link, attachment, error);
}

/* Locks the link and clears it of our leftovers. Returns the lock. */
static int take_link(const char *name, struct link *link, struct error *error)
{
	int result = netlink_get_link(0, name, link);

	if (result == -ENODEV)
		return fail(error, "no such interface; 'ip -brief link' lists them");
	if (result < 0)
		return fail(error, "cannot look at it: %s", strerror(-result));

	int lock_fd = lock_link(link, error);

	if (lock_fd < 0)
		return -1;

	bool had_xdp = xdp_reclaim(link);

	if (tc_reclaim(link) || had_xdp) {
		log_info("%s: removed the programs that an earlier anyrttd left", name);
		netlink_get_link(link->index, NULL, link);
	}
	return lock_fd;
}

int interface_reclaim(const char *name, struct error *error)
{
	struct link link;
	int lock_fd = take_link(name, &link, error);

	return lock_fd < 0 ? fail(error, "%s: %s", name, error->text) : close(lock_fd);
}

static int attach(struct interface *interface, const struct attachment *attachment,
                  bool may_fall_back, struct error *error)
{
	struct link link;

	interface->lock_fd = take_link(interface->name, &link, error);
	if (interface->lock_fd < 0)
		return -1;
	interface->index = link.index;
	interface->is_up = link.is_up;
	interface->has_other_xdp = link.has_xdp;
	programs_set_ip_link(attachment->programs, link.index, !link.has_ethernet);
	if (attach_hooks(interface, &link, attachment, may_fall_back, error) < 0) {
		interface_detach(interface, attachment);
		return -1;
	}
	log_info("%s: watching from %s (%s)", interface->name,
	         interface->on_xdp ? "native XDP" : "tc ingress", interface->why.text);
	return 0;
}

int interface_attach(struct interface *interface, const struct attachment *attachment,
                     struct error *error)
{
	if (attach(interface, attachment, false, error) < 0)
		return fail(error, "%s: %s", interface->name, error->text);
	return 0;
}

void interface_detach(struct interface *interface, const struct attachment *attachment)
{
	if (interface->index == 0)
		return;
	tc_detach(&interface->egress);
	tc_detach(&interface->ingress);
	if (interface->on_xdp)
		xdp_detach(interface->index, attachment->programs->xdp_fd);
	if (attachment->mirror)
		set_promiscuous(attachment, interface->index, false);
	programs_set_ip_link(attachment->programs, interface->index, false);
	close(interface->lock_fd);
	interface->index = 0;
	interface->on_xdp = false;
}

/* A handshake that lost a packet to the gap in the hooks would give a wrong time: end them all. */
static void forget_open_handshakes(struct programs *programs)
{
	int64_t timeout_ns = programs->settings->timeout_ns;

	programs->settings->timeout_ns = -1;
	expire_handshakes(programs);
	programs->settings->timeout_ns = timeout_ns;
}

static bool hooks_hold(struct interface *interface, const struct link *link,
                       const struct attachment *attachment)
{
	bool has_our_xdp = xdp_is_attached(link, attachment->programs->xdp_fd);

	interface->has_other_xdp = link->has_xdp && !has_our_xdp;
	if (interface->on_xdp && !has_our_xdp) {
		error_set(&interface->why, "%s",
		          link->has_xdp ? "another program took the XDP hook"
		                        : "our XDP program was removed");
		log_warning("%s: %s; going on from tc ingress", interface->name,
		            interface->why.text);
		interface->xdp_refused_at = link->index;
		return false;
	}
	if ((interface->on_xdp || tc_is_attached(&interface->ingress)) &&
	    (!needs_egress(link, attachment) || tc_is_attached(&interface->egress)))
		return true;
	log_warning("%s: a tc hook of ours was removed; attaching it again", interface->name);
	return false;
}

/* XDP that is still in place stays there: taking it off and on again could drop the link twice. */
static int mend_tc(struct interface *interface, const struct link *link,
                   const struct attachment *attachment, struct error *error)
{
	tc_detach(&interface->egress);
	tc_detach(&interface->ingress);
	forget_open_handshakes(attachment->programs);
	interface->on_xdp = xdp_is_attached(link, attachment->programs->xdp_fd);
	if (!interface->on_xdp && attach_tc(interface, link, attachment, INBOUND, error) < 0)
		return -1;
	return attach_egress(interface, link, attachment, error);
}

static void note_failure(struct interface *interface, const struct error *error)
{
	if (strcmp(error->text, interface->why.text) != 0)
		log_warning("%s: not watched for now: %s", interface->name, error->text);
	interface->why = *error;
}

static void review_watched(struct interface *interface, const struct link *link,
                           const struct attachment *attachment)
{
	struct error error;

	if (link->is_up != interface->is_up)
		log_info("%s: the link is %s", interface->name, link->is_up ? "up" : "down");
	interface->is_up = link->is_up;
	if (hooks_hold(interface, link, attachment) ||
	    mend_tc(interface, link, attachment, &error) == 0)
		return;
	interface_detach(interface, attachment);
	interface->xdp_refused_at = link->index;
	note_failure(interface, &error);
}

void interface_review(struct interface *interface, const struct attachment *attachment)
{
	struct link link;
	struct error error;
	int result = netlink_get_link(0, interface->name, &link);

	if (result < 0 && result != -ENODEV)
		return;
	if (result == 0 && link.index == interface->index) {
		review_watched(interface, &link, attachment);
		return;
	}
	interface_detach(interface, attachment);
	if (result < 0) {
		interface->xdp_refused_at = 0;
		error_set(&error, "the interface is gone, and will be taken up when it returns");
		note_failure(interface, &error);
		return;
	}

	struct error last_failure = interface->why;

	if (interface->xdp_refused_at == link.index)
		error_set(&interface->why, "XDP is not tried twice");
	if (attach(interface, attachment, true, &error) == 0)
		return;
	interface->xdp_refused_at = link.index;
	interface->why = last_failure;
	note_failure(interface, &error);
}
