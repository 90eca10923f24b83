/* Phrases for people, and which chat service a host belongs to. */
#include "cli/notify/notification.h"
#include "cli/phrase.h"
#include "tests/unit/unit.h"

#include <math.h>

/* From `date -u -d 2026-03-01T12:00:00Z +%s`. */
#define NOON 1772366400

#define assert_phrase(phrase, expected) assert_string_equal((phrase).text, expected)

TEST(numbers_keep_about_three_digits)
{
	assert_phrase(phrase_ms(0.0421), "0.042");
	assert_phrase(phrase_ms(18.24), "18.2");
	assert_phrase(phrase_ms(99.96), "100");
	assert_phrase(phrase_ms(NAN), "-");
	assert_phrase(phrase_quantity(0.0312), "0.031");
	assert_phrase(phrase_quantity(999.7), "1k");
	assert_phrase(phrase_quantity(1555200000), "1.56G");
	assert_phrase(phrase_count(1, "AS", "ASes"), "1 AS");
	assert_phrase(phrase_count(142000, "AS", "ASes"), "142,000 ASes");
}

TEST(a_share_is_all_or_nothing_only_if_it_is)
{
	assert_phrase(phrase_share(0), "0%");
	assert_phrase(phrase_share(0.0001), "<0.1%");
	assert_phrase(phrase_share(0.9999), "99.9%");
	assert_phrase(phrase_share(1), "100%");
}

TEST(times_are_as_short_as_they_can_be)
{
	assert_phrase(phrase_duration(3590), "1 h");
	assert_phrase(phrase_duration(7500), "2 h 5 min");
	assert_phrase(phrase_duration(604800), "7 days");
	assert_phrase(phrase_duration(25765200), "298 days");
	assert_phrase(phrase_span(NOON, NOON + 3600), "1 Mar 2026, 12:00 to 13:00 UTC");
	assert_phrase(phrase_span(NOON - 86400, NOON),
	              "28 Feb 2026, 12:00 to 1 Mar 2026, 12:00 UTC");
}

TEST(a_chat_service_is_known_by_its_domain)
{
	assert_int_equal(chat_format_of_host("Hooks.Slack.com"), NOTIFY_SLACK);
	assert_int_equal(chat_format_of_host("ptb.discord.com"), NOTIFY_DISCORD);
	assert_int_equal(chat_format_of_host("a.b.environment.api.powerplatform.com"),
	                 NOTIFY_TEAMS);
	assert_int_equal(chat_format_of_host("chat.googleapis.com"), NOTIFY_GOOGLE_CHAT);
	assert_int_equal(chat_format_of_host("api.telegram.org"), NOTIFY_TELEGRAM);
	assert_int_equal(chat_format_of_host("ntfy.sh"), NOTIFY_NTFY);
	assert_int_equal(chat_format_of_host("events.pagerduty.com"), NOTIFY_PAGERDUTY);
	assert_int_equal(chat_format_of_host("events.eu.pagerduty.com"), NOTIFY_PAGERDUTY);
	assert_int_equal(chat_format_of_host("notdiscord.com"), NOTIFY_JSON);
	assert_int_equal(chat_format_of_host("discord.com.example"), NOTIFY_JSON);
	assert_int_equal(chat_format_of_host("x"), NOTIFY_JSON);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(numbers_keep_about_three_digits),
		cmocka_unit_test(a_share_is_all_or_nothing_only_if_it_is),
		cmocka_unit_test(times_are_as_short_as_they_can_be),
		cmocka_unit_test(a_chat_service_is_known_by_its_domain),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
