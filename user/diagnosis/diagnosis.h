/* Finds out why the sensor does not see the traffic, and says so in one sentence with the remedy.
 * docs/reference/diagnoses.md has the rules. */
#pragma once

#include "sensor/drain.h"
#include "sensor/host.h"
#include "sensor/interfaces.h"
#include "window/windows.h"

/* What it points to must last until the next diagnosis_configure(). */
struct setup {
	const struct host *host;
	const struct string_list *interface_names;
	const struct services *services;
	bool mirror;
	bool opens_tunnels;
};

/* For --check: logs a warning for all that is wrong or doubtful without any traffic. */
void diagnosis_check(const struct setup *setup);
/* For the start: logs what is only doubtful, and that no traffic could ever show. */
void diagnosis_hint(const struct setup *setup);

struct diagnosis;

struct diagnosis *diagnosis_new(struct programs *programs, const struct interfaces *interfaces);
/* Judges the new setup at once. What was found under the old one has to be found again. */
void diagnosis_configure(struct diagnosis *diagnosis, const struct setup *setup,
                         const struct windows *windows);

/* Takes every sample before the windows do, and returns whether it is to be left out. */
bool diagnosis_times_a_proxy(struct diagnosis *diagnosis, struct asmap *asmap,
                             const struct observation *sample);
/* Sees every observation, after the windows have. It reads only a few in each second. */
void diagnosis_observe(struct diagnosis *diagnosis, const struct observation *observations,
                       size_t count);
/* Once a second. Logs each problem that appears or clears. */
void diagnosis_review(struct diagnosis *diagnosis);

/* One of every kind, whether it holds or not. The list lasts as long as the diagnosis. */
const struct problem_list *diagnosis_problems(const struct diagnosis *diagnosis);
/* Whether queries have lately arrived, and none was answered. */
bool diagnosis_sees_outage(const struct diagnosis *diagnosis);
/* Hands over a count of no answers for each address whose answers leave from another. */
void diagnosis_report_misanswered(struct diagnosis *diagnosis, struct observer observer);
/* Tells the windows whose UDP queries are hidden in the current minute. */
void diagnosis_report_hidden(const struct diagnosis *diagnosis, struct windows *windows);
/* The same, once all of the minute is in the windows. */
void diagnosis_end_minute(const struct diagnosis *diagnosis, struct windows *windows);
/* Whether a problem holds by which one direction of some traffic is unseen. */
bool diagnosis_misses_a_direction(const struct diagnosis *diagnosis);
