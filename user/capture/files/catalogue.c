#include "capture/files/catalogue.h"

#include "base/log.h"
#include "capture/files/formats.h"
#include "capture/files/names.h"
#include "capture/files/repeats.h"
#include "capture/files/tar.h"

#include <errno.h>
#include <fts.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* The search through one operand, and the file on disk or the pipe that it has come to. */
struct search {
	struct catalogue *catalogue;
	const struct catalogue_rules *rules;
	size_t sidecars;
	char *first_sidecar;

	const char *name;
	const char *path; /* NULL for a pipe */
	int depth;        /* below the operand */
	const char *tar_path;
};

static struct capture new_capture(const struct search *search, const char *name, const char *path,
                                  uint64_t size)
{
	return (struct capture){
		.name = xstrdup(name),
		.path = xstrdup(path),
		.site = xstrdup(search->rules->site ?: ""),
		.server = xstrdup(search->rules->server),
		.size = size,
	};
}

static void report_failure(struct search *search, const struct error *error)
{
	log_error("%s", error->text);
	search->catalogue->has_failed = true;
}

static void keep_copy(struct catalogue *catalogue, const struct copy *copy)
{
	catalogue->copies =
		xreallocarray(catalogue->copies, catalogue->copy_count + 1, sizeof(int));
	catalogue->copies[catalogue->copy_count++] = copy->fd;
}

static int name_server(const struct search *search, struct capture *capture, const char *member,
                       struct error *error)
{
	const struct catalogue_rules *rules = search->rules;
	int found = 0;

	if (rules->names_from_folders)
		found = names_take(capture, search->path, search->depth, member, error);
	if (found != 0 || rules->site || !rules->needs_site)
		return found;
	if (!search->path)
		return fail(error, "%s: has no folder to name its site; add --site", capture->name);
	return fail(error, "%s: its folder is not called SERVER_SITE; rename it, or add --site",
	            capture->name);
}

/* An archive's maker chose its folders, so a hidden one may hold captures. It is likelier to hold
 * such things as the objects of git, which are no error there. */
static bool is_sidecar(const struct capture *capture, struct input *input, const char *member)
{
	if (member && (member[0] == '.' || strstr(member, "/.")))
		return !format_is_capture(input);
	return format_is_sidecar(capture->name, input);
}

/* Takes over the capture and its input. A file that the user named is never a sidecar. */
static void add_capture(struct search *search, struct capture *capture, struct input *input,
                        const char *member)
{
	struct catalogue *catalogue = search->catalogue;
	struct error error;

	if ((member || search->depth > 0) && is_sidecar(capture, input, member)) {
		if (search->sidecars++ == 0)
			search->first_sidecar = xstrdup(capture->name);
		input_close(input);
		capture_free(capture);
		return;
	}
	if (name_server(search, capture, member, &error) < 0) {
		capture_fail(capture, &error);
		capture->is_skipped = true;
		input_close(input);
	} else if (capture->is_pipe) {
		capture->pipe_input = input;
	} else {
		capture_survey(capture, input);
	}
	catalogue->captures = array_reserve(catalogue->captures, &catalogue->capacity,
	                                    catalogue->count + 1, sizeof(struct capture));
	catalogue->captures[catalogue->count++] = *capture;
}

static void add_member(void *context, const struct tar_member *member)
{
	struct search *search = context;
	struct input *input = NULL;
	struct error error;

	const char *slash = strrchr(member->path, '/');

	if ((slash ? slash + 1 : member->path)[0] == '.')
		return;

	char *name = xasprintf("%s/%s", search->name, member->path);
	struct capture capture = new_capture(search, name, search->tar_path, member->part.length);

	capture.is_member = true;
	capture.offset = member->part.offset;
	if (member->is_sparse)
		error_set(&error, "%s: is stored as a sparse file; unpack it first (tar xf)", name);
	else
		input = capture_open_input(&capture, &error);
	if (input) {
		add_capture(search, &capture, input, member->path);
	} else {
		report_failure(search, &error);
		capture_free(&capture);
	}
	free(name);
}

/* Members are read in the order of their times, side by side and more than once. So an archive in
 * which one cannot seek is copied first. */
static void add_archive(struct search *search, const struct capture *archive, struct input *input)
{
	struct copy *copy = &search->catalogue->archives;
	uint64_t start = 0;
	struct error error;

	search->tar_path = archive->path;
	if (archive->is_pipe || input_is_compressed(input)) {
		bool is_first = copy->fd < 0;

		start = copy->size;

		int result = copy_input(copy, input, &error);

		if (is_first && copy->fd >= 0)
			keep_copy(search->catalogue, copy);
		if (result != 0)
			report_failure(search, &error);
		if (result < 0)
			return;
		search->tar_path = copy->path;
	}
	if (tar_list(search->tar_path, start, archive->name, add_member, search, &error) < 0)
		report_failure(search, &error);
	search->tar_path = NULL;
}

