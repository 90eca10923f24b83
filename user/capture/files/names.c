#include "capture/files/names.h"

#include <stdlib.h>

static void rename_to(char **name, const char *text)
{
	free(*name);
	*name = xstrdup(text);
}

static bool split_folder_name(struct capture *capture, char *folder)
{
	char *bar = strrchr(folder, '_');

	if (!bar || bar == folder || bar[1] == '\0')
		return false;
	*bar = '\0';
	rename_to(&capture->server, folder);
	rename_to(&capture->site, bar + 1);
	return true;
}

/* The real name of the folder that holds `path`, which may be given as "." or through a link. */
static char *name_of_parent(const char *path)
{
	const char *slash = strrchr(path, '/');
	char *folder = slash ? xasprintf("%.*s/", (int)(slash - path), path) : xstrdup(".");
	char *real = realpath(folder, NULL);
	char *name = xstrdup(real ? strrchr(real, '/') + 1 : "");

	free(real);
	free(folder);
	return name;
}

static bool take_from_archive(struct capture *capture, const char *member)
{
	char *path = xstrdup(member);
	bool found = false;

	for (char *slash; !found && (slash = strrchr(path, '/'));) {
		*slash = '\0';
		slash = strrchr(path, '/');
		found = split_folder_name(capture, slash ? slash + 1 : path);
	}
	free(path);
	return found;
}

/* From the nearest folder called SERVER_SITE: the file's own, or one between that and the folder
 * that the user named, whose own name may have a '_' for any reason. */
static bool take_from_disk(struct capture *capture, const char *file, int depth)
{
	char *path = xstrdup(file);
	bool found = false;

	for (int level = 0; !found && (level == 0 || level < depth - 1); level++) {
		char *name = name_of_parent(path);
		char *slash = strrchr(path, '/');

		found = split_folder_name(capture, name);
		if (!found && level == 0)
			rename_to(&capture->server, name);
		if (slash)
			*slash = '\0';
		free(name);
	}
	free(path);
	return found;
}

int names_take(struct capture *capture, const char *path, int depth, const char *member,
               struct error *error)
{
	bool found = member && take_from_archive(capture, member);

	if (!found && path)
		found = take_from_disk(capture, path, depth);
	if (name_check(capture->server, error) < 0 ||
	    (found && name_check(capture->site, error) < 0))
		return fail(error, "%s: its folder: %s", capture->name, error->text);
	return found;
}
