#include "vantage/reply.h"

#include <ctype.h>
#include <ldns/ldns.h>

enum { OPTION_NSID = 3 };

static bool is_printable(uint8_t byte)
{
	return byte >= ' ' && byte <= '~';
}

void identity_append(char identity[IDENTITY_SIZE], const uint8_t *bytes, size_t length)
{
	size_t end = strlen(identity);

	if (end > 0 && length > 0 && end < IDENTITY_SIZE - 1)
		identity[end++] = ' ';
	for (size_t i = 0; i < length && end < IDENTITY_SIZE - sizeof("\\255"); i++) {
		if (is_printable(bytes[i]))
			identity[end++] = (char)bytes[i];
		else
			end += snprintf(identity + end, sizeof("\\255"), "\\%03u", bytes[i]);
	}
	identity[end] = '\0';
	if (identity[strspn(identity, " ")] == '\0')
		identity[0] = '\0';
}

static bool starts_with(const char *text, const char *start)
{
	return strncmp(text, start, strlen(start)) == 0;
}

static void copy_name(char *out, size_t size, const char *name)
{
	size_t length = strlen(name);

	snprintf(out, size, "%.*s", (int)(length - (length > 1 && name[length - 1] == '.')), name);
}

void reply_set_question(struct reply *reply, const char *name, bool is_chaos)
{
	copy_name(reply->name, sizeof(reply->name), name);
	for (char *at = reply->name; *at; at++)
		*at = (char)tolower((unsigned char)*at);
	name = reply->name;
	if (is_chaos)
		reply->question = starts_with(name, "version.") || starts_with(name, "authors.")
		                          ? QUESTION_OTHER
		                          : QUESTION_CHAOS;
	else if (strstr(name, "._ns-diagnostics") || starts_with(name, "hostname.") ||
	         starts_with(name, "id.server") || starts_with(name, "identity."))
		reply->question = QUESTION_NODE_ID;
	else
		reply->question = QUESTION_TEXT;
}

static void read_question(const ldns_rr *question, struct reply *reply)
{
	char *name = ldns_rdf2str(ldns_rr_owner(question));

	reply_set_question(reply, name ? name : "",
	                   ldns_rr_get_class(question) == LDNS_RR_CLASS_CH);
	if (ldns_rr_get_type(question) != LDNS_RR_TYPE_TXT)
		reply->question = QUESTION_OTHER;
	free(name);
}

/* Servers shuffle a set of records, so the least text stands for it. */
static void read_texts(const ldns_rr_list *answers, struct reply *reply)
{
	for (size_t i = 0; i < ldns_rr_list_rr_count(answers); i++) {
		const ldns_rr *record = ldns_rr_list_rr(answers, i);
		char text[IDENTITY_SIZE] = "";

		if (ldns_rr_get_type(record) != LDNS_RR_TYPE_TXT)
			continue;
		for (size_t j = 0; j < ldns_rr_rd_count(record); j++) {
			const ldns_rdf *string = ldns_rr_rdf(record, j);

			if (ldns_rdf_size(string) > 0)
				identity_append(text, ldns_rdf_data(string) + 1,
				                ldns_rdf_size(string) - 1);
		}
		if (*text && (!*reply->text || strcmp(text, reply->text) < 0))
			memcpy(reply->text, text, sizeof(text));
	}
}

static void read_alias(const ldns_rr *record, struct reply *reply)
{
	if (ldns_rr_get_type(record) != LDNS_RR_TYPE_CNAME || ldns_rr_rd_count(record) == 0)
		return;

	char *name = ldns_rdf2str(ldns_rr_rdf(record, 0));

	copy_name(reply->text, sizeof(reply->text), name ? name : "");
	free(name);
}

static void keep_nsid(const uint8_t *bytes, size_t length, char nsid[IDENTITY_SIZE])
{
	size_t printable = 0;

	while (printable < length && is_printable(bytes[printable]))
		printable++;
	if (printable == length) {
		identity_append(nsid, bytes, length);
		return;
	}
	for (size_t i = 0; i < length && 2 * i + 2 < IDENTITY_SIZE; i++)
		snprintf(nsid + 2 * i, 3, "%02x", bytes[i]);
}

static void read_nsid(const ldns_rdf *options, struct reply *reply)
{
	const uint8_t *at = ldns_rdf_data(options);

	for (size_t left = ldns_rdf_size(options); left >= 4;) {
		size_t length = ldns_read_uint16(at + 2);

		if (length > left - 4)
			return;
		if (ldns_read_uint16(at) == OPTION_NSID) {
			keep_nsid(at + 4, length, reply->nsid);
			return;
		}
		at += 4 + length;
		left -= 4 + length;
	}
}

bool reply_parse(const uint8_t *wire, size_t length, struct reply *reply)
{
	ldns_pkt *packet;

	*reply = (struct reply){0};
	if (ldns_wire2pkt(&packet, wire, length) != LDNS_STATUS_OK)
		return false;

	const ldns_rr_list *answers = ldns_pkt_answer(packet);

	reply->rcode = ldns_pkt_get_rcode(packet);
	reply->answers = ldns_rr_list_rr_count(answers);
	reply->is_authoritative = ldns_pkt_aa(packet);
	reply->offers_recursion = ldns_pkt_ra(packet);
	if (ldns_rr_list_rr_count(ldns_pkt_question(packet)) > 0)
		read_question(ldns_rr_list_rr(ldns_pkt_question(packet), 0), reply);
	if (reply->question != QUESTION_OTHER)
		read_texts(answers, reply);
	if (reply->question >= QUESTION_NODE_ID && !*reply->text && reply->answers > 0)
		read_alias(ldns_rr_list_rr(answers, 0), reply);
	if (ldns_pkt_edns_data(packet))
		read_nsid(ldns_pkt_edns_data(packet), reply);
	ldns_pkt_free(packet);
	return true;
}