static void add_source(struct search *search, const char *path, uint64_t size, bool is_pipe)
{
	struct capture capture = new_capture(search, search->name, path, size);
	struct error error;
	struct input *input = capture_open_input(&capture, &error);

	capture.is_pipe = is_pipe;
	if (input && !input_is_tar(input)) {
		add_capture(search, &capture, input, NULL);
		return;
	}
	if (input)
		add_archive(search, &capture, input);
	else
		report_failure(search, &error);
	input_close(input);
	capture_free(&capture);
}

static void add_pipe(struct search *search, const char *path)
{
	bool is_standard = strcmp(path, "-") == 0;
	struct copy copy;
	struct error error;

	search->name = is_standard ? "standard input" : path;
	if (is_standard && isatty(STDIN_FILENO)) {
		error_set(&error, "standard input: is a terminal; pipe a capture into it");
		report_failure(search, &error);
	} else if (!search->rules->copies_pipes) {
		add_source(search, path, 0, true);
	} else if (copy_pipe(&copy, path, search->name, &error) < 0) {
		report_failure(search, &error);
	} else {
		keep_copy(search->catalogue, &copy);
		add_source(search, copy.path, copy.size, false);
	}
}

static void add_file(struct search *search, const FTSENT *entry)
{
	const struct timespec *changed = &entry->fts_statp->st_mtim;
	int64_t age_ms =
		(clock_utc_ns() - changed->tv_nsec) / NS_PER_MS - (int64_t)changed->tv_sec * 1000;

	search->name = entry->fts_path;
	search->path = entry->fts_path;
	search->depth = entry->fts_level;
	if (search->rules->min_age_ms > 0 && age_ms < search->rules->min_age_ms)
		log_info("%s: skipped, as it may still be growing", entry->fts_path);
	else
		add_source(search, entry->fts_path, entry->fts_statp->st_size, false);
}

static void add_entry(struct search *search, FTS *tree, FTSENT *entry)
{
	int kind = entry->fts_info;

	/* rsync and others keep a file under a hidden name until it is whole. */
	if (entry->fts_level > 0 && entry->fts_name[0] == '.') {
		fts_set(tree, entry, FTS_SKIP);
	} else if (kind == FTS_F) {
		add_file(search, entry);
	} else if (kind == FTS_DEFAULT && entry->fts_level == 0) {
		add_pipe(search, entry->fts_path);
	} else if (kind == FTS_NS || kind == FTS_DNR || kind == FTS_ERR || kind == FTS_SLNONE) {
		log_error("%s: %s", entry->fts_path, strerror(entry->fts_errno ?: ENOENT));
		search->catalogue->has_failed = true;
	}
}

static int compare_entries(const FTSENT **a, const FTSENT **b)
{
	return strverscmp((*a)->fts_name, (*b)->fts_name);
}

static void add_tree(struct search *search, char *operand)
{
	FTS *tree = fts_open((char *[]){operand, NULL}, FTS_LOGICAL, compare_entries);
	bool is_folder = false;

	if (!tree) {
		log_error("'%s': %s", operand, strerror(errno));
		search->catalogue->has_failed = true;
		return;
	}
	for (FTSENT *entry; (entry = fts_read(tree));) {
		is_folder |= entry->fts_info == FTS_DP;
		add_entry(search, tree, entry);
	}
	fts_close(tree);
	if (is_folder && !search->name)
		log_info("%s: the folder holds no files", operand);
}

static void add_operand(struct catalogue *catalogue, char *operand,
                        const struct catalogue_rules *rules)
{
	struct search search = {.catalogue = catalogue, .rules = rules};

	if (strcmp(operand, "-") == 0)
		add_pipe(&search, operand);
	else
		add_tree(&search, operand);
	if (search.sidecars == 1)
		log_info("%s: skipped, as it is no capture", search.first_sidecar);
	else if (search.sidecars > 1)
		log_info("%s and %zu more: skipped, as they are no captures", search.first_sidecar,
		         search.sidecars - 1);
	free(search.first_sidecar);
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
	catalogue->archives.fd = -1;
	for (size_t i = 0; i < operands->count; i++)
		add_operand(catalogue, operands->items[i], rules);
	if (catalogue->count == 0)
		return;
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
	for (size_t i = 0; i < catalogue->count; i++)
		capture_free(&catalogue->captures[i]);
	free(catalogue->captures);
	for (size_t i = 0; i < catalogue->copy_count; i++)
		close(catalogue->copies[i]);
	free(catalogue->copies);
}
