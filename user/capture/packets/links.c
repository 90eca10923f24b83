#include "capture/packets/links.h"

#include "base/clock.h"
#include "capture/packets/link_numbers.h"

#include <pcap/dlt.h>
#include <sys/param.h>

/* Files give raw IP another number than libpcap does, and OpenBSD's once gave it a third. */
enum { FILE_RAW = 101, OPENBSD_RAW = 14 };

typedef enum parse_result link_parser(struct walk *walk);

static enum parse_result parse_ip_after(struct walk *walk, uint32_t size)
{
	if (cursor_lacks(&walk->cursor, size + 1))
		return PARSE_TRUNCATED;
	walk->cursor.at += size;
	walk->type = type_of_ip_version(*walk->cursor.at);
	return PARSED;
}

static enum parse_result parse_raw(struct walk *walk)
{
	return parse_ip_after(walk, 0);
}

/* Systems number the families in this header differently, so the IP version decides. */
static enum parse_result parse_loopback(struct walk *walk)
{
	return parse_ip_after(walk, 4);
}

/* Linux's own headers have the source's address alone. */
static void take_source_address(struct walk *walk, const uint8_t *address, uint32_t length)
{
	if (length == MAC_SIZE)
		walk->macs[SOURCE] = address;
}

static enum parse_result parse_sll(struct walk *walk)
{
	enum { SLL_SIZE = 16, ADDRESS_LENGTH_AT = 4, ADDRESS_AT = 6 };
	const uint8_t *sll = walk->cursor.at;

	if (cursor_lacks(&walk->cursor, SLL_SIZE))
		return PARSE_TRUNCATED;
	walk_add_to_tap(walk, load32(sll)); /* the direction and the kind of device */
	walk->has_no_tap = true;
	walk->link = 0;
	take_source_address(walk, sll + ADDRESS_AT, load16(sll + ADDRESS_LENGTH_AT));
	return parse_to_type(&walk->cursor, SLL_SIZE, &walk->type);
}

static enum parse_result parse_sll2(struct walk *walk)
{
	enum {
		SLL2_SIZE = 20,
		INTERFACE_AT = 4,
		DIRECTION_AT = 10,
		ADDRESS_LENGTH_AT = 11,
		ADDRESS_AT = 12
	};
	const uint8_t *sll = walk->cursor.at;

	if (cursor_lacks(&walk->cursor, SLL2_SIZE))
		return PARSE_TRUNCATED;
	walk_add_to_tap(walk, (uint64_t)load32(sll + INTERFACE_AT) << 8 | sll[DIRECTION_AT]);
	walk->link = link_number_of_index(load32(sll + INTERFACE_AT));
	take_source_address(walk, sll + ADDRESS_AT, sll[ADDRESS_LENGTH_AT]);
	walk->type = load16(sll);
	walk->cursor.at += SLL2_SIZE;
	return PARSED;
}

static void read_nflog_attribute(struct walk *walk, uint32_t type, const uint8_t *value,
                                 uint32_t length)
{
	enum { HOOK = 1, TIMESTAMP = 3, INTERFACE_IN = 4, INTERFACE_OUT = 5, SOURCE_ADDRESS = 8 };

	if ((type == HOOK || type == INTERFACE_IN || type == INTERFACE_OUT) && length >= 4)
		walk_add_to_tap(walk, (uint64_t)type << 32 | load32(value));
	/* Its length and two spare bytes come first. */
	if (type == SOURCE_ADDRESS && length >= 4 + MAC_SIZE)
		take_source_address(walk, value + 4, load16(value));
	/* Seconds and microseconds, of 64 bits each. */
	if (type == TIMESTAMP && length >= 16)
		walk->kernel_time_ns = load32(value + 4) * NS_PER_S + load32(value + 12) * 1000LL;
}

/* Netlink attributes, in the byte order of the machine that captured. Their types are below 256,
 * which tells that order. */
static enum parse_result parse_nflog(struct walk *walk)
{
	enum { NFLOG_SIZE = 4, ATTRIBUTE_SIZE = 4, PAYLOAD = 9, FLAG_BITS = 0xc0 };
	struct cursor *cursor = &walk->cursor;

	for (uint32_t step = NFLOG_SIZE; !cursor_lacks(cursor, step + ATTRIBUTE_SIZE);) {
		const uint8_t *attribute = cursor->at + step;
		bool is_big_endian = (attribute[2] & ~FLAG_BITS) == 0;
		uint32_t type = attribute[2 + is_big_endian];
		uint32_t length = attribute[is_big_endian] | attribute[!is_big_endian] << 8;

		cursor->at = attribute;
		if (type == PAYLOAD)
			return parse_ip_after(walk, ATTRIBUTE_SIZE);
		if (length < ATTRIBUTE_SIZE)
			return PARSE_MALFORMED;
		if (cursor_lacks(cursor, length))
			break;
		read_nflog_attribute(walk, type, attribute + ATTRIBUTE_SIZE,
		                     length - ATTRIBUTE_SIZE);
		step = roundup(length, 4);
	}
	return PARSE_TRUNCATED;
}

