#include "window/services.h"

#include "base/name_index.h"
#include "base/utf8.h"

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

const char *services_find(const struct services *services, const struct address *address)
{
	const struct prefix_entry *found = prefix_set_find(&services->prefixes, address);

	return found ? services->names[found->value] : NULL;
}

static int add_prefix(struct services *services, uint32_t service, const char *text,
                      struct error *error)
{
	struct address_range range;

	if (prefix_range_parse(text, &range, error) < 0)
		return -1;
	if (services->prefixes.count == MAX_SERVICE_PREFIXES)
		return fail(error, "services may have at most %d addresses and prefixes in all",
		            MAX_SERVICE_PREFIXES);
	prefix_set_add(&services->prefixes, range, service);
	return 0;
}

static int add_service(struct services *services, struct name_index *names, char *spec,
                       struct error *error)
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

	uint32_t service = name_index_add(names, spec);

	if (service == MAX_SERVICES)
		return fail(error, "at most %d services can be named", MAX_SERVICES);
	for (char *text = strtok_r(addresses, separators, &rest); text;
	     text = strtok_r(NULL, separators, &rest)) {
		if (add_prefix(services, service, text, error) < 0)
			return -1;
	}
	return 0;
}

static int check_one_service_each(const struct services *services, struct error *error)
{
	const struct prefix_entry *entries = services->prefixes.entries;
	char text[ADDRESS_TEXT_SIZE];

	for (size_t i = 1; i < services->prefixes.count; i++) {
		if (memcmp(&entries[i].range, &entries[i - 1].range, sizeof(entries[i].range)) == 0)
			return fail(error,
			            "%s is in both '%s' and '%s'; an address has one service",
			            prefix_range_format(&entries[i].range, text),
			            services->names[entries[i - 1].value],
			            services->names[entries[i].value]);
	}
	return 0;
}

int services_parse(struct services *services, const struct string_list *specs, struct error *error)
{
	struct name_index names;
	int result = 0;

	*services = (struct services){0};
	name_index_init(&names, 0, false);
	for (size_t i = 0; i < specs->count && result == 0; i++) {
		char *spec = xstrdup(specs->items[i]);

		result = add_service(services, &names, spec, error);
		free(spec);
	}
	services->names = xcalloc(names.count + 1, sizeof(*services->names));
	for (; services->count < names.count; services->count++)
		services->names[services->count] = xstrdup(names.names[services->count]);
	name_index_free(&names);
	prefix_set_finish(&services->prefixes);
	if (result == 0)
		result = check_one_service_each(services, error);
	if (result < 0)
		services_free(services);
	return result;
}

void services_free(struct services *services)
{
	for (size_t i = 0; i < services->count; i++)
		free(services->names[i]);
	free(services->names);
	prefix_set_free(&services->prefixes);
	*services = (struct services){0};
}

int service_check(const char *spec, struct error *error)
{
	struct services services;
	int result = services_parse(&services, &(struct string_list){(char **)&spec, 1}, error);

	services_free(&services);
	return result;
}
