/* What the two kinds of probe share: queries, sockets and the lines that they write. */
#pragma once

#include "base/endpoint.h"
#include "vantage/result.h"

enum { QUERY_SIZE = 512, REPLY_SIZE = 4096, DNS_HEADER_SIZE = 12, DNS_PORT = 53 };

enum query_kind {
	QUERY_CHAOS_TEXT,
	QUERY_NSID,
	QUERY_RECURSIVE_ADDRESS,
	QUERY_RECURSIVE_TEXT,
};

struct query {
	uint8_t wire[QUERY_SIZE];
	size_t length;
	size_t question_end;
};

/* For option tables. */
int query_check_name(const char *name, struct error *error);
/* The name has passed the check. The query gets a random id. */
void query_make(struct query *query, enum query_kind kind, const char *name);
/* Whether a message is a reply with the query's id, and its question if it has any. */
bool query_is_answered_by(const struct query *query, const uint8_t *wire, size_t length);

/* A UDP socket of the family 4 or 6, bound to `source` if that is not NULL. */
int query_socket(int family, const struct address *source, struct error *error);

json_t *line_start(const char *vantage, const char *target);
/* Each sets null where there is nothing to say. */
void line_set_text(json_t *line, const char *key, const char *text);
void line_set_address(json_t *line, const char *key, const struct address *address);
void line_set_ms(json_t *line, const char *key, int64_t ns);
/* Writes the line in one piece, and frees it. */
int line_finish(json_t *line, FILE *out, struct error *error);
