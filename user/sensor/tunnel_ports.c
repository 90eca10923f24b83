#include "sensor/tunnel_ports.h"

#include "base/number.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const struct {
	const char *name;
	const char *keyword;
} kinds[TUNNEL_KINDS] = {
	[TUNNEL_NONE] = {"no tunnel", "none"},  [TUNNEL_IP] = {"IP in IP", NULL},
	[TUNNEL_GRE] = {"GRE", "gre"},          [TUNNEL_VXLAN] = {"VXLAN", "vxlan"},
	[TUNNEL_GENEVE] = {"Geneve", "geneve"}, [TUNNEL_GUE] = {"GUE", "gue"},
	[TUNNEL_MPLS] = {"MPLS", "mpls"},       [TUNNEL_TZSP] = {"TZSP", "tzsp"},
};

/* As IANA lists them, but for Linux's own VXLAN port and TZSP's customary one. */
static const struct {
	uint16_t port;
	enum tunnel_kind kind;
} usual_ports[] = {
	{4754, TUNNEL_GRE},    {4789, TUNNEL_VXLAN}, {4790, TUNNEL_VXLAN}, {6080, TUNNEL_GUE},
	{6081, TUNNEL_GENEVE}, {6635, TUNNEL_MPLS},  {8472, TUNNEL_VXLAN}, {37008, TUNNEL_TZSP},
};

const char *tunnel_name(enum tunnel_kind kind)
{
	return kinds[kind].name;
}

const char *tunnel_keyword(enum tunnel_kind kind)
{
	return kinds[kind].keyword;
}

static void set_kind(struct watched_ports *ports, uint16_t port, enum tunnel_kind kind)
{
	uint8_t *entry = &ports->protocols[NET16(port)];

	*entry %= 1 << TUNNEL_KIND_SHIFT;
	*entry |= kind << TUNNEL_KIND_SHIFT;
}

static bool find_kind(const char *keyword, enum tunnel_kind *kind)
{
	if (strcasecmp(keyword, "fou") == 0)
		keyword = kinds[TUNNEL_GUE].keyword;
	for (*kind = TUNNEL_NONE; *kind < TUNNEL_KINDS; ++*kind) {
		if (kinds[*kind].keyword && strcasecmp(keyword, kinds[*kind].keyword) == 0)
			return true;
	}
	return false;
}

static int add_ports(struct watched_ports *ports, const char *spec, struct error *error)
{
	const char *separators = "=, \t";
	char *words = xstrdup(spec);
	char *rest;
	char *number = strtok_r(words, separators, &rest);
	int result = 0;

	do {
		const char *keyword = number ? strtok_r(NULL, separators, &rest) : NULL;
		enum tunnel_kind kind;
		uint64_t port;

		if (!keyword || !number_parse(number, UINT16_MAX, &port) || port == 0)
			result =
				fail(error, "'%s' is not a UDP port and a kind, such as 9000=vxlan",
			             spec);
		else if (!find_kind(keyword, &kind))
			result = fail(error,
			              "'%s' is no kind of tunnel; choose vxlan, geneve, gue, fou, "
			              "gre, mpls, tzsp or none",
			              keyword);
		else if (kind != TUNNEL_NONE && (ports->protocols[NET16(port)] & WATCH_UDP))
			result = fail(error,
			              "UDP port %s is watched for queries, so it cannot carry "
			              "a tunnel",
			              number);
		else
			set_kind(ports, port, kind);
	} while (result == 0 && (number = strtok_r(NULL, separators, &rest)));
	free(words);
	return result;
}

int tunnel_ports_parse(struct watched_ports *ports, const struct string_list *specs,
                       struct error *error)
{
	for (size_t i = 0; i < ARRAY_LENGTH(usual_ports); i++)
		set_kind(ports, usual_ports[i].port, usual_ports[i].kind);
	for (size_t i = 0; i < specs->count; i++) {
		if (add_ports(ports, specs->items[i], error) < 0)
			return -1;
	}
	return 0;
}

int tunnel_port_check(const char *spec, struct error *error)
{
	struct watched_ports *ports = xcalloc(1, sizeof(*ports));
	int result = add_ports(ports, spec, error);

	free(ports);
	return result;
}
