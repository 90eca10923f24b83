/* The JSON objects of a file, one at a time, however they are framed: in an array, one on each
 * line, back to back, or in a wrapper under "results", "objects" or probe numbers. */
#pragma once

#include "input/input.h"

#include <jansson.h>

enum { RECORD_LIMIT_MIB = 4 };

/* Starts zeroed. */
struct record_tally {
	uint64_t good;
	uint64_t bad;
	struct error first_bad; /* "FILE:LINE: cause" */
};

/* Returns -1 with the cause if the record is of no use. */
typedef int record_fn(const json_t *record, void *context, struct error *error);

/* A bad record is counted and skipped. It fails only if the file cannot be read, or is past a
 * limit. */
int records_read(struct input *input, record_fn *take, void *context, struct record_tally *tally,
                 struct error *error);

/* A member as text, or "". */
const char *record_text(const json_t *object, const char *key);
/* A member as a number, which old firmware writes in quotes; or NAN. */
double record_number(const json_t *object, const char *key);
/* A member as a whole number from 1 to UINT32_MAX, or 0. */
uint32_t record_id(const json_t *object, const char *key);
