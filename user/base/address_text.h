/* Addresses and networks as people and other tools write them. */
#pragma once

#include "base/address.h"
#include "base/error.h"

typedef unsigned __int128 address_number_t;

struct address_range {
	address_number_t first;
	address_number_t last;
};

/* IPv4 has the numbers of ::ffff:0:0/96. */
#define V4_FIRST_NUMBER ((address_number_t)0xffff00000000)
#define V4_LAST_NUMBER ((address_number_t)0xffffffffffff)

enum network_form { NETWORK_ADDRESS, NETWORK_PREFIX, NETWORK_RANGE };

struct network {
	struct address_range range;
	enum network_form form;
	int bits;   /* 32 or 128, as it was written */
	int length; /* of a prefix; otherwise `bits` */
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

/* An address, PREFIX/LENGTH, PREFIX/NETMASK or FIRST-LAST. Host bits are cleared. */
int network_parse(const char *text, struct network *network, struct error *error);
/* Completes a bare address by the next cell: a prefix length, a netmask or a last address. */
int network_extend(struct network *network, const char *text, struct error *error);
/* Both ends as decimal numbers. */
bool network_from_numbers(const char *first, const char *last, struct network *network);

/* Whether it was surely meant as an address, right or not: unlike a date, a time or a decimal. */
bool starts_with_address(const char *text);
/* The first word that was, before any comment; or NULL. */
const char *find_address(const char *text);
/* Whether it may have been meant as one, and so is no title. */
bool looks_like_address(const char *text);
