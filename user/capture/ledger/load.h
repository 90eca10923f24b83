/* Loads captures into the database: one batch for each hour of each server, with its entries in
 * the ledger. */
#pragma once

#include "capture/pass.h"
#include "store/database.h"

int load_captures(struct reading *reading, struct database *database, struct error *error);
