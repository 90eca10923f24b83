#include "reports/arguments.h"

#include "base/number.h"
#include "cli/cli.h"

#include <stdlib.h>
#include <string.h>

#define INVALID_PARAMETER_VALUE "22023"
#define INSUFFICIENT_PRIVILEGE "42501"

int as_check(const char *text, struct error *error)
{
	uint32_t asn;
	const char *rest = asn_scan(text, &asn);

	if (!rest || *rest != '\0')
		return fail(error, "give an AS number, such as 64496 or AS64496");
	return 0;
}

int family_check(const char *text, struct error *error)
{
	if (strcmp(text, "4") != 0 && strcmp(text, "6") != 0)
		return fail(error, "give 4 or 6");
	return 0;
}

int neighbour_check(const char *text, struct error *error)
{
	const char *slash = strrchr(text, '/');

	if (!slash)
		return name_check(text, error);

	char *site = xasprintf("%.*s", (int)(slash - text), text);
	int result = name_check(site, error) < 0 ? -1 : name_check(slash + 1, error);

	free(site);
	return result;
}

const char *as_digits(const char *text)
{
	return text ? text + strcspn(text, "0123456789") : NULL;
}

static char *as_array(const struct string_list *list, bool is_of_ases)
{
	struct buffer array = {0};

	if (list->count == 0)
		return NULL;
	for (size_t i = 0; i < list->count; i++) {
		const char *item = is_of_ases ? as_digits(list->items[i]) : list->items[i];

		buffer_printf(&array, "%c\"", i == 0 ? '{' : ',');
		for (; *item; item++)
			buffer_printf(&array, "%s%c", strchr("\"\\", *item) ? "\\" : "", *item);
		buffer_printf(&array, "\"");
	}
	buffer_printf(&array, "}");
	return buffer_text(&array);
}

char *names_as_array(const struct string_list *names)
{
	return as_array(names, false);
}

char *ases_as_array(const struct string_list *ases)
{
	return as_array(ases, true);
}

const char *time_or_null(int64_t utc_s, char text[TIME_TEXT_SIZE])
{
	if (utc_s == TIME_NOT_GIVEN)
		return NULL;
	return time_format(utc_s, text);
}

bool was_denied(const struct database *database)
{
	return strcmp(database->sqlstate, INSUFFICIENT_PRIVILEGE) == 0;
}

PGresult *read_rows(struct database *database, const char *sql, struct parameters parameters,
                    struct error *error)
{
	PGresult *result = database_query(database, sql, parameters, error);
	const char *role = PQuser(database->connection);

	if (!result && was_denied(database))
		error_set(error, "role %s may not read; allow it with: anyrtt db grant %s --reader",
		          role, role);
	return result;
}

int finish_command(struct database *database, int outcome, const struct error *error)
{
	bool is_mistake = strcmp(database->sqlstate, INVALID_PARAMETER_VALUE) == 0;

	database_close(database);
	if (outcome >= 0)
		return EXIT_SUCCESS;
	if (is_mistake)
		return cli_usage_error("%s", error->text);
	return cli_failure(error);
}
