/* A muted alert is missing from anyrtt.alerts() just as one that has ended. To tell the two apart,
 * the alerts that a receiver was last told of are compared with the events that mute. */
#include "cli/notify/notification.h"

#include <stdlib.h>
#include <string.h>

/* As in "site:syd", "server:syd/a" and "neighbour:syd/transit". */
static bool is_cause_at(const char *cause, const char *site)
{
	static const char *const kinds[] = {"site:", "server:", "neighbour:"};

	for (size_t i = 0; i < ARRAY_LENGTH(kinds); i++) {
		if (strncmp(cause, kinds[i], strlen(kinds[i])) != 0)
			continue;

		const char *place = cause + strlen(kinds[i]);

		if (strncmp(place, site, strlen(site)) == 0)
			return place[strlen(site)] == '\0' || place[strlen(site)] == '/';
	}
	return false;
}

static bool concerns_site(const json_t *alert, const char *site)
{
	const json_t *ases = json_object_get(alert, "top_ases");

	for (size_t i = 0; i < json_array_size(ases); i++) {
		if (strcmp(alert_text(json_array_get(ases, i), "from_site"), site) == 0)
			return true;
	}
	return strcmp(alert_text(alert, "site"), site) == 0 ||
	       is_cause_at(alert_text(alert, "cause"), site);
}

static bool is_session(const json_t *mute, const char *site, const char *neighbour)
{
	const char *named_site = alert_text(mute, "site");

	return strcmp(alert_text(mute, "neighbour"), neighbour) == 0 &&
	       (!*named_site || strcmp(named_site, site) == 0);
}

static bool blames_session(const json_t *mute, const char *cause)
{
	static const char kind[] = "neighbour:";
	const char *slash = strrchr(cause, '/');

	if (strncmp(cause, kind, strlen(kind)) != 0 || !slash)
		return false;

	const char *start = cause + strlen(kind);
	char *site = xasprintf("%.*s", (int)(slash - start), start);
	bool is_blamed = is_session(mute, site, slash + 1);

	free(site);
	return is_blamed;
}

/* As anyrtt_store.sessions_in() has it. */
static bool concerns_session(const json_t *alert, const json_t *mute)
{
	const json_t *top_as = json_array_get(json_object_get(alert, "top_ases"), 0);
	const char *cause = alert_text(alert, "cause"), *site = alert_text(alert, "site");
	const char *from_site = alert_text(top_as, "from_site");
	bool blames_clients = strncmp(cause, "as:", strlen("as:")) == 0 ||
	                      strncmp(cause, "country:", strlen("country:")) == 0;

	return blames_session(mute, cause) ||
	       is_session(mute, *from_site ? from_site : site,
	                  alert_text(top_as, "from_neighbour")) ||
	       (blames_clients && is_session(mute, site, alert_text(top_as, "neighbour")));
}

static bool concerns_place(const json_t *alert, const json_t *mute)
{
	const char *site = alert_text(mute, "site");

	if (*alert_text(mute, "neighbour"))
		return concerns_session(alert, mute);
	return !*site || concerns_site(alert, site);
}

static bool allows(const json_t *mute, const json_t *alert, const char *key)
{
	const char *named = alert_text(mute, key);

	return !*named || strcmp(named, alert_text(alert, key)) == 0;
}

const json_t *mute_of_alert(const json_t *mutes, const json_t *alert)
{
	if (strcmp(alert_text(alert, "kind"), CHECK_FAILED) == 0)
		return NULL;
	for (size_t i = 0; i < json_array_size(mutes); i++) {
		const json_t *mute = json_array_get(mutes, i);

		if (allows(mute, alert, "service") && allows(mute, alert, "cause") &&
		    concerns_place(alert, mute))
			return mute;
	}
	return NULL;
}

const json_t *mute_of_incident(const json_t *mutes, const json_t *incident)
{
	const json_t *mute = NULL;

	for (size_t i = 0; i < json_array_size(incident) && !mute; i++)
		mute = mute_of_alert(mutes, json_array_get(incident, i));
	return mute;
}
