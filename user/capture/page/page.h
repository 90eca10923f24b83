/* anyrtt read --format html: what the captures give, as a page on standard output. */
#pragma once

#include "capture/pass.h"

int read_page(struct reading *reading, struct error *error);
