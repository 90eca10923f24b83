/* IPFire's location database, format 1. The tree is walked here because libloc's own lookup does
 * not tell how far an answer holds, which whole_prefix needs. Numbers in the file are big-endian,
 * and each index is checked when it is used, so opening scans nothing. */
#include "asmap/asmap.h"
#include "asmap/source.h"

#include <errno.h>
#include <sys/mman.h>
#include <sys/stat.h>

enum {
	VERSION_OFFSET = 7,
	CREATED_OFFSET = 8,
	SECTIONS_OFFSET = 28, /* an offset and a length for each section */
	HEADER_SIZE = 68,
	NODE_NETWORK = 8, /* a node: the children for 0 and 1, then its network */
	NETWORK_ASN = 4,  /* a network: the country, then the AS */
	AS_NAME = 4,      /* an AS: the number, then the name's place in the pool */
};

enum section { ASES, NETWORKS, NODES, COUNTRIES, POOL, SECTIONS };

static const size_t item_sizes[SECTIONS] = {8, 12, 12, 8, 1};

struct libloc {
	struct source source;
	uint8_t *file;
	size_t file_size;
	const uint8_t *starts[SECTIONS];
	size_t counts[SECTIONS];
	const uint8_t *v4_root; /* the node of ::ffff:0:0/96, or NULL */
};

static uint32_t number_at(const uint8_t *bytes)
{
	uint32_t number;

	memcpy(&number, bytes, sizeof(number));
	return be32toh(number);
}

static const uint8_t *item(const struct libloc *libloc, enum section section, size_t index)
{
	if (index >= libloc->counts[section])
		return NULL;
	return libloc->starts[section] + index * item_sizes[section];
}

static const uint8_t *child(const struct libloc *libloc, const uint8_t *node, bool bit)
{
	uint32_t index = number_at(node + (bit ? sizeof(uint32_t) : 0));

	return index ? item(libloc, NODES, index) : NULL;
}

/* A network may have a country and no AS, or the reverse: each comes from the longest with it. */
static void take_network(struct match *match, const uint8_t *network, int bits, int length)
{
	uint32_t asn = number_at(network + NETWORK_ASN);

	country_set(match->country, (const char *)network, 2);
	if (asn != 0 && length >= SHORTEST_ROUTE) {
		match->asn = asn;
		match->width = host_mask(bits, length);
	}
}

static void libloc_find(struct source *source, int bits, position_t position, struct match *match)
{
	const struct libloc *libloc = (struct libloc *)source;
	const uint8_t *node = bits == V4_BITS ? libloc->v4_root : item(libloc, NODES, 0);
	int length = 0;

	while (node) {
		const uint8_t *network = item(libloc, NETWORKS, number_at(node + NODE_NETWORK));

		if (network)
			take_network(match, network, bits, length);
		if (length == bits || (number_at(node) | number_at(node + sizeof(uint32_t))) == 0)
			break;
		length++;
		node = child(libloc, node, position >> (bits - length) & 1);
	}
	match->steady = span_of_prefix(bits, position, length);
}

/* A walk down the tree misses the cache at most steps. Walks that go side by side wait together. */
static void libloc_prefetch(const struct source *source, const struct address *addresses,
                            size_t count)
{
	const struct libloc *libloc = (const struct libloc *)source;
	struct {
		const uint8_t *node;
		uint64_t bits_left;
	} walks[ASMAP_PREFETCH_LIMIT];

	for (size_t i = 0; i < count; i++) {
		bool is_v4 = address_is_v4(&addresses[i]);

		walks[i].node = is_v4 ? libloc->v4_root : item(libloc, NODES, 0);
		walks[i].bits_left = prefix_of(&addresses[i]);
	}
	for (int length = 0; count > 0 && length <= PREFIX_LENGTH_V6; length++) {
		size_t going = 0;

		for (size_t i = 0; i < count; i++) {
			const uint8_t *node = walks[i].node;

			if (!node)
				continue;
			__builtin_prefetch(item(libloc, NETWORKS, number_at(node + NODE_NETWORK)));
			walks[going].node = child(libloc, node, walks[i].bits_left >> 63);
			walks[going].bits_left = walks[i].bits_left << 1;
			__builtin_prefetch(walks[going++].node);
		}
		count = going;
	}
}

static const char *libloc_name_of(const struct source *source, uint32_t asn)
{
	const struct libloc *libloc = (const struct libloc *)source;
	size_t low = 0, high = libloc->counts[ASES];

	while (low < high) {
		size_t middle = (low + high) / 2;
		const uint8_t *as = libloc->starts[ASES] + middle * item_sizes[ASES];

		if (number_at(as) == asn)
			return (const char *)item(libloc, POOL, number_at(as + AS_NAME));
		if (number_at(as) < asn)
			low = middle + 1;
		else
			high = middle;
	}
	return NULL;
}

static void libloc_release(struct source *source)
{
	struct libloc *libloc = (struct libloc *)source;

	if (libloc->file)
		munmap(libloc->file, libloc->file_size);
}

static const struct source_kind libloc_kind = {.name = "libloc",
                                               .unit = "networks",
                                               .find = libloc_find,
                                               .name_of = libloc_name_of,
                                               .release = libloc_release};

static bool find_sections(struct libloc *libloc)
{
	for (int section = 0; section < SECTIONS; section++) {
		const uint8_t *field = libloc->file + SECTIONS_OFFSET + section * sizeof(uint64_t);
		uint64_t offset = number_at(field), length = number_at(field + sizeof(uint32_t));

		if (length == 0)
			continue;
		if (offset + length > libloc->file_size)
			return false;
		libloc->starts[section] = libloc->file + offset;
		libloc->counts[section] = length / item_sizes[section];
	}

	const uint8_t *last = item(libloc, POOL, libloc->counts[POOL] - 1);

	return libloc->counts[NODES] > 0 && (!last || *last == '\0');
}

static int map_file(struct libloc *libloc, int fd, struct error *error)
{
	const char *name = libloc->source.name;
	struct stat status;

	if (fstat(fd, &status) < 0 || status.st_size < HEADER_SIZE)
		return fail(error, "%s: the libloc database is cut off or damaged", name);

	void *file = mmap(NULL, status.st_size, PROT_READ, MAP_SHARED, fd, 0);

	if (file == MAP_FAILED)
		return fail(error, "%s: %s", name, strerror(errno));
	libloc->file = file;
	libloc->file_size = status.st_size;
	if (libloc->file[VERSION_OFFSET] != 1)
		return fail(error, "%s: is in libloc format %d, and only format 1 is read", name,
		            libloc->file[VERSION_OFFSET]);
	if (!find_sections(libloc))
		return fail(error, "%s: the libloc database is cut off or damaged", name);
	return 0;
}

struct source *libloc_load(int fd, const char *name, struct error *error)
{
	enum { V4_ZERO_BITS = 80 };
	struct libloc *libloc = source_new(sizeof(*libloc), &libloc_kind, name);

	if (map_file(libloc, fd, error) < 0) {
		source_close(&libloc->source);
		return NULL;
	}
	libloc->v4_root = item(libloc, NODES, 0);
	for (int depth = 0; libloc->v4_root && depth < V6_BITS - V4_BITS; depth++)
		libloc->v4_root = child(libloc, libloc->v4_root, depth >= V4_ZERO_BITS);
	libloc->source.prefetch = libloc_prefetch;
	libloc->source.size = libloc->counts[NETWORKS];
	libloc->source.made_s = number_at(libloc->file + CREATED_OFFSET + sizeof(uint32_t));
	return &libloc->source;
}
