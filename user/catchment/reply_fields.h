/* The columns of other tools' output, by name, and what their cells mean. */
#pragma once

#include "catchment/reply_file.h"

enum reply_field {
	FIELD_SITE,
	FIELD_FROM,
	FIELD_TO,
	FIELD_PROBE_FROM,
	FIELD_PROBE_TO,
	FIELD_SENDER,
	FIELD_ORIGIN,
	FIELD_TIME,
	FIELD_RTT,
	FIELD_ASN,
	FIELD_COUNTRY,
	REPLY_FIELDS
};

/* In any letter case, with spaces or dashes for underscores. REPLY_FIELDS if it is none. */
enum reply_field reply_field_named(const char *heading);

/* A field is NULL where the file has no such column. */
int reply_from_fields(const char *const fields[REPLY_FIELDS], struct file_reply *reply,
                      struct error *error);
