/* Lookups against a naive search, and against libloc for its own format. */
#include "asmap/asmap.h"
#include "base/buffer.h"
#include "base/map.h"
#include "http/http.h"

#include <libloc/libloc.h>

#include <libloc/database.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#undef fail
#include <cmocka.h>

#define LIBLOC_PATH "/usr/share/libloc-location/location.db"

/* The random tables cover 16 prefixes, of 256 steps each: addresses, or /64s for IPv6. */
enum { STEPS = 4096, PREFIX_STEPS = 256, TABLES = 3, ROW_LIMIT = 30 };

struct planted {
	int first, count, table;
	uint32_t asn;
};

static uint64_t draw(void)
{
	static uint64_t counter;

	return hash_mix(++counter);
}

/* The steps straddle a boundary of the index. */
static struct address address_at(int family, int step)
{
	if (family == 4)
		return address_from_v4(htobe32(0x0a010000 - STEPS / 2 + step));
	return (struct address){.halves = {htobe64(0xfd01000000000000 - STEPS / 2 + step)}};
}

static int add_file(struct string_list *paths, const void *data, size_t length)
{
	int fd = memfd_create("table", 0);
	char path[32];

	assert_int_equal(write(fd, data, length), length);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	string_list_add(paths, path);
	return fd;
}

static struct asmap *open_planted(int family, struct planted *rows, int count)
{
	struct string_list paths = {0};
	struct error error = {""};
	int fds[TABLES];

	for (int table = 0; table < TABLES; table++) {
		struct buffer file = {0};

		for (int i = table; i < count; i += TABLES) {
			int host_bits = draw() % 12, size = 1 << host_bits;
			char text[ADDRESS_TEXT_SIZE];

			rows[i] = (struct planted){draw() % STEPS & -size, size, table,
			                           1 + draw() % 2};

			struct address first = address_at(family, rows[i].first);

			buffer_printf(&file, "%s/%d %u\n", address_format(&first, text),
			              (family == 4 ? 32 : 64) - host_bits, rows[i].asn);
		}
		fds[table] = add_file(&paths, file.data, file.length);
		buffer_free(&file);
	}

	struct asmap *map = asmap_open(&paths, &error);

	assert_string_equal(error.text, "");
	for (int table = 0; table < TABLES; table++)
		close(fds[table]);
	string_list_free(&paths);
	return map;
}

static uint32_t naive(const struct planted *rows, int count, int step)
{
	struct planted best = {.count = 2 * STEPS};

	for (const struct planted *row = rows; row < rows + count; row++) {
		bool is_better = row->count < best.count ||
		                 (row->count == best.count && row->table < best.table);

		if (step >= row->first && step < row->first + row->count && is_better)
			best = *row;
	}
	return best.asn;
}

static void answers_and_whole_prefix_match_a_naive_search(void **state)
{
	(void)state;
	for (int round = 0; round < 60; round++) {
		int family = round % 2 ? 4 : 6, count = TABLES + draw() % (ROW_LIMIT - TABLES);
		struct planted rows[ROW_LIMIT];
		struct asmap *map = open_planted(family, rows, count);

		for (int start = 0; start < STEPS; start += PREFIX_STEPS) {
			bool is_uniform = true;

			for (int step = start; step < start + PREFIX_STEPS; step++)
				is_uniform &= naive(rows, count, step) == naive(rows, count, start);
			for (int step = start; step < start + PREFIX_STEPS; step++) {
				struct address address = address_at(family, step);
				struct as_answer answer;

				asmap_lookup(map, &address, &answer);
				assert_int_equal(answer.asn, naive(rows, count, step));
				assert_int_equal(answer.whole_prefix, is_uniform);
			}
		}
		asmap_close(map);
	}
}

static void expect_lookup(struct asmap *map, const char *text, uint32_t asn, bool whole_prefix)
{
	struct address address;
	struct as_answer answer;

	assert_true(address_parse(text, &address));
	asmap_lookup(map, &address, &answer);
	assert_int_equal(answer.asn, asn);
	assert_int_equal(answer.whole_prefix, whole_prefix);
}

static void ranges_may_overlap_and_reach_the_last_address(void **state)
{
	static const char table[] = "10.0.0.0 10.0.1.9 1\n10.0.1.5 10.0.9.255 2\n0.0.0.0/24 3\n"
				    "255.255.255.0/24 4\nffff::/16 5\n";
	struct string_list paths = {0};
	struct error error;
	int fd = add_file(&paths, table, strlen(table));
	struct asmap *map = asmap_open(&paths, &error);

	(void)state;
	expect_lookup(map, "10.0.0.9", 1, true);
	expect_lookup(map, "10.0.1.4", 1, false);
	expect_lookup(map, "10.0.1.5", 2, false);
	expect_lookup(map, "10.0.2.0", 2, true);
	expect_lookup(map, "0.0.0.0", 3, true);
	expect_lookup(map, "255.255.255.255", 4, true);
	expect_lookup(map, "ffff:ffff:ffff:ffff:ffff:ffff:ffff:ffff", 5, true);
	expect_lookup(map, "::", 0, true);
	asmap_close(map);
	string_list_free(&paths);
	close(fd);
}

