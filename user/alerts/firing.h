/* Asks the database which alerts fire, prints them, and passes them on. */
#pragma once

#include "cli/cli.h"
#include "cli/notify/notify.h"

/* As the options give them. */
struct alert_check {
	int64_t at;
	int64_t timeout_ms;
	struct receivers receivers;
	int format;
	char *db;
};

enum check_status alerts_check(const struct alert_check *check);
