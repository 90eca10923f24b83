#include "capture/files/identity.h"

#include <sodium.h>

void identity_init(struct identity *identity)
{
	*identity = (struct identity){0};
	map_init(&identity->hours, sizeof(uint64_t));
}

uint64_t identity_add(struct identity *identity, const struct frame *frame)
{
	uint64_t key[2] = {htole64(identity->digest), htole64(frame->time_ns)};
	uint64_t digest;

	crypto_shorthash_siphash24((uint8_t *)&digest, frame->data, frame->length, (uint8_t *)key);
	identity->digest = le64toh(digest);
	identity->packets++;
	if ((identity->packets & (identity->packets - 1)) == 0)
		identity->checkpoints[checkpoint_count(identity->packets) - 1] = identity->digest;
	if (frame->time_ns < 0)
		return 0;
	return (*(uint64_t *)map_get(&identity->hours, hour_key(hour_of(frame->time_ns))))++;
}

void identity_free(struct identity *identity)
{
	map_clear(&identity->hours);
}

uint64_t checkpoints_agree_until(const uint64_t *a, const uint64_t *b, size_t count)
{
	size_t agreed = 0;

	while (agreed < count && a[agreed] == b[agreed])
		agreed++;
	return agreed ? 1ULL << (agreed - 1) : 0;
}
