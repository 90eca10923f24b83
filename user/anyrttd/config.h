/* The daemon's settings, from its flags and its settings file. */
#pragma once

#include "base/options.h"
#include "bpf/roles.h"
#include "neighbour/names.h"
#include "solicit/solicitor.h"
#include "window/services.h"

struct config {
	char *file;
	struct string_list interfaces;
	char *site;
	char *server;
	struct string_list service_specs;
	struct string_list port_specs;
	struct string_list tunnel_source_specs;
	struct string_list tunnel_port_specs;
	struct string_list ignored_client_specs;
	struct string_list neighbour_specs;
	struct string_list neighbour_files;
	struct string_list asn;
	char *db;
	char *state_dir;
	int hook;
	int tc_mode;
	bool mirror;
	char *user;
	char *metrics;
	int64_t max_handshakes;
	int64_t handshake_timeout_ms;
	int64_t max_prefixes;
	int64_t max_ases;
	int64_t ring_size;
	int64_t spool_size;
	int solicit;
	int64_t solicit_min_queries;
	int64_t solicit_samples;
	struct solicit_limits solicit_limits;
	struct string_list solicit_exempt_specs;
	char *catchment_key_file;
	int64_t catchment_timeout_ms;
	bool check;
	bool detach;
	bool version;

	/* What follows from the above. */
	struct options options;
	struct services services;
	struct neighbour_names neighbours;
	struct prefix_set tunnel_sources;
	struct prefix_set ignored_clients;
	struct prefix_set solicit_exempt;
	struct watched_ports ports;
};

/* With --help or --version, nothing else is read. */
struct config *config_load(int argc, char **argv, struct error *error);
void config_free(struct config *config);

/* The site as it is shown: the host's name unless one is set. */
const char *config_site(const struct config *config);

/* Whether the two differ in the setting of that name. */
bool config_differs(const struct config *a, const struct config *b, const char *name);
