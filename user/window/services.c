#include "window/services.h"

#include "base/utf8.h"

#include <stdio.h>
#include <stdlib.h>

int name_check(const char *name, struct error *error)
{
	size_t length = strlen(name);

	if (length == 0 || length > MAX_NAME_LENGTH)
		return fail(error, "a name must have 1 to %d bytes", MAX_NAME_LENGTH);
	if (!utf8_is_printable(name))
		return fail(error, "the name '%s' is not printable UTF-8", name);
	if (name[0] == ' ' || name[length - 1] == ' ')
		return fail(error, "the name '%s' starts or ends with a space", name);
	return 0;
}

static int compare_addresses(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct address));
}

const char *services_find(const struct services *services, const struct address *address)
{
	if (services->count == 0)
		return NULL;

	const struct service_address *found = bsearch(address, services->addresses, services->count,
	                                              sizeof(*found), compare_addresses);

	return found ? found->name : NULL;
}

static int add_address(struct services *services, const char *name, char *text, struct error *error)
{
	struct service_address added = {0};
	char *length = strchr(text, '/');

	if (length && strcmp(length, strchr(text, ':') ? "/128" : "/32") != 0)
		return fail(error, "'%s' is a prefix; list the service's addresses one by one",
		            text);
	if (length)
		*length = '\0';
	if (!address_parse(text, &added.address))
		return fail(error, "'%s' is not an IPv4 or IPv6 address", text);

	const char *owner = services_find(services, &added.address);

	if (owner && strcmp(owner, name) != 0)
		return fail(error, "%s is in both '%s' and '%s'; an address has one service", text,
		            owner, name);
	if (owner)
		return 0;
	if (services->count == MAX_SERVICE_ADDRESSES)
		return fail(error, "services may have at most %d addresses in all",
		            MAX_SERVICE_ADDRESSES);
	snprintf(added.name, sizeof(added.name), "%s", name);
	services->addresses =
		xreallocarray(services->addresses, services->count + 1, sizeof(added));
	services->addresses[services->count++] = added;
	qsort(services->addresses, services->count, sizeof(added), compare_addresses);
	return 0;
}

static int add_service(struct services *services, char *spec, struct error *error)
{
	static const char separators[] = ",; \t";
	char *addresses = strrchr(spec, '=');
	char *rest;

	if (!addresses || addresses[1 + strspn(addresses + 1, separators)] == '\0')
		return fail(
			error,
			"'%s' is not NAME=ADDRESS[,ADDRESS...], as in ns1=192.0.2.53,2001:db8::53",
			spec);
	for (char *end = addresses++; end >= spec && strchr("= \t", *end); end--)
		*end = '\0';
	if (name_check(spec, error) < 0)
		return -1;
	for (char *text = strtok_r(addresses, separators, &rest); text;
	     text = strtok_r(NULL, separators, &rest)) {
		if (add_address(services, spec, text, error) < 0)
			return -1;
	}
	return 0;
}

int services_parse(struct services *services, const struct string_list *specs, struct error *error)
{
	int result = 0;

	*services = (struct services){0};
	for (size_t i = 0; i < specs->count && result == 0; i++) {
		char *spec = xstrdup(specs->items[i]);

		result = add_service(services, spec, error);
		free(spec);
	}
	if (result < 0)
		services_free(services);
	return result;
}

void services_free(struct services *services)
{
	free(services->addresses);
	*services = (struct services){0};
}

int service_check(const char *spec, struct error *error)
{
	struct services services;
	int result = services_parse(&services, &(struct string_list){(char **)&spec, 1}, error);

	services_free(&services);
	return result;
}
