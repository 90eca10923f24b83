/* Replacing a file while the disk fails. */
#include "base/file.h"

#include "unit.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int syncs, failing_sync;

/* Stands in for the C library's. */
int fsync(int fd __attribute__((unused)))
{
	errno = EIO;
	return ++syncs == failing_sync ? -1 : 0;
}

static int replace(int folder, const char *text, enum durability durability, int failing)
{
	struct buffer contents = {(uint8_t *)text, strlen(text), 0};

	syncs = 0;
	failing_sync = failing;
	return file_replace(folder, "file.new", "file", &contents, durability);
}

static void assert_holds(int folder, const char *text)
{
	char found[16] = "";
	int fd = openat(folder, "file", O_RDONLY);

	assert_int_equal(read(fd, found, sizeof(found) - 1), strlen(text));
	assert_string_equal(found, text);
	assert_int_equal(faccessat(folder, "file.new", F_OK, 0), -1);
	close(fd);
}

TEST(a_failed_fsync_is_reported)
{
	char path[] = "/tmp/anyrtt-unit-XXXXXX";
	int folder = open(mkdtemp(path), O_RDONLY);

	assert_int_equal(replace(folder, "old", FILE_SYNCED, 0), 0);
	assert_int_equal(replace(folder, "lost", FILE_SYNCED, 1), -1);
	assert_int_equal(errno, EIO);
	assert_holds(folder, "old");

	/* The second fsync is the folder's. */
	assert_int_equal(replace(folder, "new", FILE_SYNCED, 2), -1);
	assert_int_equal(errno, EIO);

	assert_int_equal(replace(folder, "quick", FILE_UNSYNCED, 1), 0);
	assert_holds(folder, "quick");
	unlinkat(folder, "file", 0);
	close(folder);
	rmdir(path);
}

int main(void)
{
	const struct CMUnitTest tests[] = {cmocka_unit_test(a_failed_fsync_is_reported)};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
