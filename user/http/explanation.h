/* What a server says when it refuses a request, made fit for a message. */
#pragma once

#include "http/http.h"

/* Reduces the body in place to one short line, without what it repeats of the request's secrets. */
const char *http_explanation(char *body, const struct http_request *request);
