/* Times, numbers, addresses and text as they come from outside, and the hash map. */
#include "base/address_text.h"
#include "base/clock.h"
#include "base/map.h"
#include "base/memory.h"
#include "base/number.h"
#include "base/table.h"
#include "base/utf8.h"
#include "tests/unit/unit.h"

#include <stdlib.h>

/* From `date -u -d 2026-03-01T12:00:00Z +%s`. */
#define NOON 1772366400

TEST(times_are_read_in_every_form)
{
	static const struct {
		const char *text;
		int64_t before_noon_s;
	} good[] = {{"2026-03-01T12:00:00Z", 0},
	            {"2026-03-01 12:00", 0},
	            {"2026-03-01t12:00:00.9z", 0},
	            {"2026-03-01T13:30:00+01:30", 0},
	            {"2026-03-01 07:00:00-05", 0},
	            {"2026-03-01", 43200},
	            {"now", 0},
	            {"90m", 5400},
	            {"24h", 86400},
	            {"7d", 604800}};
	static const char *const bad[] = {
		"",           "2026", "2026-02-30",         "2026-03-01T24:00",
		"01/03/2026", "-1h",  "2026-03-01T12:00Zx", "0000-01-01",
		"200000w"};
	char text[TIME_TEXT_SIZE];
	int64_t time_s;

	for (size_t i = 0; i < ARRAY_LENGTH(good); i++) {
		assert_true(time_parse(good[i].text, NOON, &time_s));
		assert_int_equal(time_s, NOON - good[i].before_noon_s);
	}
	for (size_t i = 0; i < ARRAY_LENGTH(bad); i++)
		assert_false(time_parse(bad[i], NOON, &time_s));
	assert_string_equal(time_format_us(NOON * NS_PER_S + 1999, text),
	                    "2026-03-01T12:00:00.000001Z");
	assert_true(time_parse("0026-03-01", NOON, &time_s));
	assert_string_equal(time_format(time_s, text), "0026-03-01T00:00:00Z");
}

TEST(numbers_are_whole_or_refused)
{
	uint64_t number;
	int64_t scaled;
	double real;

	assert_true(number_parse("18446744073709551615", UINT64_MAX, &number) &&
	            number == UINT64_MAX);
	assert_false(number_parse("18446744073709551616", UINT64_MAX, &number));
	assert_false(number_parse("-1", UINT64_MAX, &number) ||
	             number_parse("1,000", 9999, &number));
	assert_true(size_parse("1.5 GiB", &scaled) && scaled == 1610612736);
	assert_true(duration_parse("250ms", &scaled) && scaled == 250);
	assert_false(duration_parse("1e9", &scaled) || real_parse("nan", &real) ||
	             real_parse("1e999", &real));
}

TEST(as_numbers_have_one_spelling_rule)
{
	static const char *const bad[] = {"", "AS", "-1", "1.10", "64,500", "4294967296", "1 2"};
	uint32_t asn;

	assert_true(asn_parse("64500", &asn) && asn == 64500);
	assert_true(asn_parse("as 7", &asn) && asn == 7);
	assert_true(asn_parse("AS4294967295", &asn) && asn == UINT32_MAX);
	for (size_t i = 0; i < ARRAY_LENGTH(bad); i++)
		assert_false(asn_parse(bad[i], &asn));
}

TEST(networks_are_read_in_every_form)
{
	static const char *const good[][3] = {
		{"192.0.2.9", "192.0.2.9", "192.0.2.9"},
		{"192.0.2.9/24", "192.0.2.0", "192.0.2.255"},
		{"192.0.2.9/255.255.255.128", "192.0.2.0", "192.0.2.127"},
		{"192.0.2.9 - 192.0.2.20", "192.0.2.9", "192.0.2.20"},
		{"0.0.0.0/0", "0.0.0.0", "255.255.255.255"},
		{"2001:DB8::1/112", "2001:db8::", "2001:db8::ffff"}};
	static const char *const bad[] = {
		"",           "192.0.2",      "192.0.2.0/",    "192.0.2.0/33",
		"10.0.0.0 8", "192.0.2.1-20", "192.0.2.1-::1", "192.0.2.9-192.0.2.8",
		"::/129",     "/24",          "10.0.0.0/8/8",  "10.0.0.0/10.0.0.9"};
	char text[ADDRESS_TEXT_SIZE];
	struct network network;
	struct error error;

	for (size_t i = 0; i < ARRAY_LENGTH(good); i++) {
		assert_int_equal(network_parse(good[i][0], &network, &error), 0);

		struct address first = address_of_number(network.range.first);
		struct address last = address_of_number(network.range.last);

		assert_string_equal(address_format(&first, text), good[i][1]);
		assert_string_equal(address_format(&last, text), good[i][2]);
	}
	for (size_t i = 0; i < ARRAY_LENGTH(bad); i++)
		assert_int_equal(network_parse(bad[i], &network, &error), -1);
}

