/* The neighbours of captures, where the files stand in for the host's own tables. */
#pragma once

#include "neighbour/survey.h"

struct finder *capture_finder_new(const struct neighbour_names *names);
void capture_describe_sender(const struct finder *finder, uint16_t number,
                             struct sender_text *text);
/* After the files are read: logs what kept neighbours from being told. */
void capture_warn_of_neighbours(const struct finder *finder);
