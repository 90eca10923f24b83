#include "sensor/hook_tc.h"

#include "sensor/programs.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* From Linux 6.6, and so missing from older headers. */
enum { ATTACH_TCX_INGRESS = 46, ATTACH_TCX_EGRESS = 47, FLAG_BEFORE = 1 << 3 };

/* The handle of a filter remembers, beyond a crash, whether the qdisc is ours to remove. */
enum { HANDLE_ON_THEIR_QDISC = 0xa277, HANDLE_ON_OUR_QDISC = 0xa278 };

/* Early, but not one of the first few, which others may ask for by number. */
enum { WANTED_PRIORITY = 9 };

/* What one direction of a clsact qdisc holds. */
struct survey {
	struct tc_filter ours; /* its handle is 0 if there is none */
	bool has_others;
	uint32_t priority; /* where a new filter runs earliest */
};

static bool is_ours(const struct tc_filter *filter)
{
	return (filter->handle == HANDLE_ON_THEIR_QDISC || filter->handle == HANDLE_ON_OUR_QDISC) &&
	       strncmp(filter->name, PROGRAM_NAME_PREFIX, strlen(PROGRAM_NAME_PREFIX)) == 0;
}

/* The filters come in order of priority. Within one priority the newest runs first. */
static uint32_t earliest_priority(const struct tc_filter *filters, int count)
{
	uint32_t priority = 1;

	if (count <= 0 || filters[0].priority > WANTED_PRIORITY)
		return WANTED_PRIORITY;
	if (filters[0].priority > 1)
		return filters[0].priority - 1;
	for (int i = 0; i < count; i++)
		priority += filters[i].priority == priority && !filters[i].is_bpf_for_all;
	return priority;
}

static struct survey survey_filters(int index, bool egress)
{
	struct tc_filter *filters;
	int count = netlink_list_filters(index, egress, &filters);
	struct survey survey = {.has_others = count < 0,
	                        .priority = earliest_priority(filters, count)};

	for (int i = 0; i < count; i++) {
		if (is_ours(&filters[i]))
			survey.ours = filters[i];
		else if (filters[i].handle != 0 || !filters[i].is_bpf_for_all)
			survey.has_others = true; /* and not the entry that heads a priority */
	}
	free(filters);
	return survey;
}

static void remove_qdisc_if_empty(int index)
{
	LIBBPF_OPTS(bpf_tc_hook, qdisc, .ifindex = index,
	            .attach_point = BPF_TC_INGRESS | BPF_TC_EGRESS);

	for (int egress = 0; egress < 2; egress++) {
		struct survey survey = survey_filters(index, egress);

		if (survey.has_others || survey.ours.handle)
			return;
	}
	bpf_tc_hook_destroy(&qdisc);
}

static bool remove_filter(int index, bool egress)
{
	struct tc_filter ours = survey_filters(index, egress).ours;
	LIBBPF_OPTS(bpf_tc_hook, place, .ifindex = index,
	            .attach_point = egress ? BPF_TC_EGRESS : BPF_TC_INGRESS);
	LIBBPF_OPTS(bpf_tc_opts, filter, .handle = ours.handle, .priority = ours.priority);

	if (!ours.handle)
		return false;
	bpf_tc_detach(&place, &filter);
	if (ours.handle == HANDLE_ON_OUR_QDISC)
		remove_qdisc_if_empty(index);
	return true;
}

static int refusal(const char *what, int result, struct error *error)
{
	if (result == -EPERM)
		return fail(error, "not allowed to attach %s; run as root, or with CAP_NET_ADMIN",
		            what);
	return fail(error, "cannot attach %s: %s", what, libbpf_complaint(strerror(-result)));
}

static int attach_filter(const struct link *link, bool egress, int program_fd, struct error *error)
{
	LIBBPF_OPTS(bpf_tc_hook, place, .ifindex = link->index,
	            .attach_point = egress ? BPF_TC_EGRESS : BPF_TC_INGRESS);
	char qdisc[16];
	int result = netlink_get_ingress_qdisc(link->index, qdisc);

	if (strcmp(qdisc, "ingress") == 0)
		return fail(
			error,
			"its 'ingress' qdisc rules out the clsact qdisc that we need; run 'tc qdisc del dev %s ingress; "
			"tc qdisc add dev %s clsact' and add its filters again, or use Linux 6.6 or later",
			link->name, link->name);
	if (result == 0 && !qdisc[0])
		result = bpf_tc_hook_create(&place);
	if (result < 0)
		return refusal("a clsact qdisc", result, error);

	bool owns_qdisc = !qdisc[0] ||
	                  survey_filters(link->index, !egress).ours.handle == HANDLE_ON_OUR_QDISC;
	LIBBPF_OPTS(bpf_tc_opts, filter, .prog_fd = program_fd,
	            .handle = owns_qdisc ? HANDLE_ON_OUR_QDISC : HANDLE_ON_THEIR_QDISC,
	            .priority = survey_filters(link->index, egress).priority);

	result = bpf_tc_attach(&place, &filter);
	if (result == 0)
		return 0;
	if (!qdisc[0])
		remove_qdisc_if_empty(link->index);
	return refusal("a tc filter", result, error);
}

int tc_attach(struct tc_hook *hook, const struct link *link, bool egress, int program_fd,
              enum tc_mode mode, struct error *error)
{
	LIBBPF_OPTS(bpf_link_create_opts, in_front, .flags = FLAG_BEFORE);

	*hook = (struct tc_hook){.index = link->index, .egress = egress};
	if (mode != TC_CLSACT) {
		hook->link_fd = bpf_link_create(
			program_fd, link->index,
			(enum bpf_attach_type)(egress ? ATTACH_TCX_EGRESS : ATTACH_TCX_INGRESS),
			&in_front);
		if (hook->link_fd >= 0) {
			hook->mode = TC_TCX;
			return 0;
		}
		if (mode == TC_TCX)
			return refusal("by TCX, which needs Linux 6.6", hook->link_fd, error);
	}
	if (attach_filter(link, egress, program_fd, error) < 0)
		return -1;
	hook->mode = TC_CLSACT;
	return 0;
}

bool tc_is_attached(const struct tc_hook *hook)
{
	struct bpf_link_info info;
	uint32_t size = sizeof(info);

	if (hook->mode != TC_TCX)
		return hook->mode == TC_CLSACT &&
		       survey_filters(hook->index, hook->egress).ours.handle;
	/* A TCX link has its interface where an XDP link does; it is 0 once that is gone. */
	memset(&info, 0, sizeof(info));
	return bpf_obj_get_info_by_fd(hook->link_fd, &info, &size) < 0 || info.xdp.ifindex != 0;
}

void tc_detach(struct tc_hook *hook)
{
	if (hook->mode == TC_TCX)
		close(hook->link_fd);
	else if (hook->mode == TC_CLSACT)
		remove_filter(hook->index, hook->egress);
	hook->mode = TC_AUTO;
}

bool tc_reclaim(const struct link *link)
{
	bool had_egress = remove_filter(link->index, true);

	return remove_filter(link->index, false) || had_egress;
}
