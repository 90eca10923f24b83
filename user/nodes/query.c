#include "nodes/query.h"

#include "base/clock.h"
#include "base/random.h"

#include <errno.h>
#include <ldns/ldns.h>
#include <unistd.h>

int query_check_name(const char *name, struct error *error)
{
	ldns_rdf *parsed = ldns_dname_new_frm_str(name);
	bool is_plain = true;

	for (const char *at = name; *at; at++)
		is_plain &= *at > ' ' && *at <= '~';
	if (!parsed || !is_plain)
		error_set(error, "'%.80s' is not a domain name in ASCII", name);
	ldns_rdf_deep_free(parsed);
	return parsed && is_plain ? 0 : -1;
}

void query_make(struct query *query, enum query_kind kind, const char *name)
{
	static const uint8_t empty_nsid[] = {0, 3, 0, 0};
	static const ldns_rr_type types[] = {LDNS_RR_TYPE_TXT, LDNS_RR_TYPE_SOA, LDNS_RR_TYPE_A,
	                                     LDNS_RR_TYPE_TXT};
	ldns_rdf *owner = ldns_dname_new_frm_str(name);
	size_t name_size = ldns_rdf_size(owner);
	ldns_pkt *packet = ldns_pkt_query_new(
		owner, types[kind], kind == QUERY_CHAOS_TEXT ? LDNS_RR_CLASS_CH : LDNS_RR_CLASS_IN,
		kind >= QUERY_RECURSIVE_ADDRESS ? LDNS_RD : 0);
	uint8_t *wire;

	if (kind == QUERY_NSID) {
		ldns_pkt_set_edns_udp_size(packet, 1232);
		ldns_pkt_set_edns_data(packet,
		                       ldns_rdf_new_frm_data(LDNS_RDF_TYPE_UNKNOWN,
		                                             sizeof(empty_nsid), empty_nsid));
	}
	ldns_pkt_set_id(packet, (uint16_t)random_u64());
	if (ldns_pkt2wire(&wire, packet, &query->length) != LDNS_STATUS_OK)
		abort(); /* only without memory */
	memcpy(query->wire, wire, query->length);
	query->question_end = DNS_HEADER_SIZE + name_size + 4;
	free(wire);
	ldns_pkt_free(packet);
}

bool query_is_answered_by(const struct query *query, const uint8_t *wire, size_t length)
{
	if (length < DNS_HEADER_SIZE || memcmp(wire, query->wire, 2) != 0 || !LDNS_QR_WIRE(wire))
		return false;
	for (size_t i = DNS_HEADER_SIZE; i < query->question_end && LDNS_QDCOUNT(wire) > 0; i++) {
		if (i >= length || tolower(wire[i]) != tolower(query->wire[i]))
			return false;
	}
	return true;
}

int query_socket(int family, const struct address *source, struct error *error)
{
	int fd = socket(family == 4 ? AF_INET : AF_INET6, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	char text[ADDRESS_TEXT_SIZE];

	if (fd < 0)
		return fail(error, "cannot open an IPv%d socket: %s", family, strerror(errno));
	if (!source)
		return fd;

	union endpoint local = endpoint_at(source, 0);

	if (bind(fd, &local.any, sizeof(local)) == 0)
		return fd;
	error_set(error, "cannot send from %s: %s", address_format(source, text), strerror(errno));
	close(fd);
	return -1;
}

json_t *line_start(const char *vantage, const char *target)
{
	char time[TIME_TEXT_SIZE];

	return json_pack("{s:s, s:i, s:s, s:s, s:s}", "type", OWN_RECORD_TYPE, "version",
	                 OWN_RECORD_VERSION, "time", time_format(clock_utc_ns() / NS_PER_S, time),
	                 "vantage", vantage, "target", target);
}

void line_set_text(json_t *line, const char *key, const char *text)
{
	json_object_set_new(line, key, *text ? json_string(text) : json_null());
}

void line_set_address(json_t *line, const char *key, const struct address *address)
{
	char text[ADDRESS_TEXT_SIZE];

	line_set_text(line, key, address ? address_format(address, text) : "");
}

void line_set_ms(json_t *line, const char *key, int64_t ns)
{
	int64_t us = ns / NS_PER_US;

	json_object_set_new(line, key, ns > 0 ? json_real((double)us / 1000) : json_null());
}

int line_finish(json_t *line, FILE *out, struct error *error)
{
	flockfile(out);

	bool failed = json_dumpf(line, out, JSON_COMPACT | JSON_REAL_PRECISION(9)) < 0 ||
	              fputc('\n', out) == EOF || fflush(out) != 0;

	funlockfile(out);
	json_decref(line);
	if (failed)
		return fail(error, "cannot write the output: %s", strerror(errno));
	return 0;
}
