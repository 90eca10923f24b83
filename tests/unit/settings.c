/* The settings file, however it is saved. */
#include "input/settings.h"
#include "tests/unit/unit.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct values {
	char *site;
	char *db;
	struct string_list ports;
	int64_t timeout_ms;
	bool mirror;
};

#define AT(field) offsetof(struct values, field)

static const struct usage usage = {
	.command = "test",
	.options =
		(const struct option_spec[]){
			{"site", OPTION_TEXT, AT(site), "NAME", .help = ""},
			{"db", OPTION_TEXT, AT(db), "CONNINFO", .help = ""},
			{"port", OPTION_LIST, AT(ports), "N", .help = ""},
			{"time-out", OPTION_DURATION, AT(timeout_ms), "TIME", .fallback = "3s",
                         .maximum = "30s"},
			{"mirror", OPTION_FLAG, AT(mirror), .help = ""},
			{0},
		},
};

/* Returns the values in one line, or the error. */
static const char *outcome(const char *bytes, size_t length, char *flag)
{
	static struct error error;
	struct values values = {0};
	struct options options = {.usage = &usage, .values = &values};
	int fd = memfd_create("settings", 0);
	char *path = xasprintf("/proc/self/fd/%d", fd);

	assert_int_equal(write(fd, bytes, length), length);
	assert_int_equal(options_parse(&options, flag ? 2 : 1, (char *[]){"test", flag}, &error),
	                 0);
	if (settings_read(&options, path, &error) == 0) {
		options_apply_defaults(&options);
		error_set(&error, "%s|%s|%zu|%ld|%d", values.site, values.db ? values.db : "",
		          values.ports.count, (long)values.timeout_ms, values.mirror);
	}
	options_free(&options);
	free(path);
	close(fd);
	return error.text;
}

static const char *outcome_of(const char *text)
{
	return outcome(text, strlen(text), NULL);
}

#define CLEAN \
	"site = a#b\ndb = host=x password='p ;q'\nport = 53\nport = 853\ntime-out = 2s\nmirror = yes\n"
#define RESULT "a#b|host=x password='p ;q'|2|2000|1"

TEST(every_way_of_writing_it_reads_alike)
{
	static const char *const files[] = {
		CLEAN,
		"\xef\xbb\xbf" CLEAN,
		"Settings of the Amsterdam servers\n\n" CLEAN,
		"[anyrttd]\r\n\r\n  SITE=\"a#b\"  # quoted\r\n\tdb: host=x password='p ;q' ; comment\r\n"
		"port\xc2\xa0"
		"53\r\n--port\t853\r\nTime_Out = 2000ms\r\nmirror",
	};
	char wide[2 * sizeof(CLEAN)] = "\xff\xfe";

	for (size_t i = 0; i < ARRAY_LENGTH(files); i++)
		assert_string_equal(outcome_of(files[i]), RESULT);
	for (size_t i = 0; CLEAN[i]; i++)
		wide[2 + 2 * i] = CLEAN[i];
	assert_string_equal(outcome(wide, sizeof(wide), NULL), RESULT);
}

TEST(a_flag_overrides_the_file_and_replaces_its_list)
{
	assert_contains(outcome(CLEAN, strlen(CLEAN), "--port=5353"), "|1|2000|");
	assert_contains(outcome(CLEAN, strlen(CLEAN), "--mirror=no"), "|2000|0");
}

TEST(a_mistake_names_its_line_and_cause)
{
	static const char *const cases[][2] = {
		{"\n# x\nsit = a\n", ":3: unknown setting 'sit'; did you mean 'site'?"},
		{"site = a\ntime-out = 1h\n", ":2: time-out: 1h is too large; the most is 30s"},
		{"prot 192.0.2.0/24\n", ":1: expected 'key = value'"},
		{"site = 192.0.2.1 ; 192.0.2.2 ; why\n", "192.0.2.1 ; 192.0.2.2|"},
		{"site =\n", ":1: site has no value"},
		{"mirror = perhaps\n", ":1: mirror: 'perhaps' is neither yes nor no"},
		{"site = a\nsecret words\n", ":2: expected 'key = value'"},
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
		assert_contains(outcome_of(cases[i][0]), cases[i][1]);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_way_of_writing_it_reads_alike),
		cmocka_unit_test(a_flag_overrides_the_file_and_replaces_its_list),
		cmocka_unit_test(a_mistake_names_its_line_and_cause),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
