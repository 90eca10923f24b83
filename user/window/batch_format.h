/* What the writer and the reader of batches agree on, beyond the rows. */
#pragma once

#define BATCH_MAGIC "anyrtt batch\n"

enum { BATCH_MAGIC_SIZE = sizeof(BATCH_MAGIC) - 1, BATCH_CHECKSUM_SIZE = 4, MARK_RANK_BITS = 5 };
