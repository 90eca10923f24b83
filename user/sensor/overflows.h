/* What the programs had no room for in a ring or the table, summed by server address. */
#pragma once

#include "sensor/drain.h"

void overflows_open(struct programs *programs);

/* These keep a place for an address, so that a flood of others cannot take it: until the services
 * are released, or until the next drain but one. */
void overflows_reserve_for_service(struct programs *programs, const struct address *server);
void overflows_release_services(struct programs *programs);
void overflows_reserve_for_now(struct programs *programs, const struct address *server);

/* Hands over what has found no room since the last call. */
void drain_overflows(struct programs *programs, struct observer observer);

/* Hands over by how much a tally of the kernel has grown. Returns whether it has. */
bool hand_over_answers(struct observer observer, const struct address *server,
                       const struct answer_tally *total, struct answer_tally *taken);
