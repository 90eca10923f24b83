#include "sensor/permits.h"

#include "base/clock.h"

#include <bpf/bpf.h>
#include <math.h>

void permits_set_limits(struct programs *programs, const struct solicit_limits *limits)
{
	struct solicit_settings *settings = &programs->settings->solicit;

	settings->is_dry_run = limits->is_dry_run;
	settings->threshold = (uint64_t)(limits->probability * 0x1p32);
	settings->queries_for_each = (uint64_t)ceil(1 / limits->max_share - 1e-9);
	settings->gap_ns = (NS_PER_S + limits->max_rate - 1) / limits->max_rate;
}

void permits_renew_lease(struct programs *programs, int64_t duration_ns)
{
	__atomic_store_n(&programs->settings->solicit.until_ns,
	                 clock_monotonic_ns() + programs->clock_shift_ns + duration_ns,
	                 __ATOMIC_SEQ_CST);
}

bool permit_grant(struct programs *programs, prefix_t prefix)
{
	return bpf_map_update_elem(programs->permits_fd, &prefix, &(uint8_t){1}, BPF_NOEXIST) == 0;
}

bool permit_revoke(struct programs *programs, prefix_t prefix)
{
	return bpf_map_delete_elem(programs->permits_fd, &prefix) == 0;
}

void permits_add_receiver(struct programs *programs, int link_index, const uint8_t mac[MAC_SIZE])
{
	struct receiver receiver = {.link = link_index};

	memcpy(receiver.mac, mac, MAC_SIZE);
	bpf_map_update_elem(programs->receivers_fd, &receiver, &(uint8_t){1}, BPF_ANY);
}

void permits_clear_receivers(struct programs *programs)
{
	struct receiver receiver;

	while (bpf_map_get_next_key(programs->receivers_fd, NULL, &receiver) == 0 &&
	       bpf_map_delete_elem(programs->receivers_fd, &receiver) == 0)
		continue;
}
