/* Services: names for sets of anycast addresses, from "NAME=ADDR[,ADDR...]". */
#pragma once

#include "base/address.h"
#include "base/error.h"
#include "base/memory.h"

enum { MAX_NAME_LENGTH = 100, MAX_SERVICE_ADDRESSES = 512 };

struct service_address {
	struct address address;
	char name[MAX_NAME_LENGTH + 1];
};

/* With no address named, every server address is a service of its own. */
struct services {
	struct service_address *addresses; /* sorted */
	size_t count;
};

int services_parse(struct services *services, const struct string_list *specs, struct error *error);
void services_free(struct services *services);

/* The name of the service with exactly this address, or NULL. */
const char *services_find(const struct services *services, const struct address *address);

/* For option tables: a service as above, and the name of a site, server or service. */
int service_check(const char *spec, struct error *error);
int name_check(const char *name, struct error *error);
