/* What a DNS reply says of the server that sent it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { IDENTITY_SIZE = 1024, DNS_NAME_SIZE = 256 };

enum question {
	QUESTION_OTHER,
	QUESTION_TEXT,    /* IN TXT of a name that may or may not hold an identity */
	QUESTION_NODE_ID, /* IN TXT of a name that by convention does */
	QUESTION_CHAOS,   /* CH TXT, but not for a version */
};

struct reply {
	int rcode;
	unsigned answers;
	bool is_authoritative;
	bool offers_recursion;
	enum question question;
	char name[DNS_NAME_SIZE]; /* of the question: lower case, without the last dot */
	char text[IDENTITY_SIZE]; /* the TXT answer to a question for text, or else its CNAME */
	char nsid[IDENTITY_SIZE]; /* in hexadecimal unless it is printable */
};

/* Also reads a query. Returns false if the bytes are no DNS message. */
bool reply_parse(const uint8_t *wire, size_t length, struct reply *reply);

/* Sets `name` and `question`. */
void reply_set_question(struct reply *reply, const char *name, bool is_chaos);

/* Appends one string of a TXT record, after a space. Bytes outside ASCII become \ddd. */
void identity_append(char identity[IDENTITY_SIZE], const uint8_t *bytes, size_t length);
