#include "catchment/echo_key.h"

#include "base/clock.h"
#include "base/random.h"
#include "input/text.h"

#include <sodium.h>
#include <stddef.h>
#include <stdio.h>
#include <sys/stat.h>

#define KEY_HINT "make one with: openssl rand -hex 32"

enum { SHORTEST_KEY = 16, SIGNED_SIZE = offsetof(struct echo_data, mac) };

/* The secret is all zeros until its line is read. */
static int take_secret(char *line, unsigned long number, void *context, struct error *error)
{
	struct echo_key *key = context;
	size_t length = strlen(line);

	(void)number;
	if (length == 0 || line[0] == '#')
		return 0;
	if (!sodium_is_zero(key->secret, sizeof(key->secret)))
		return fail(error, "a key is one line, and this is a second");
	if (length < SHORTEST_KEY)
		return fail(error, "a key needs %d characters or more; " KEY_HINT, SHORTEST_KEY);
	crypto_generichash(key->secret, sizeof(key->secret), (const uint8_t *)line, length, NULL,
	                   0);
	sodium_memzero(line, length);
	return 0;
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
	sodium_memzero(key->secret, sizeof(key->secret));
	if (text_read_short_file(path, take_secret, key, error) < 0)
		return -1;
	if (sodium_is_zero(key->secret, sizeof(key->secret)))
		return fail(error, "%s holds no key; " KEY_HINT, path);
	identify_server(key);
	return 0;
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
