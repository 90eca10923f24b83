/* What the files of `anyrtt read` share. */
#pragma once

#include "base/table.h"
#include "capture/pass.h"

#define GROUPING_CHOICES "sample|service|as|prefix|neighbour"
enum grouping { BY_SAMPLE, BY_SERVICE, BY_AS, BY_PREFIX, BY_NEIGHBOUR };

int read_main(int argc, char **argv);

/* read_print.c */
int read_print(struct reading *reading, enum grouping by, enum format format, struct error *error);
