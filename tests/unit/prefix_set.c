#include "base/prefix_set.h"

#include "tests/unit/unit.h"

enum { PREFIXES = 300 };

/* In 10.0.0.0/20, so that many prefixes lie within one another. */
static struct address random_address(uint64_t *seed)
{
	return address_from_v4(htobe32(0x0a000000 | hash_mix(++*seed) % 4096));
}

TEST(the_longest_prefix_is_found_as_a_plain_search_finds_it)
{
	struct address_range ranges[PREFIXES];
	struct prefix_set set = {0};
	uint64_t seed = 1;

	for (uint32_t i = 0; i < PREFIXES; i++) {
		struct address address = random_address(&seed);

		ranges[i] = prefix_range_of(&address, 25 + (int)(hash_mix(++seed) % 8));
		prefix_set_add(&set, ranges[i], i);
	}
	prefix_set_finish(&set);
	for (int round = 0; round < 5000; round++) {
		struct address address = random_address(&seed);
		address_number_t number = address_number(&address);
		const struct prefix_entry *found = prefix_set_find(&set, &address);
		int longest = 0;

		for (size_t i = 0; i < PREFIXES; i++) {
			if (ranges[i].first <= number && number <= ranges[i].last &&
			    prefix_range_length(&ranges[i]) > longest)
				longest = prefix_range_length(&ranges[i]);
		}
		assert_int_equal(found ? prefix_range_length(&found->range) : 0, longest);
		assert_true(!found ||
		            (found->range.first <= number && number <= found->range.last));
	}
	prefix_set_free(&set);
}

TEST(no_ipv6_prefix_holds_an_ipv4_address)
{
	struct prefix_set set = {0};
	struct address_range all;
	struct address address;
	struct error error;

	assert_int_equal(prefix_range_parse("::/0", &all, &error), 0);
	prefix_set_add(&set, all, 0);
	prefix_set_finish(&set);
	assert_true(address_parse("192.0.2.1", &address));
	assert_null(prefix_set_find(&set, &address));
	assert_true(address_parse("2001:db8::1", &address));
	assert_non_null(prefix_set_find(&set, &address));
	prefix_set_free(&set);
}

TEST(an_address_with_the_length_of_its_network_is_refused)
{
	struct address_range range;
	struct error error;

	assert_int_equal(prefix_range_parse("192.0.2.53/24", &range, &error), -1);
	assert_non_null(strstr(error.text, "write 192.0.2.53 or 192.0.2.0/24"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_longest_prefix_is_found_as_a_plain_search_finds_it),
		cmocka_unit_test(no_ipv6_prefix_holds_an_ipv4_address),
		cmocka_unit_test(an_address_with_the_length_of_its_network_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
