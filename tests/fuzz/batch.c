/* Any bytes as a batch with a right checksum, on to the rows that the database would get. */
#include "window/batch.h"
#include "store/staging.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct buffer batch = {0}, staged = {0};
	struct batch_reader reader;
	struct batch_row row;
	struct error error;

	batch_begin(&batch, &(struct batch_header){.site = "ams", .server = "one"});
	batch_add_row(&batch, &(struct batch_row){.kind = ROW_SERVICE, .name = "ns", .family = 4});
	buffer_add(&batch, data, size);
	batch_end(&batch);
	if (batch_open(&reader, &batch, &error) == 0) {
		while (batch_next(&reader, &row, &error) > 0)
			staging_add_row(&staged, &row);
	}
	batch_close(&reader);
	buffer_free(&batch);
	buffer_free(&staged);
	return 0;
}
