/* The kernel's copies of sets of prefixes. */
#pragma once

#include "base/prefix_set.h"
#include "sensor/programs.h"

/* Tells the programs which addresses are this host's. Fails if there are too many. */
bool tries_set_own_addresses(struct programs *programs, const struct prefix_set *addresses);

/* Tells them the service of each address. The prefixes' values number the services from 0. */
void tries_set_services(struct programs *programs, const struct prefix_set *prefixes);