TEST(dotted_quads_are_read_as_the_c_library_reads_them)
{
	static const char *const parts[] = {"",    "0",   "00",   "01",         "7", "99",
	                                    "255", "256", "1000", "4294967297", "x"};
	enum { COUNT = ARRAY_LENGTH(parts) };

	for (int i = 0; i < COUNT * COUNT * COUNT * COUNT; i++) {
		char text[64];
		struct address address;
		struct network network;
		struct error error;

		snprintf(text, sizeof(text), "%s.%s.%s.%s", parts[i % COUNT],
		         parts[i / COUNT % COUNT], parts[i / COUNT / COUNT % COUNT],
		         parts[i / COUNT / COUNT / COUNT]);

		bool is_address = address_parse(text, &address);

		assert_int_equal(network_parse(text, &network, &error) == 0, is_address);
		assert_true(!is_address || (network.bits == 32 &&
		                            network.range.first == address_number(&address)));
	}
}

TEST(prefixes_are_24_and_56_bits)
{
	static const char *const cases[][2] = {{"192.0.2.255", "192.0.2.0/24"},
	                                       {"::ffff:192.0.2.1", "192.0.2.0/24"},
	                                       {"0.0.0.0", "0.0.0.0/24"},
	                                       {"2001:DB8:1:2ff::1", "2001:db8:1:200::/56"},
	                                       {"::1", "::/56"}};
	char text[ADDRESS_TEXT_SIZE];
	struct address address;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		assert_true(address_parse(cases[i][0], &address));
		assert_string_equal(prefix_format(prefix_of(&address), text), cases[i][1]);
	}
}

TEST(controls_and_broken_characters_are_defused)
{
	char text[] = "a\033[2J\n\xc2\x9b\xc0\xaf\xed\xa0\x80 \xc3\xa9\xe6\x9d\xb1\xe2";

	utf8_make_printable(text);
	assert_string_equal(text, "a?[2J ?????? \xc3\xa9\xe6\x9d\xb1?");
	assert_int_equal(utf8_width("\xc3\xa9\xe6\x9d\xb1"), 3);
}

TEST(outside_text_stays_text_in_every_format)
{
	static const struct column columns[] = {{"name", COLUMN_TEXT}, {"ms", COLUMN_NUMBER}};
	static const char *const expected[] = {
		[FORMAT_TABLE] = "name          ms\n=a,\"b\\\" c  -1.25\n-              -\n",
		[FORMAT_CSV] = "name,ms\n\"'=a,\"\"b\\\"\" c\",-1.25\n,\n",
		[FORMAT_JSON] =
			"[\n{\"name\": \"=a,\\\"b\\\\\\\" c\", \"ms\": -1.25},\n{\"name\": null, \"ms\": null}\n]\n",
	};

	for (enum format format = FORMAT_TABLE; format <= FORMAT_JSON; format++) {
		struct error error;
		char *text;
		size_t length;
		FILE *out = open_memstream(&text, &length);
		struct table *table = table_new(out, format, columns, 2);

		table_cell(table, "=a,\"b\\\"\nc");
		table_cellf(table, "%.2f", -1.25);
		table_cell(table, NULL);
		table_cell(table, NULL);
		assert_int_equal(table_finish(table, &error), 0);
		fclose(out);
		assert_string_equal(text, expected[format]);
		free(text);
	}
}

TEST(no_formula_reaches_a_spreadsheet_by_a_header_or_a_semicolon)
{
	static const struct column columns[] = {{"id", COLUMN_TEXT}, {"=1+1", COLUMN_NUMBER}};
	struct error error;
	char *text;
	size_t length;
	FILE *out = open_memstream(&text, &length);
	struct table *table = table_new(out, FORMAT_CSV, columns, 2);

	table_cell(table, " +a;=1; \"@b;c");
	table_cell(table, "-1");
	assert_int_equal(table_finish(table, &error), 0);
	fclose(out);
	assert_string_equal(text, "id,'=1+1\n\"' +a;'=1;' \"\"@b;c\",-1\n");
	free(text);
}

TEST(the_map_agrees_with_an_array)
{
	enum { KEYS = 700 };
	uint64_t plain[KEYS] = {0};
	struct map map;

	map_init(&map, sizeof(uint64_t));
	for (uint64_t step = 1; step < 100000; step++) {
		uint64_t key = hash_mix(step) % KEYS;
		uint64_t *value = map_find(&map, key + 1);

		assert_int_equal(value ? *value : 0, plain[key]);
		plain[key] = value && step % 3 ? 0 : step;
		if (plain[key])
			*(uint64_t *)map_get(&map, key + 1) = step;
		else
			map_remove(&map, value);
	}
	map_clear(&map);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(times_are_read_in_every_form),
		cmocka_unit_test(numbers_are_whole_or_refused),
		cmocka_unit_test(as_numbers_have_one_spelling_rule),
		cmocka_unit_test(networks_are_read_in_every_form),
		cmocka_unit_test(dotted_quads_are_read_as_the_c_library_reads_them),
		cmocka_unit_test(prefixes_are_24_and_56_bits),
		cmocka_unit_test(controls_and_broken_characters_are_defused),
		cmocka_unit_test(outside_text_stays_text_in_every_format),
		cmocka_unit_test(no_formula_reaches_a_spreadsheet_by_a_header_or_a_semicolon),
		cmocka_unit_test(the_map_agrees_with_an_array),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
