/* Where each vantage point goes in a what-if, and on what evidence. */
#pragma once

#include "optimal/drains.h"

/* The strongest first. */
enum basis {
	BASIS_DRAIN,     /* where its AS went from its country, in the last drain */
	BASIS_MOVE,      /* another site at which it has asked this service */
	BASIS_AS,        /* where its AS went from other countries */
	BASIS_NEIGHBOUR, /* where the other clients of its neighbour went */
	BASIS_FASTEST,   /* of the sites that it is known to reach */
	BASIS_NONE,
	BASIS_STAYS,
	BASES
};

struct destination {
	uint32_t site; /* NOT_FOUND if unknown */
	float rtt_ms;  /* NAN if unknown */
	enum basis basis;
};

/* Returns one for each vantage point. The caller frees them. */
struct destination *forecast(const struct matrix *matrix, const struct withdrawal *withdrawal,
                             const struct drains *drains);

const char *basis_name(enum basis basis);
