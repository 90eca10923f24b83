/* Finds the packets that show which MAC address a router's IP address has: ARP and IPv6's neighbour
 * discovery. They do for a capture what the kernel's neighbour table does for the daemon. */
#pragma once

#include "base/address.h"
#include "capture/packets/links.h"

/* The cursor is behind the link's headers. Returns whether it is ARP, and then sets the address of
 * the frame's sender. */
bool arp_sender(const struct walk *walk, struct address *sender);
/* The same with the cursor at a packet's transport header. */
bool discovery_sender(const struct cursor *cursor, const struct packet *packet,
                      struct address *sender);
