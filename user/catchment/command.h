/* The subcommands of anyrtt catchment. */
#pragma once

#include "base/buffer.h"
#include "base/memory.h"

/* Writes the names as an array parameter of a statement. */
void catchment_add_names(struct buffer *out, const struct string_list *items);

int catchment_main(int argc, char **argv);
int catchment_probe_main(int argc, char **argv);
int catchment_import_main(int argc, char **argv);
int catchment_list_main(int argc, char **argv);
int catchment_remove_main(int argc, char **argv);
int catchment_show_main(int argc, char **argv);
int catchment_diff_main(int argc, char **argv);
int catchment_divided_main(int argc, char **argv);
int catchment_load_main(int argc, char **argv);
int catchment_compare_main(int argc, char **argv);
