/* Any datagram as the reply to a probe. */
#include "base/utf8.h"
#include "nodes/query.h"

#include <assert.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static struct query query;
	struct reply reply;

	if (query.length == 0) {
		query_make(&query, QUERY_CHAOS_TEXT, "hostname.bind");
		memcpy(query.wire, (uint8_t[]){0, 1}, 2);
	}
	query_is_answered_by(&query, data, size);
	if (reply_parse(data, size, &reply))
		assert(utf8_is_printable(reply.text) && utf8_is_printable(reply.nsid));
	return 0;
}
