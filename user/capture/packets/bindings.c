#include "capture/packets/bindings.h"

/* RFC 826. */
bool arp_sender(const struct walk *walk, struct address *sender)
{
	enum { TYPE_ARP = 0x0806, PROTOCOL_AT = 2, SIZES_AT = 4, SENDER_AT = 14, V4_SIZE = 4 };
	const uint8_t *arp = walk->cursor.at;

	if (walk->type != TYPE_ARP || cursor_lacks(&walk->cursor, SENDER_AT + V4_SIZE) ||
	    load16(arp + PROTOCOL_AT) != TYPE_IPV4 ||
	    load16(arp + SIZES_AT) != (MAC_SIZE << 8 | V4_SIZE))
		return false;
	*sender = address_from_v4(*(const wire32 *)(arp + SENDER_AT));
	return true;
}

/* RFC 4861. The hop limit shows that no router has passed it on. An advertisement speaks for its
 * target, and the other messages for their source. */
bool discovery_sender(const struct cursor *cursor, const struct packet *packet,
                      struct address *sender)
{
	enum { HOP_LIMIT_AT = 7, FROM_THIS_LINK = 255, TARGET_AT = 8 };
	enum { ROUTER_ADVERTISEMENT = 134, NEIGHBOUR_ADVERTISEMENT = 136 };
	const uint8_t *icmp = cursor->at;

	if (packet->family != 6 || packet->protocol != NEXT_ICMPV6 ||
	    packet->ip[HOP_LIMIT_AT] != FROM_THIS_LINK || cursor_lacks(cursor, 1) ||
	    *icmp < ROUTER_ADVERTISEMENT || *icmp > NEIGHBOUR_ADVERTISEMENT)
		return false;
	packet_address(packet, SOURCE, sender->words);
	if (*icmp != NEIGHBOUR_ADVERTISEMENT)
		return true;
	if (cursor_lacks(cursor, TARGET_AT + sizeof(*sender)))
		return false;
	memcpy(sender, icmp + TARGET_AT, sizeof(*sender));
	return true;
}
