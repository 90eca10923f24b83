#include "capture/files/catalogue.h"

#include "base/log.h"
#include "capture/files/repeats.h"

#include <errno.h>
#include <fts.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static struct capture *add_capture(struct catalogue *catalogue, const char *path,
                                   const struct catalogue_rules *rules)
{
	catalogue->captures = array_reserve(catalogue->captures, &catalogue->capacity,
	                                    catalogue->count + 1, sizeof(struct capture));

	struct capture *capture = &catalogue->captures[catalogue->count++];

	*capture = (struct capture){
		.name = xstrdup(strcmp(path, "-") == 0 ? "standard input" : path),
		.path = xstrdup(path),
		.site = xstrdup(rules->site ?: ""),
		.server = xstrdup(rules->server),
		.copy_fd = -1,
	};
	return capture;
}

static void rename_to(char **name, const char *text)
{
	free(*name);
	*name = xstrdup(text);
}

/* The real name of the folder that holds `path`, which may be given as "." or through a link. */
static char *name_of_parent(const char *path)
{
	const char *slash = strrchr(path, '/');
	char *folder = xasprintf("%.*s", slash ? (int)(slash - path) + 1 : 1, slash ? path : ".");
	char *real = realpath(folder, NULL);
	char *name = xstrdup(real ? strrchr(real, '/') + 1 : "");

	free(real);
	free(folder);
	return name;
}

/* From the nearest folder called SERVER_SITE: the file's own, or one between that and the folder
 * that the user named, whose own name may have a '_' for any reason. */
static int take_names(struct capture *capture, int depth, const struct catalogue_rules *rules,
                      struct error *error)
{
	char *path = xstrdup(capture->path);
	bool found = false;

	for (int level = 0; !found && (level == 0 || level < depth - 1); level++) {
		char *name = name_of_parent(path);
		char *bar = strrchr(name, '_');
		char *slash = strrchr(path, '/');

		found = bar && bar > name && bar[1];
		if (found) {
			*bar = '\0';
			rename_to(&capture->site, bar + 1);
		}
		if (found || level == 0)
			rename_to(&capture->server, name);
		if (slash)
			*slash = '\0';
		free(name);
	}
	free(path);
	if (!found && !rules->site && rules->needs_site)
		return fail(error,
		            "%s: its folder is not called SERVER_SITE; rename it, or add --site",
		            capture->name);
	if (name_check(capture->server, error) < 0 ||
	    (found && name_check(capture->site, error) < 0))
		return fail(error, "%s: its folder: %s", capture->name, error->text);
	return 0;
}

static void add_pipe(struct catalogue *catalogue, const char *path,
                     const struct catalogue_rules *rules)
{
	struct capture *capture = add_capture(catalogue, path, rules);
	struct error error;
	int result = 0;

	capture->is_pipe = true;
	if (strcmp(path, "-") == 0 && isatty(STDIN_FILENO))
		result = fail(&error, "standard input: is a terminal; pipe a capture into it");
	else if (rules->needs_site && !rules->site)
		result = fail(&error, "%s: has no folder to name its site; add --site",
		              capture->name);
	else if (rules->copies_pipes)
		result = capture_keep_copy(capture, &error);
	if (result < 0) {
		capture_fail(capture, &error);
		capture->is_skipped = true;
	}
}

static void add_file(struct catalogue *catalogue, const FTSENT *entry,
                     const struct catalogue_rules *rules)
{
	const struct timespec *changed = &entry->fts_statp->st_mtim;
	int64_t age_ms =
		(clock_utc_ns() - changed->tv_nsec) / NS_PER_MS - (int64_t)changed->tv_sec * 1000;
	struct capture *capture = add_capture(catalogue, entry->fts_path, rules);
	struct error error;

	capture->size = entry->fts_statp->st_size;
	if (rules->min_age_ms > 0 && age_ms < rules->min_age_ms) {
		log_info("%s: skipped, as it may still be growing", capture->name);
		capture->is_skipped = true;
	} else if (rules->names_from_folders &&
	           take_names(capture, entry->fts_level, rules, &error) < 0) {
		capture_fail(capture, &error);
		capture->is_skipped = true;
	}
}

