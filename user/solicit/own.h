/* Tells the programs which addresses are this host's, and at which of them they may answer. */
#pragma once

#include "sensor/programs.h"
#include "window/services.h"

/* They answer at the services' addresses or, if none is named, at those of the host's interfaces.
 * Returns false if the list could not be made whole. */
bool own_addresses_update(struct programs *programs, const struct services *services);
