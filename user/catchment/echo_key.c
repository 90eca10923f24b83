#include "catchment/echo_key.h"

#include "base/clock.h"
#include "base/random.h"
#include "input/text.h"

#include <sodium.h>
#include <stddef.h>
#include <stdio.h>
#include <sys/stat.h>

#define KEY_HINT "make one with: openssl rand -hex 32"

enum { SHORTEST_KEY = 16, MOST_LINES = 10000, SIGNED_SIZE = offsetof(struct echo_data, mac) };

static int read_secret(struct echo_key *key, struct text *text, const char *path,
                       struct error *error)
{
	bool is_found = false;
	char *line;
	int result;

	while ((result = text_next_line(text, &line, error)) > 0) {
		size_t length = strlen(line);

		if (text_line_number(text) > MOST_LINES)
			return text_fail(text, error, "a key file has %d lines at most",
			                 MOST_LINES);
		if (length == 0 || line[0] == '#')
			continue;
		if (is_found)
			return text_fail(text, error, "a key is one line, and this is a second");
		if (length < SHORTEST_KEY)
			return text_fail(text, error,
			                 "a key needs %d characters or more; " KEY_HINT,
			                 SHORTEST_KEY);
		crypto_generichash(key->secret, sizeof(key->secret), (const uint8_t *)line, length,
		                   NULL, 0);
		sodium_memzero(line, length);
		is_found = true;
	}
	return result == 0 && !is_found ? fail(error, "%s holds no key; " KEY_HINT, path) : result;
}

static uint64_t namespace_number(const char *path)
{
	struct stat status;

	return stat(path, &status) == 0 ? status.st_ino : 0;
}

/* Not by the boot id, which the daemon's systemd unit hides. */
static void identify_server(struct echo_key *key)
{
	struct {
		char machine[40];
		uint64_t network;
		uint64_t time;
	} server = {"", namespace_number("/proc/self/ns/net"),
	            namespace_number("/proc/self/ns/time")};
	FILE *machine = fopen("/etc/machine-id", "re");
	uint32_t digest[4];

	if (machine) {
		(void)!fread(server.machine, 1, sizeof(server.machine), machine);
		fclose(machine);
	}
	key->knows_server = server.network != 0;
	if (!key->knows_server)
		random_fill(&server, sizeof(server));
	crypto_generichash((uint8_t *)digest, sizeof(digest), (const uint8_t *)&server,
	                   sizeof(server), key->secret, sizeof(key->secret));
	key->this_server = digest[0];
	key->clock_offset_us = digest[1];
}

int echo_key_load(struct echo_key *key, const char *path, struct error *error)
{
	if (sodium_init() < 0)
		return fail(error, "cannot start libsodium");

	struct input *input = input_open(path, error);

	if (!input)
		return -1;

	struct text *text = text_open(input);
	int result = read_secret(key, text, path, error);

	text_close(text);
	input_close(input);
	if (result == 0)
		identify_server(key);
	return result;
}

/* SipHash, as a flood of forged replies costs one of these each. */
static void compute_mac(const struct echo_key *key, const struct address *source,
                        const struct echo_data *data, uint8_t mac[ECHO_MAC_SIZE])
{
	uint8_t message[SIGNED_SIZE + sizeof(*source)];
	uint8_t hash[crypto_shorthash_siphashx24_BYTES];

	memcpy(message, data, SIGNED_SIZE);
	memcpy(message + SIGNED_SIZE, source, sizeof(*source));
	crypto_shorthash_siphashx24(hash, message, sizeof(message), key->secret);
	memcpy(mac, hash, ECHO_MAC_SIZE);
}

void echo_sign(const struct echo_key *key, const struct address *source, struct echo_data *data)
{
	compute_mac(key, source, data, data->mac);
}

bool echo_is_authentic(const struct echo_key *key, const struct address *source,
                       const struct echo_data *data)
{
	uint8_t mac[ECHO_MAC_SIZE];

	compute_mac(key, source, data, mac);
	return sodium_memcmp(mac, data->mac, sizeof(mac)) == 0;
}

uint32_t echo_clock_us(const struct echo_key *key, int64_t monotonic_ns)
{
	return (uint32_t)(monotonic_ns / NS_PER_US) + key->clock_offset_us;
}