/* The log of the BSDs' packet filter. */
static enum parse_result parse_pflog(struct walk *walk)
{
	enum { INTERFACE_AT = 4, INTERFACE_END = 20 };
	const uint8_t *pflog = walk->cursor.at;

	if (cursor_lacks(&walk->cursor, INTERFACE_END))
		return PARSE_TRUNCATED;
	for (int at = INTERFACE_AT; at < INTERFACE_END && pflog[at]; at++)
		walk_add_to_tap(walk, pflog[at]);
	return parse_ip_after(walk, roundup(pflog[0], 4));
}

/* PPP, with or without HDLC's two bytes, or Cisco's HDLC, which has an EtherType. */
static enum parse_result parse_serial(struct walk *walk)
{
	enum { ALL_STATIONS = 0xff, CISCO_UNICAST = 0x0f, CISCO_MULTICAST = 0x8f, CISCO_SIZE = 4 };
	struct cursor *cursor = &walk->cursor;

	if (cursor_lacks(cursor, CISCO_SIZE))
		return PARSE_TRUNCATED;
	if (*cursor->at == CISCO_UNICAST || *cursor->at == CISCO_MULTICAST)
		return parse_to_type(cursor, CISCO_SIZE, &walk->type);
	if (*cursor->at == ALL_STATIONS)
		cursor->at += 2;
	walk->type = TYPE_PPP;
	return PARSED;
}

/* Endace's records, as editcap leaves them when it converts an ERF file. */
static enum parse_result parse_erf(struct walk *walk)
{
	enum {
		ERF_SIZE = 16,
		TYPE_AT = 8,
		FLAGS_AT = 9,
		EXTENSION_FOLLOWS = 0x80,
		ERF_PADDING = 2
	};
	enum { SERIAL = 1, ETHERNET = 2, COLOUR_SERIAL = 10, COLOUR_ETHERNET = 11 };
	enum { DSM_ETHERNET = 16, HASH_ETHERNET = 20, IPV4 = 22, IPV6 = 23 };
	struct cursor *cursor = &walk->cursor;
	const uint8_t *erf = cursor->at;

	if (cursor_lacks(cursor, ERF_SIZE))
		return PARSE_TRUNCATED;
	walk_add_to_tap(walk, erf[FLAGS_AT] & 3); /* the card's port */
	cursor->at += ERF_SIZE;
	for (uint8_t last = erf[TYPE_AT]; last & EXTENSION_FOLLOWS; cursor->at += EXTENSION_SIZE) {
		if (cursor_lacks(cursor, EXTENSION_SIZE))
			return PARSE_TRUNCATED;
		last = *cursor->at;
	}
	switch (erf[TYPE_AT] & ~EXTENSION_FOLLOWS) {
	case ETHERNET:
	case COLOUR_ETHERNET:
	case DSM_ETHERNET:
	case HASH_ETHERNET:
		cursor->at += ERF_PADDING;
		return walk_ethernet(walk);
	case SERIAL:
	case COLOUR_SERIAL:
		return parse_serial(walk);
	case IPV4:
	case IPV6:
		return parse_raw(walk);
	default:
		return PARSE_NOT_IP;
	}
}

static link_parser *parser_of(int link_type)
{
	switch (link_type) {
	case DLT_EN10MB:
		return walk_ethernet;
	case DLT_RAW:
	case FILE_RAW:
	case OPENBSD_RAW:
	case DLT_IPV4:
	case DLT_IPV6:
		return parse_raw;
	case DLT_NULL:
	case DLT_LOOP:
		return parse_loopback;
	case DLT_LINUX_SLL:
		return parse_sll;
	case DLT_LINUX_SLL2:
		return parse_sll2;
	case DLT_NFLOG:
		return parse_nflog;
	case DLT_PFLOG:
		return parse_pflog;
	case DLT_PPP:
	case DLT_PPP_SERIAL:
	case DLT_C_HDLC:
		return parse_serial;
	case DLT_ERF:
		return parse_erf;
	default:
		return NULL;
	}
}

bool link_is_known(int link_type)
{
	return parser_of(link_type) != NULL;
}

enum parse_result link_parse(int link_type, struct walk *walk)
{
	return parser_of(link_type)(walk);
}
