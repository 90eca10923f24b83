/* anyrtt nodes list --check: what is wrong now, as a Nagios plugin says it. */
#pragma once

#include "cli/notify/notify.h"
#include "vantage/sources.h"

#define EXPECT_CHOICES "listed|seen"
enum expectation { EXPECT_LISTED, EXPECT_SEEN };

struct watch_request {
	const struct sources_values *sources;
	const struct string_list *paths;
	struct receivers receivers;
	enum expectation expectation;
	enum format format;
};

enum check_status watch_nodes(const struct watch_request *request);
