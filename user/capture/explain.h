/* Says, after a pass over one server's files, what it left out and why. */
#pragma once

#include "capture/files/catalogue.h"
#include "capture/matcher.h"

/* With `explains_no_sample`, that includes why there is no sample, if so. */
void explain_pass(const struct capture_stream *stream, const struct matcher *matcher,
                  bool explains_no_sample);
