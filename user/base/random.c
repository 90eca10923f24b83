#include "base/random.h"

#include "base/log.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

void random_fill(void *out, size_t length)
{
	for (size_t done = 0; done < length;) {
		ssize_t got = getrandom((char *)out + done, length - done, 0);

		if (got < 0 && errno != EINTR) {
			log_error("the kernel gives no random numbers: %s", strerror(errno));
			_exit(EXIT_FAILURE);
		}
		done += got > 0 ? got : 0;
	}
}

uint64_t random_u64(void)
{
	uint64_t value;

	random_fill(&value, sizeof(value));
	return value;
}
