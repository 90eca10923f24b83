/* Turns the rows of a batch into rows of the staging table. */
#pragma once

#include "window/batch.h"

extern const char staging_copy_statement[];

void staging_add_row(struct buffer *out, const struct batch_row *row);
