#include "base/thread.h"

#include "base/clock.h"
#include "base/log.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

void monitor_init(struct monitor *monitor)
{
	pthread_mutex_init(&monitor->mutex, NULL);
	pthread_cond_init(&monitor->changed, NULL);
}

void monitor_enter(struct monitor *monitor)
{
	pthread_mutex_lock(&monitor->mutex);
}

void monitor_leave(struct monitor *monitor)
{
	pthread_mutex_unlock(&monitor->mutex);
}

void monitor_wake_all(struct monitor *monitor)
{
	pthread_cond_broadcast(&monitor->changed);
}

bool monitor_wait(struct monitor *monitor, int64_t deadline_ns)
{
	struct timespec deadline = {.tv_sec = deadline_ns / NS_PER_S,
	                            .tv_nsec = deadline_ns % NS_PER_S};

	return pthread_cond_clockwait(&monitor->changed, &monitor->mutex, CLOCK_MONOTONIC,
	                              &deadline) != ETIMEDOUT;
}

pthread_t thread_start(void *(*run)(void *), void *context)
{
	pthread_t thread;
	int code = pthread_create(&thread, NULL, run, context);

	if (code != 0) {
		log_error("cannot start a thread: %s", strerror(code));
		_exit(EXIT_FAILURE);
	}
	return thread;
}
