#include "anyrttd/prometheus.h"

#include <inttypes.h>

static const double bounds_ms[BUCKET_BOUNDS] = {1,  2,  3,   5,   7.5, 10,  15,  20,  30,   40,
                                                50, 75, 100, 150, 200, 250, 300, 500, 1000, 3000};

void buckets_add(struct buckets *buckets, const struct histogram *histogram)
{
	size_t place = 0;

	for (uint32_t i = 0; i < histogram_length(histogram); i++) {
		double ms = bucket_middle_us(entry_bucket(histogram->entries[i])) / 1000;
		uint64_t count = entry_count(histogram->entries[i]);

		while (place < BUCKET_BOUNDS && ms > bounds_ms[place])
			place++;
		buckets->counts[place] += count;
		buckets->sum_ms += ms * (double)count;
	}
}

void buckets_write(struct buffer *out, const char *name, const char *labels,
                   const struct buckets *buckets)
{
	uint64_t count = 0;

	for (size_t place = 0; place < BUCKET_BOUNDS; place++) {
		count += buckets->counts[place];
		buffer_printf(out, "%s_bucket{%s,le=\"%g\"} %" PRIu64 "\n", name, labels,
		              bounds_ms[place] / 1000, count);
	}
	count += buckets->counts[BUCKET_BOUNDS];
	buffer_printf(out, "%s_bucket{%s,le=\"+Inf\"} %" PRIu64 "\n", name, labels, count);
	buffer_printf(out, "%s_sum{%s} %.6f\n", name, labels, buckets->sum_ms / 1000);
	buffer_printf(out, "%s_count{%s} %" PRIu64 "\n", name, labels, count);
}

void prometheus_describe(struct buffer *out, const char *name, const char *type, const char *help)
{
	buffer_printf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

void metrics_add_label_value(struct buffer *out, const char *text)
{
	for (; *text; text++) {
		if (*text == '"' || *text == '\\')
			buffer_add_byte(out, '\\');
		buffer_add_byte(out, *text);
	}
}

void prometheus_add_label(struct buffer *labels, const char *name, const char *value)
{
	buffer_printf(labels, "%s%s=\"", labels->length > 0 ? "," : "", name);
	metrics_add_label_value(labels, value);
	buffer_add_byte(labels, '"');
}