static void open_map_outlives_its_file(void **state)
{
	struct string_list paths = {0};
	struct error error;
	FILE *original = fopen(LIBLOC_PATH, "re");

	(void)state;
	assert_non_null(original);

	off_t size = lseek(fileno(original), 0, SEEK_END);
	void *data = mmap(NULL, size, PROT_READ, MAP_PRIVATE, fileno(original), 0);
	int fd = add_file(&paths, data, size);
	uint64_t fingerprint = asmap_fingerprint(&paths);
	struct asmap *map = asmap_open(&paths, &error);

	assert_int_equal(asmap_fingerprint(&paths), fingerprint);
	assert_int_equal(ftruncate(fd, 0), 0);
	assert_int_not_equal(asmap_fingerprint(&paths), fingerprint);
	expect_lookup(map, "193.0.14.129", 25152, true); /* K-root */
	asmap_close(map);
	string_list_free(&paths);
	munmap(data, size);
	fclose(original);
	close(fd);
}

static bool compare_with_libloc(struct asmap *map, struct loc_database *database,
                                struct address address)
{
	struct loc_network *network = NULL;
	struct loc_as *as = NULL;
	struct as_answer answer, neighbour;

	asmap_lookup(map, &address, &answer);
	if (loc_database_lookup(database, (struct in6_addr *)&address, &network) != 0 || !network) {
		assert_int_equal(answer.asn, 0);
		return false;
	}

	const char *country = loc_network_get_country_code(network);

	if (loc_network_get_asn(network) != 0)
		assert_int_equal(answer.asn, loc_network_get_asn(network));
	if (*country && strcmp(country, "ZZ") != 0)
		assert_string_equal(answer.country, country);
	loc_network_unref(network);
	if (answer.asn && loc_database_get_as(database, &as, answer.asn) == 0 && as) {
		const char *name = loc_as_get_name(as);

		if (name && *name > ' ')
			assert_int_equal(*asmap_name(map, answer.asn), *name);
		loc_as_unref(as);
	}
	address.bytes[address_is_v4(&address) ? 15 : 7] = (uint8_t)draw();
	asmap_lookup(map, &address, &neighbour);
	assert_true(!answer.whole_prefix || neighbour.asn == answer.asn);
	return answer.asn != 0;
}

static void libloc_agrees(void **state)
{
	struct string_list paths = {(char *[]){LIBLOC_PATH}, 1};
	struct loc_database *database;
	struct loc_ctx *context;
	struct error error;
	struct asmap *map = asmap_open(&paths, &error);
	FILE *file = fopen(LIBLOC_PATH, "re");
	int v4_found = 0, v6_found = 0;

	(void)state;
	assert_non_null(map);
	assert_int_equal(loc_new(&context), 0);
	assert_int_equal(loc_database_new(context, &database, file), 0);
	for (int i = 0; i < 50000; i++) {
		struct address v6 = {.halves = {htobe64(0x2a00ULL << 48 | draw() >> 12), draw()}};

		v4_found += compare_with_libloc(map, database, address_from_v4((uint32_t)draw()));
		v6_found += compare_with_libloc(map, database, v6);
	}
	assert_in_range(v4_found, 25000, 50000);
	assert_in_range(v6_found, 1000, 50000);
	loc_database_unref(database);
	loc_unref(context);
	fclose(file);
	asmap_close(map);
}

/* The check only reads the URL's text. */
static void plain_http_is_for_loopback_alone(void **state)
{
	char label[URL_LABEL_SIZE];
	struct error error;

	(void)state;
	assert_int_equal(http_check_download_url("http://[::1]/", &error), 0);
	assert_int_equal(http_check_download_url("HTTP://localhost/", &error), 0);
	assert_int_equal(http_check_download_url("http://127.0.0.1.invalid/", &error), -1);
	assert_int_equal(http_check_download_url("http://127.0.0.1@a.invalid/?t=x", &error), -1);
	assert_string_equal(error.text,
	                    "http://a.invalid: plain HTTP is only for loopback; use https");
	assert_int_equal(http_check_download_url("https://u:p@a.invalid:8/x?t=x", &error), 0);
	http_label("https://u:p@a.invalid:8/x?t=x", label);
	assert_string_equal(label, "https://a.invalid:8");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(answers_and_whole_prefix_match_a_naive_search),
		cmocka_unit_test(ranges_may_overlap_and_reach_the_last_address),
		cmocka_unit_test(open_map_outlives_its_file),
		cmocka_unit_test(libloc_agrees),
		cmocka_unit_test(plain_http_is_for_loopback_alone),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
