/* A route is the traffic of one AS and country that arrives by one neighbour. Its key and its lot
 * are stored, and schema/definitions/store/routes.sql has the same arithmetic. */
#pragma once

#include <stdint.h>

/* A row of this many fits half a page of the database. */
enum { MAX_ROUTES = 128 };

enum { ROUTE_NEIGHBOUR_BITS = 21, ROUTE_COUNTRY_BITS = 10, LETTERS = 26 };
enum { LAST_COUNTRY_NUMBER = LETTERS * LETTERS };

/* A batch numbers its neighbours from 1, and the database gives each an id of its own. */
enum { LAST_NEIGHBOUR_NUMBER = 2047 };

/* The AS, the country's number and the neighbour, from the highest bits down. */
typedef uint64_t route_t;

struct route {
	route_t key;
	uint64_t queries;
	uint32_t samples;
	uint32_t retransmitted;
	uint32_t unfinished;
	uint32_t rtt_us; /* if it has samples: its prefixes' medians, weighed by their queries */
};

/* 0 stands for an unknown country, 1 for AA and 676 for ZZ. */
static inline uint32_t country_number(const char country[2])
{
	uint32_t first = (uint8_t)(country[0] - 'A');
	uint32_t second = (uint8_t)(country[1] - 'A');

	return first < LETTERS && second < LETTERS ? 1 + LETTERS * first + second : 0;
}

static inline route_t route_of(uint32_t asn, uint32_t country, uint32_t neighbour)
{
	return ((route_t)asn << ROUTE_COUNTRY_BITS | country) << ROUTE_NEIGHBOUR_BITS | neighbour;
}

static inline uint32_t route_asn(route_t route)
{
	return route >> (ROUTE_COUNTRY_BITS + ROUTE_NEIGHBOUR_BITS);
}

static inline uint32_t route_country(route_t route)
{
	return route >> ROUTE_NEIGHBOUR_BITS & ((1U << ROUTE_COUNTRY_BITS) - 1);
}

static inline uint32_t route_neighbour(route_t route)
{
	return route & ((1U << ROUTE_NEIGHBOUR_BITS) - 1);
}

/* A number in (0, 1] that is fixed for an AS and a country. A linear hash modulo a prime is enough
 * for priority sampling (Thorup, STOC 2013), and SQL computes it without overflow. The factors are
 * the prime times the fractions of the golden ratio and of the root of 2, which spread runs of
 * numbers evenly. */
static inline double route_lot(route_t route)
{
	const uint64_t prime = 2147483647;
	uint64_t sum = route_asn(route) * 1327217885ULL + route_country(route) * 889516852ULL;

	return (double)((sum + prime / 2) % prime + 1) / (double)prime;
}
