/* Any bytes as a capture file, also behind the header of a pcap or a pcapng file. */
#include "base/buffer.h"
#include "capture/files/file.h"
#include "capture/files/identity.h"

#include <assert.h>

static void read_behind(const void *header, size_t header_size, const uint8_t *data, size_t size)
{
	struct buffer bytes = {0};
	struct identity identity;
	struct error error;
	struct frame frame;

	buffer_add(&bytes, header, header_size);
	buffer_add(&bytes, data, size);
	identity_init(&identity);

	struct input *input = input_open_memory("fuzz", bytes.data, bytes.length, &error);
	struct capture_file *file = input ? capture_file_open(input, "fuzz", NULL, &error) : NULL;

	while (file && identity.packets < 1000 && capture_file_next(file, &frame, &error) > 0)
		assert(identity_add(&identity, &frame) < identity.packets);
	capture_file_close(file);
	identity_free(&identity);
	buffer_free(&bytes);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const uint32_t pcap[] = {0xa1b2c3d4, 2 | 4 << 16, 0, 0, 65535, 1};
	static const uint32_t pcapng[] = {0x0a0d0d0a, 28, 0x1a2b3c4d, 1, 0, 0, 28, 1, 20, 1, 0, 20};

	if (size == 0)
		return 0;
	read_behind(data, 1, data + 1, size - 1);
	read_behind(pcap, sizeof(pcap), data, size);
	read_behind(pcapng, sizeof(pcapng), data, size);
	return 0;
}
