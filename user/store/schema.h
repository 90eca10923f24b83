/* The schema that is compiled in, and how a database compares with it. */
#pragma once

#include "store/database.h"

/* The number of the last migration. */
int schema_version(void);

struct migration_outcome {
	int version_before; /* 0: there was no schema */
	bool changed;
};

/* Brings the database up to date in one transaction. Safe to repeat and to race. */
int schema_migrate(struct database *database, struct migration_outcome *outcome,
                   struct error *error);

/* Migrates, and then moves the large tables to the workers of Citus. Returns 1, or 0 if they were
 * there already, or -1. */
int schema_distribute(struct database *database, int shards, struct error *error);

/* Returns the database's version, or -1 if this program cannot submit batches to it. */
int schema_check_for_writing(struct database *database, struct error *error);

/* Fails unless the views and functions of this release are there. */
int schema_check_for_reading(struct database *database, struct error *error);
