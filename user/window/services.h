/* Services: names for sets of anycast addresses, from "NAME=ADDR[,ADDR...]". An ADDR may be a
 * prefix; where prefixes lie within one another, the longest counts. */
#pragma once

#include "base/memory.h"
#include "base/prefix_set.h"

enum { MAX_NAME_LENGTH = 100, MAX_SERVICES = 2000, MAX_SERVICE_PREFIXES = 20000 };

#define SERVICE_HELP \
	"a service and its addresses or prefixes; once one is named, other addresses are ignored"

/* With none named, every server address is a service of its own. */
struct services {
	char **names;
	size_t count;
	struct prefix_set prefixes; /* each with the place of its name */
};

int services_parse(struct services *services, const struct string_list *specs, struct error *error);
void services_free(struct services *services);

/* The name of the address's service, or NULL. */
const char *services_find(const struct services *services, const struct address *address);

/* For option tables: a service as above, and the name of a site, server or service. */
int service_check(const char *spec, struct error *error);
int name_check(const char *name, struct error *error);
