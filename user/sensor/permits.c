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

static bool is_listed(const struct own_entry *entries, size_t count, const struct address *address)
{
	for (size_t i = 0; i < count; i++) {
		if (address_equal(&entries[i].address, address))
			return true;
	}
	return false;
}

bool permits_set_own_addresses(struct programs *programs, const struct own_entry *entries,
                               size_t count)
{
	int fd = programs->own_addresses_fd;
	struct address address, next;
	bool all_fit = true;

	for (int result = bpf_map_get_next_key(fd, NULL, &next); result == 0;) {
		address = next;
		result = bpf_map_get_next_key(fd, &address, &next);
		if (!is_listed(entries, count, &address))
			bpf_map_delete_elem(fd, &address);
	}
	for (size_t i = 0; i < count; i++) {
		if (!is_listed(entries + i + 1, count - i - 1, &entries[i].address))
			all_fit &= bpf_map_update_elem(fd, &entries[i].address,
			                               &(uint8_t){entries[i].use}, BPF_ANY) == 0;
	}
	return all_fit;
}
