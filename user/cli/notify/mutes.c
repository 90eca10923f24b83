/* A muted alert is missing from anyrtt.alerts() just as one that has ended. To tell the two apart,
 * the alerts that a receiver was last told of are compared with the events that mute. */
#include "cli/notify/notification.h"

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
		const char *site = alert_text(mute, "site");

		if (allows(mute, alert, "service") && allows(mute, alert, "cause") &&
		    (!*site || concerns_site(alert, site)))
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
