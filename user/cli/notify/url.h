/* Parts of a receiver's URL, which has passed http_check_url(). The caller frees each text. */
#pragma once

#include <curl/curl.h>

/* "" if the URL has no such part. */
char *url_part(const char *url, CURLUPart part);
/* A NULL `text` removes the part. */
char *url_with(const char *url, CURLUPart part, const char *text);
/* `parameter` reads "name=value", and is not yet encoded. */
char *url_with_parameter(const char *url, const char *parameter);
/* The decoded value, or NULL if it is missing or empty. */
char *url_parameter(const char *url, const char *name);
