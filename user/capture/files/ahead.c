#include "capture/files/ahead.h"

#include "base/memory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { MAX_THREADS = 8 };

struct ahead {
	ahead_fill *fill;
	void *context;
	size_t chunk_size;
	char *chunks;
	size_t lengths[AHEAD_CHUNKS];

	bool has_thread;
	pthread_t thread;
	pthread_mutex_t lock;
	pthread_cond_t changed;
	size_t filled;
	size_t taken; /* the last of these is still in use */
	bool ended;
	bool stopping;
};

static atomic_int threads;

static size_t chunks_ready(const struct ahead *ahead)
{
	return ahead->filled - ahead->taken;
}

static void *work(void *argument)
{
	struct ahead *ahead = argument;

	for (bool going = true; going;) {
		size_t slot = ahead->filled % AHEAD_CHUNKS;
		size_t length =
			ahead->fill(ahead->context, ahead->chunks + slot * ahead->chunk_size);

		pthread_mutex_lock(&ahead->lock);
		ahead->lengths[slot] = length;
		ahead->filled += length > 0;
		ahead->ended = length == 0;
		pthread_cond_signal(&ahead->changed);
		while (chunks_ready(ahead) == AHEAD_CHUNKS - 1 && !ahead->stopping)
			pthread_cond_wait(&ahead->changed, &ahead->lock);
		going = !ahead->ended && !ahead->stopping;
		pthread_mutex_unlock(&ahead->lock);
	}
	return NULL;
}

struct ahead *ahead_start(ahead_fill *fill, void *context, size_t chunk_size, bool wants_thread)
{
	struct ahead *ahead = xcalloc(1, sizeof(*ahead));
	bool may_have_thread = atomic_fetch_add(&threads, 1) < MAX_THREADS && wants_thread;

	*ahead = (struct ahead){
		.fill = fill,
		.context = context,
		.chunk_size = chunk_size,
		.chunks = xreallocarray(NULL, may_have_thread ? AHEAD_CHUNKS : 1, chunk_size),
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.changed = PTHREAD_COND_INITIALIZER,
	};
	ahead->has_thread =
		may_have_thread && pthread_create(&ahead->thread, NULL, work, ahead) == 0;
	if (!ahead->has_thread)
		atomic_fetch_sub(&threads, 1);
	return ahead;
}

size_t ahead_next(struct ahead *ahead, void **chunk)
{
	size_t length = 0;

	if (!ahead->has_thread) {
		*chunk = ahead->chunks;
		length = ahead->ended ? 0 : ahead->fill(ahead->context, ahead->chunks);
		ahead->ended = length == 0;
		return length;
	}
	pthread_mutex_lock(&ahead->lock);
	while (chunks_ready(ahead) == 0 && !ahead->ended)
		pthread_cond_wait(&ahead->changed, &ahead->lock);
	if (chunks_ready(ahead) > 0) {
		size_t slot = ahead->taken++ % AHEAD_CHUNKS;

		*chunk = ahead->chunks + slot * ahead->chunk_size;
		length = ahead->lengths[slot];
	}
	/* Waking the thread for every chunk would cost more than filling it. */
	if (chunks_ready(ahead) <= AHEAD_CHUNKS / 2)
		pthread_cond_signal(&ahead->changed);
	pthread_mutex_unlock(&ahead->lock);
	return length;
}

void ahead_stop(struct ahead *ahead)
{
	if (!ahead)
		return;
	if (ahead->has_thread) {
		pthread_mutex_lock(&ahead->lock);
		ahead->stopping = true;
		pthread_cond_signal(&ahead->changed);
		pthread_mutex_unlock(&ahead->lock);
		pthread_join(ahead->thread, NULL);
		atomic_fetch_sub(&threads, 1);
	}
	free(ahead->chunks);
	free(ahead);
}
