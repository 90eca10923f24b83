#include "sensor/tunnel_sources.h"

#include <stdlib.h>

static int add_sources(struct prefix_set *sources, const char *item, struct error *error)
{
	static const char separators[] = ",; \t";
	char *words = xstrdup(item);
	char *rest;
	char *word = strtok_r(words, separators, &rest);
	int result = word ? 0 : fail(error, "name an address or a prefix, such as 192.0.2.0/24");

	for (; word && result == 0; word = strtok_r(NULL, separators, &rest)) {
		struct address_range range;

		result = prefix_range_parse(word, &range, error);
		if (result == 0)
			prefix_set_add(sources, range, 0);
	}
	free(words);
	return result;
}

int tunnel_sources_parse(struct prefix_set *sources, const struct string_list *items,
                         struct error *error)
{
	for (size_t i = 0; i < items->count; i++) {
		if (add_sources(sources, items->items[i], error) < 0)
			return -1;
	}
	prefix_set_finish(sources);
	if (sources->count > MAX_TUNNEL_SOURCES)
		return fail(error, "at most %d can be named; use shorter prefixes",
		            MAX_TUNNEL_SOURCES);
	return 0;
}

int tunnel_source_check(const char *item, struct error *error)
{
	struct prefix_set sources = {0};
	int result = add_sources(&sources, item, error);

	prefix_set_free(&sources);
	return result;
}

static struct tunnel_source source_of(const struct address_range *range)
{
	struct address first = address_of_number(range->first);
	struct address mask = address_of_number(~(range->last - range->first));
	struct tunnel_source source = {.family = address_family(&first)};

	memcpy(source.first, &first, sizeof(first));
	memcpy(source.mask, &mask, sizeof(mask));
	return source;
}

void tunnel_sources_apply(struct programs *programs, const struct prefix_set *sources)
{
	struct tunnel_settings *tunnels = &programs->settings->tunnels;

	for (size_t i = 0; i < sources->count; i++) {
		struct tunnel_source source = source_of(&sources->entries[i].range);

		if (memcmp(&source, &tunnels->sources[i], sizeof(source)) == 0)
			continue;
		/* Half written, it could let a stranger in. */
		if (tunnels->source_count > i)
			__atomic_store_n(&tunnels->source_count, i, __ATOMIC_SEQ_CST);
		tunnels->sources[i] = source;
	}
	tunnels->finds_copies = sources->count > 0;
	__atomic_store_n(&tunnels->source_count, sources->count, __ATOMIC_SEQ_CST);
}
