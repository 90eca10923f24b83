#include "sensor/tries.h"

#include "base/memory.h"
#include "sensor/overflows.h"

#include <bpf/bpf.h>
#include <stdlib.h>

static struct trie_key key_of(const struct address_range *range)
{
	struct address first = address_of_number(range->first);
	struct trie_key key = {
		.bits = TRIE_FAMILY_BITS + prefix_range_length(range),
		.family = address_family(&first),
	};

	memcpy(key.words, &first, sizeof(key.words));
	return key;
}

static void empty_trie(int fd)
{
	struct trie_key key;

	while (bpf_map_get_next_key(fd, NULL, &key) == 0 && bpf_map_delete_elem(fd, &key) == 0)
		continue;
}

bool tries_set_own_addresses(struct programs *programs, const struct prefix_set *addresses)
{
	empty_trie(programs->own_addresses_fd);
	for (size_t i = 0; i < addresses->count; i++) {
		struct trie_key key = key_of(&addresses->entries[i].range);

		if (bpf_map_update_elem(programs->own_addresses_fd, &key, &(uint8_t){1}, BPF_ANY) <
		    0)
			return false;
	}
	return true;
}

static struct address *stand_in_of(struct address *stand_ins, const struct prefix_entry *entry)
{
	struct address first = address_of_number(entry->range.first);

	return &stand_ins[2 * entry->value + address_is_v4(&first)];
}

/* One address for each service and family. A longer prefix of another service may take a prefix's
 * first address, so the address after each prefix is tried too. */
static struct address *choose_stand_ins(const struct prefix_set *prefixes)
{
	struct address *stand_ins = xcalloc(2 * prefixes->count + 1, sizeof(*stand_ins));

	for (size_t i = 0; i < prefixes->count; i++) {
		const struct address_range *range = &prefixes->entries[i].range;
		const address_number_t tried[] = {range->first, range->first + 1, range->last + 1};

		for (size_t j = 0; j < ARRAY_LENGTH(tried); j++) {
			struct address address = address_of_number(tried[j]);
			const struct prefix_entry *entry = prefix_set_find(prefixes, &address);

			if (entry && tried[j] != 0)
				*stand_in_of(stand_ins, entry) = address;
		}
	}
	return stand_ins;
}

void tries_set_services(struct programs *programs, const struct prefix_set *prefixes)
{
	struct address *stand_ins = choose_stand_ins(prefixes);

	empty_trie(programs->services_fd);
	overflows_release_services(programs);
	for (size_t i = 0; i < prefixes->count; i++) {
		const struct prefix_entry *entry = &prefixes->entries[i];
		const struct address *stand_in = stand_in_of(stand_ins, entry);
		struct service_prefix value = {.is_one_address =
		                                       entry->range.first == entry->range.last};
		struct trie_key key = key_of(&entry->range);

		memcpy(&value.stand_in, stand_in, sizeof(value.stand_in));
		overflows_reserve_for_service(programs, stand_in);
		bpf_map_update_elem(programs->services_fd, &key, &value, BPF_ANY);
	}
	programs->settings->has_services = prefixes->count > 0;
	free(stand_ins);
}
