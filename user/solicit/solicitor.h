/* Decides which prefixes get a truncated answer. A prefix has one permit at a time, and gets the
 * next only when the handshake has come or is overdue, so no limit can be overshot. */
#pragma once

#include "sensor/host.h"
#include "sensor/interfaces.h"
#include "sensor/permits.h"
#include "solicit/exempt.h"
#include "window/windows.h"

#define SOLICIT_CHOICES "off|dry-run|on"
enum solicit_mode { SOLICIT_OFF, SOLICIT_DRY_RUN, SOLICIT_ON };

/* What it points to must last until the next solicitor_configure(). */
struct solicitor_config {
	enum solicit_mode mode;
	int64_t min_queries;
	int64_t wanted_samples;
	struct solicit_limits limits;
	const struct prefix_set *exempt;
	const struct host *host;
	const struct interfaces *interfaces;
	struct windows *windows;
};

struct solicitor_status {
	enum solicit_mode mode;
	struct solicit_counts counts;
	uint64_t permits;
	uint64_t left_alone;
};

struct solicitor;

/* `folder` keeps the history across restarts. It does nothing until it is configured. */
struct solicitor *solicitor_new(struct programs *programs, int folder);
void solicitor_configure(struct solicitor *solicitor, const struct solicitor_config *config);

/* Sees every observation, after the windows have. */
void solicitor_observe(struct solicitor *solicitor, const struct observation *observations,
                       size_t count);
/* Once a second; soliciting stops by itself a few seconds after the last call. It pauses while
 * the sensor misses handshakes, as those would give no sample. */
void solicitor_review(struct solicitor *solicitor, bool misses_handshakes);
/* After the last observations. */
void solicitor_stop(struct solicitor *solicitor);

struct solicitor_status solicitor_status(const struct solicitor *solicitor);
