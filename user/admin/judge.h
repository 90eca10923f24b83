/* anyrtt db judge: stores the judgement of each minute, and records the incidents. */
#pragma once

#include "store/database.h"

/* Judges up to `until`, or with NULL up to now, in at most `most_rounds` transactions of a few
 * seconds each. Long work logs its progress. */
int judge_database(struct database *database, const char *until, int most_rounds,
                   struct error *error);
