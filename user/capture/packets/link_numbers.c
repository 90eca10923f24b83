#include "capture/packets/link_numbers.h"

#include "base/name_index.h"
#include "base/number.h"

#include <pthread.h>
#include <stdio.h>

enum { MAX_NAMES = 4096, FIRST_NAME = UINT16_MAX + 1 - MAX_NAMES };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct name_index names;

uint16_t link_number_of_index(uint32_t index)
{
	return index < FIRST_NAME ? index : 0;
}

uint16_t link_number_of_name(const char *name)
{
	uint64_t index;

	if (number_parse(name, UINT32_MAX, &index))
		return link_number_of_index(index);
	pthread_mutex_lock(&lock);
	if (names.count == 0)
		name_index_init(&names, 0, false);

	uint32_t place = names.count < MAX_NAMES ? name_index_add(&names, name)
	                                         : name_index_find(&names, name);

	pthread_mutex_unlock(&lock);
	return place == NOT_FOUND ? 0 : FIRST_NAME + place;
}

const char *link_number_name(uint16_t link)
{
	static _Thread_local char digits[sizeof("65535")];

	if (link < FIRST_NAME) {
		snprintf(digits, sizeof(digits), "%u", link);
		return link != 0 ? digits : NULL;
	}
	pthread_mutex_lock(&lock);

	const char *name = names.names[link - FIRST_NAME];

	pthread_mutex_unlock(&lock);
	return name;
}
