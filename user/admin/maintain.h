/* Retention, roll-ups and statistics. Every step is a transaction of its own, so it runs beside
 * ingest and may be stopped at any point. */
#pragma once

#include "cli/query.h"

/* Ends by printing what each table keeps. */
int maintain_database(struct database *database, enum format format, struct error *error);
