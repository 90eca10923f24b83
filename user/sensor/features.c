#include "sensor/features.h"

#include "base/memory.h"

#include <bpf/libbpf.h>
#include <errno.h>
#include <string.h>
#include <sys/utsname.h>

/* In the order in which Linux got them. */
static const struct helper {
	enum bpf_func_id id;
	const char *feature;
} tc_helpers[] = {
	{BPF_FUNC_jiffies64, "the BPF helper bpf_jiffies64 (Linux 5.6)"},
	{BPF_FUNC_ringbuf_output, "BPF ring buffers (Linux 5.8)"},
	{BPF_FUNC_ktime_get_coarse_ns, "the BPF helper bpf_ktime_get_coarse_ns (Linux 5.11)"},
	{BPF_FUNC_loop, "the BPF helper bpf_loop (Linux 5.17)"},
};

/* Such a kernel says so in the same line as its build's date. */
bool kernel_preempts_programs(void)
{
	struct utsname system;

	return uname(&system) == 0 && strstr(system.version, "PREEMPT_RT");
}

/* Without the privilege nothing loads, and so nothing can be called missing. */
static bool can_probe(enum bpf_prog_type type)
{
	return libbpf_probe_bpf_prog_type(type, NULL) > 0;
}

const char *kernel_lacks_for_tc(void)
{
	if (!can_probe(BPF_PROG_TYPE_SCHED_CLS))
		return errno == EPERM ? NULL
		                      : "BPF programs for tc (CONFIG_BPF_SYSCALL and CONFIG_NET)";
	for (size_t i = 0; i < ARRAY_LENGTH(tc_helpers); i++) {
		if (libbpf_probe_bpf_helper(BPF_PROG_TYPE_SCHED_CLS, tc_helpers[i].id, NULL) == 0)
			return tc_helpers[i].feature;
	}
	return NULL;
}

const char *kernel_lacks_for_xdp(void)
{
	if (can_probe(BPF_PROG_TYPE_XDP) &&
	    libbpf_probe_bpf_helper(BPF_PROG_TYPE_XDP, BPF_FUNC_xdp_load_bytes, NULL) == 0)
		return "XDP for frames of several buffers (Linux 5.18)";
	return NULL;
}
