#include "sensor/ports.h"

#include "base/number.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { ENCRYPTED_DNS_PORT = 853 };

static void watch(struct watched_ports *ports, uint16_t port, uint8_t protocols)
{
	if (protocols == 0)
		protocols = port == ENCRYPTED_DNS_PORT ? WATCH_TCP : WATCH_TCP | WATCH_UDP;
	ports->protocols[NET16(port)] |= protocols;
}

static bool add_port(struct watched_ports *ports, char *word)
{
	char *protocol = strchr(word, '/');
	uint8_t protocols = 0;
	uint64_t port;

	if (protocol) {
		*protocol++ = '\0';
		if (strcasecmp(protocol, "tcp") != 0 && strcasecmp(protocol, "udp") != 0)
			return false;
		protocols = strcasecmp(protocol, "tcp") == 0 ? WATCH_TCP : WATCH_UDP;
	}
	if (!number_parse(word, UINT16_MAX, &port) || port == 0)
		return false;
	watch(ports, port, protocols);
	return true;
}

static int add_ports(struct watched_ports *ports, const char *spec, struct error *error)
{
	char *words = xstrdup(spec);
	char *rest;
	char *word = strtok_r(words, ", \t", &rest);
	bool valid = word != NULL;

	for (; word && valid; word = strtok_r(NULL, ", \t", &rest))
		valid = add_port(ports, word);
	free(words);
	return valid ? 0
	             : fail(error, "'%s' is not a port from 1 to 65535, such as 53 or 853/tcp",
	                    spec);
}

int ports_parse(struct watched_ports *ports, const struct string_list *specs, struct error *error)
{
	memset(ports, 0, sizeof(*ports));
	if (specs->count == 0) {
		watch(ports, DNS_PORT, 0);
		watch(ports, ENCRYPTED_DNS_PORT, 0);
	}
	for (size_t i = 0; i < specs->count; i++) {
		if (add_ports(ports, specs->items[i], error) < 0)
			return -1;
	}
	return 0;
}

int port_check(const char *spec, struct error *error)
{
	struct watched_ports *ports = xcalloc(1, sizeof(*ports));
	int result = add_ports(ports, spec, error);

	free(ports);
	return result;
}
