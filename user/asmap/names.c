#include "asmap/names.h"

#include "base/utf8.h"

#include <string.h>

void names_init(struct names *names)
{
	*names = (struct names){0};
	map_init(&names->offsets, sizeof(size_t));
}

void names_free(struct names *names)
{
	map_clear(&names->offsets);
	buffer_free(&names->text);
}

char *name_clean(char out[AS_NAME_LIMIT + 1], const char *name, size_t length)
{
	if (length > AS_NAME_LIMIT) {
		length = AS_NAME_LIMIT;
		while (length > AS_NAME_LIMIT - 3 && (name[length] & 0xc0) == 0x80)
			length--;
	}
	memcpy(out, name, length);
	out[length] = '\0';
	utf8_make_printable(out);
	return out;
}

void names_add(struct names *names, uint32_t asn, const char *name, size_t length)
{
	char clean[AS_NAME_LIMIT + 1];

	if (asn == 0 || length == 0 || names->offsets.count >= NAMES_LIMIT ||
	    map_find(&names->offsets, asn))
		return;
	name_clean(clean, name, length);
	*(size_t *)map_add(&names->offsets, asn) = names->text.length;
	buffer_add(&names->text, clean, strlen(clean) + 1);
}

const char *names_find(const struct names *names, uint32_t asn)
{
	const size_t *offset = asn ? map_find(&names->offsets, asn) : NULL;

	return offset ? (const char *)names->text.data + *offset : NULL;
}
