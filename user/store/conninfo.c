/* Connection strings, handled so that no part of a password reaches a message. */
#include "base/memory.h"
#include "store/database.h"

#include <string.h>

/* libpq takes anything else as the name of a database. */
static bool needs_parsing(const char *conninfo)
{
	return strchr(conninfo, '=') || strstr(conninfo, "://") || strpbrk(conninfo, ":@");
}

static const char *value_of(const PQconninfoOption *options, const char *keyword)
{
	for (; options && options->keyword; options++) {
		if (strcmp(options->keyword, keyword) == 0 && options->val)
			return options->val;
	}
	return "";
}

/* An unescaped '@' or '/' in a URI's password moves the rest of it into the host, port or name. */
static bool has_spilled_password(const char *conninfo, const PQconninfoOption *options)
{
	const char *host = value_of(options, "host");
	const char *port = value_of(options, "port");

	return port[strspn(port, "0123456789, ")] != '\0' ||
	       (strstr(conninfo, "://") &&
	        ((*host && strchr(host + 1, '@')) || strchr(value_of(options, "dbname"), '@')));
}

int conninfo_check(const char *conninfo, struct error *error)
{
	if (!needs_parsing(conninfo))
		return 0;

	PQconninfoOption *options = PQconninfoParse(conninfo, NULL);
	bool is_sound = options && !has_spilled_password(conninfo, options);

	PQconninfoFree(options);
	if (is_sound)
		return 0;
	return fail(error,
	            "not a valid connection string (not shown, as it may hold a password); write "
	            "'host=HOST dbname=NAME user=ROLE' or postgresql://ROLE@HOST/NAME");
}

char *conninfo_describe(const char *conninfo)
{
	if (!needs_parsing(conninfo))
		return xstrdup(*conninfo ? conninfo : "libpq's default");

	PQconninfoOption *options = PQconninfoParse(conninfo, NULL);
	const char *user = value_of(options, "user");
	const char *host = *value_of(options, "host") ? value_of(options, "host")
	                                              : value_of(options, "hostaddr");
	const char *name = *value_of(options, "dbname") ? value_of(options, "dbname")
	                                                : value_of(options, "service");
	char *description = xasprintf("%s%s%s%s%s", user, *user ? "@" : "", host,
	                              *host && *name ? "/" : "", name);

	PQconninfoFree(options);
	return description;
}