static void add_entry(struct catalogue *catalogue, FTS *tree, FTSENT *entry,
                      const struct catalogue_rules *rules)
{
	int kind = entry->fts_info;

	/* rsync and others keep a file under a hidden name until it is whole. */
	if (entry->fts_level > 0 && entry->fts_name[0] == '.') {
		fts_set(tree, entry, FTS_SKIP);
	} else if (kind == FTS_F) {
		add_file(catalogue, entry, rules);
	} else if (kind == FTS_DEFAULT && entry->fts_level == 0) {
		add_pipe(catalogue, entry->fts_path, rules);
	} else if (kind == FTS_NS || kind == FTS_DNR || kind == FTS_ERR || kind == FTS_SLNONE) {
		log_error("%s: %s", entry->fts_path, strerror(entry->fts_errno ?: ENOENT));
		catalogue->has_failed = true;
	}
}

static int compare_entries(const FTSENT **a, const FTSENT **b)
{
	return strverscmp((*a)->fts_name, (*b)->fts_name);
}

static void add_operand(struct catalogue *catalogue, char *operand,
                        const struct catalogue_rules *rules)
{
	FTS *tree = fts_open((char *[]){operand, NULL}, FTS_LOGICAL, compare_entries);
	size_t count_before = catalogue->count;
	bool is_folder = false;

	if (!tree) {
		log_error("'%s': %s", operand, strerror(errno));
		catalogue->has_failed = true;
		return;
	}
	for (FTSENT *entry; (entry = fts_read(tree));) {
		is_folder |= entry->fts_info == FTS_DP;
		add_entry(catalogue, tree, entry, rules);
	}
	fts_close(tree);
	if (is_folder && catalogue->count == count_before)
		log_info("%s: the folder holds no files", operand);
}

static int compare_streams(const struct capture *a, const struct capture *b)
{
	return strcmp(a->site, b->site) ?: strcmp(a->server, b->server);
}

static int compare_captures(const void *first, const void *second)
{
	const struct capture *a = first, *b = second;

	return compare_streams(a, b)
	               ?: (a->first_ns > b->first_ns) - (a->first_ns < b->first_ns)
	               ?: strverscmp(a->name, b->name);
}

void catalogue_build(struct catalogue *catalogue, const struct string_list *operands,
                     const struct catalogue_rules *rules)
{
	for (size_t i = 0; i < operands->count; i++) {
		if (strcmp(operands->items[i], "-") == 0)
			add_pipe(catalogue, "-", rules);
		else
			add_operand(catalogue, operands->items[i], rules);
	}
	if (catalogue->count == 0)
		return;
	for (size_t i = 0; i < catalogue->count; i++) {
		if (!catalogue->captures[i].is_skipped && !catalogue->captures[i].is_pipe)
			capture_survey(&catalogue->captures[i]);
	}
	qsort(catalogue->captures, catalogue->count, sizeof(struct capture), compare_captures);
	for (struct capture_stream stream = {0}; catalogue_next_stream(catalogue, &stream);)
		captures_skip_repeats(stream.captures, stream.count);
}

bool catalogue_next_stream(const struct catalogue *catalogue, struct capture_stream *stream)
{
	size_t first =
		stream->captures ? stream->captures - catalogue->captures + stream->count : 0;

	if (first == catalogue->count)
		return false;
	*stream = (struct capture_stream){catalogue->captures + first, 1};
	while (first + stream->count < catalogue->count &&
	       compare_streams(stream->captures, stream->captures + stream->count) == 0)
		stream->count++;
	return true;
}

bool catalogue_has_failures(const struct catalogue *catalogue)
{
	bool has_failed = catalogue->has_failed;

	for (size_t i = 0; i < catalogue->count; i++)
		has_failed |= catalogue->captures[i].has_failed;
	return has_failed;
}

void catalogue_free(struct catalogue *catalogue)
{
	for (size_t i = 0; i < catalogue->count; i++) {
		struct capture *capture = &catalogue->captures[i];

		free(capture->name);
		free(capture->path);
		free(capture->site);
		free(capture->server);
		identity_free(&capture->identity);
		if (capture->copy_fd >= 0)
			close(capture->copy_fd);
	}
	free(catalogue->captures);
}
