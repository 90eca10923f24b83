/* Addresses and networks in the cells of hitlists, block lists and other tools' output. */
#pragma once

#include "base/address.h"
#include "base/error.h"

typedef unsigned __int128 address_number_t;

struct address_range {
	address_number_t first;
	address_number_t last;
};

static inline address_number_t address_number(const struct address *address)
{
	return (address_number_t)be64toh(address->halves[0]) << 64 | be64toh(address->halves[1]);
}

struct address address_of_number(address_number_t number);

/* False for multicast, broadcast and unspecified addresses. */
bool address_is_host(const struct address *address);
int address_parse_host(const char *text, struct address *address, struct error *error);

/* In the usual notation, or as the decimal number of an address from 1.0.0.0 up. */
bool address_parse_cell(const char *cell, struct address *address);
/* An address, PREFIX/LENGTH or FIRST-LAST. */
bool range_parse(const char *cell, struct address_range *range);

/* Whether the text was probably meant as an address, right or not, and so is no title. */
bool looks_like_address(const char *text);
