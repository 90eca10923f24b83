/* Which addresses are this host's, and which are a service's. A lookup is slow, so only rare
 * packets make one. */
#pragma once

#include "bpf/maps.h"

#include <linux/bpf.h>

#include <bpf/bpf_helpers.h>

struct {
	__uint(type, BPF_MAP_TYPE_LPM_TRIE);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__type(key, struct trie_key);
	__type(value, __u8);
	__uint(max_entries, MAX_TRIE_PREFIXES);
} own_addresses SEC(".maps");

struct {
	__uint(type, BPF_MAP_TYPE_LPM_TRIE);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__type(key, struct trie_key);
	__type(value, struct service_prefix);
	__uint(max_entries, MAX_TRIE_PREFIXES);
} services SEC(".maps");

INLINE void *look_up_address(void *trie, const __u32 words[4])
{
	struct trie_key key = {
		.bits = TRIE_FAMILY_BITS + 128,
		.family = 6,
		.words = {words[0], words[1], words[2], words[3]},
	};

	if ((words[0] | words[1] | (words[2] ^ NET32(0xffff))) == 0)
		key.family = 4;
	return bpf_map_lookup_elem(trie, &key);
}
