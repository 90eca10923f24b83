/* From the files and folders that a user names to the captures of each server. */
#pragma once

#include "capture/files/capture.h"
#include "capture/files/copy.h"

struct catalogue_rules {
	const char *site; /* may be NULL */
	const char *server;
	bool names_from_folders;
	bool needs_site;
	bool copies_pipes;
	int64_t min_age_ms;
};

/* Starts zeroed. The captures of one site and server stand together. */
struct catalogue {
	struct capture *captures;
	size_t count;
	size_t capacity;
	bool has_failed; /* on something that is not among the captures */
	int *copies;     /* the descriptors that keep the copies of pipes and archives */
	size_t copy_count;
	struct copy archives; /* all in one file, as there may be more of them than descriptors */
};

/* What one server captured: its handshakes may span these files. */
struct capture_stream {
	struct capture *captures;
	size_t count;
};

/* Finds and surveys the files, and logs what is wrong with them. */
void catalogue_build(struct catalogue *catalogue, const struct string_list *operands,
                     const struct catalogue_rules *rules);
/* Moves a stream, zeroed at first, to the next one. */
bool catalogue_next_stream(const struct catalogue *catalogue, struct capture_stream *stream);
bool catalogue_has_failures(const struct catalogue *catalogue);
void catalogue_free(struct catalogue *catalogue);
