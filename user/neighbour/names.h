/* The neighbours that the operator has named, from "NAME=MATCH[,MATCH...]", from tables and from
 * the member lists of exchanges. */
#pragma once

#include "base/memory.h"
#include "base/name_index.h"
#include "input/input.h"
#include "neighbour/match.h"
#include "window/neighbour.h"

enum { MAX_MATCHES = 20000 };

#define NEIGHBOUR_VALUE "NAME=MATCH[,MATCH...]"
#define NEIGHBOUR_HELP                                                                               \
	"a BGP neighbour, told by its MAC address, its router's IP address, interface:DEV, vlan:N, " \
	"tunnel:ADDR or dscp:N; as:N adds its AS number"
#define NEIGHBOURS_HELP \
	"a table of neighbours with the columns name, match and asn, or an exchange's IX-F member list"

/* All zeros is valid, and names none. */
struct neighbour_names {
	struct neighbour_list list;
	struct match *matches;
	size_t match_count;
};

int neighbour_names_load(struct neighbour_names *names, const struct string_list *specs,
                         const struct string_list *files, struct error *error);
void neighbour_names_free(struct neighbour_names *names);
/* Whether both give the same numbers to the same neighbours, however they tell them. */
bool neighbour_names_agree(const struct neighbour_names *a, const struct neighbour_names *b);

/* For option tables. */
int neighbour_spec_check(const char *spec, struct error *error);

/* The rest is for the readers of this folder. */

struct naming {
	struct neighbour_names *names;
	size_t neighbour_capacity;
	size_t match_capacity;
	struct name_index numbers;
	struct name_index owners; /* of the operator's own matches, by their text */
};

/* Returns the name's number, or -1. */
int naming_add(struct naming *naming, const char *name, struct error *error);
int naming_add_match(struct naming *naming, int neighbour, struct match match, struct error *error);
int naming_add_asn(struct naming *naming, int neighbour, uint32_t asn, struct error *error);
/* Matches and AS numbers, with blanks, commas or semicolons between them. Those without a label are
 * of this kind; with MATCH_KINDS their form tells. */
int naming_add_words(struct naming *naming, int neighbour, enum match_kind kind, const char *words,
                     struct error *error);

/* table.c */
int neighbour_table_read(struct naming *naming, struct input *input, struct error *error);

/* member_list.c */
bool is_member_list(struct input *input);
int member_list_read(struct naming *naming, struct input *input, struct error *error);
