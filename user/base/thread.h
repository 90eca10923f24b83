/* Threads that wait on the monotonic clock. */
#pragma once

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* A lock, and a way to wait for what it guards to change. */
struct monitor {
	pthread_mutex_t mutex;
	pthread_cond_t changed;
};

void monitor_init(struct monitor *monitor);
void monitor_enter(struct monitor *monitor);
void monitor_leave(struct monitor *monitor);
void monitor_wake_all(struct monitor *monitor);
/* Inside the monitor. Returns false once the deadline has passed; INT64_MAX is none. */
bool monitor_wait(struct monitor *monitor, int64_t deadline_ns);

/* A program that cannot start a thread ends with a message. */
pthread_t thread_start(void *(*run)(void *), void *context);
