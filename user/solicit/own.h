/* Tells the programs where they may answer: which addresses are this host's, and which frames are
 * meant for it on a link that can take an answer back. */
#pragma once

#include "sensor/host.h"
#include "sensor/interfaces.h"

/* Returns false if the addresses could not all be listed. With `warns` it logs each link on which
 * nothing is solicited. */
bool own_update(struct programs *programs, const struct host *host,
                const struct interfaces *interfaces, bool warns);
