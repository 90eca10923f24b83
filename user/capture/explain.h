/* Says, after a pass over one server's files, what it left out and why. */
#pragma once

#include "capture/files/catalogue.h"
#include "capture/matcher.h"
#include "sensor/syn_proxy.h"

/* With `explains_no_sample`, that includes why there is no sample, if so. */
void explain_pass(const struct capture_stream *stream, const struct matcher *matcher,
                  bool explains_no_sample);

/* Warns of a SYN proxy, if one was found. `consequence` says what became of its samples. */
void explain_syn_proxy(const struct syn_proxy *proxy, const char *consequence);
