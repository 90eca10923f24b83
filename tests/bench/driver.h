/* What the benchmark's driver programs share with the tool that runs them. */
#pragma once

#include <linux/types.h>

enum { DRIVER_CLIENTS = 1 << 20 };

/* A client's frames have the MAC address 02:00:00:00:XX:XX, with a number below this. */
enum { DRIVER_NEIGHBOURS = 1000 };

/* The next repetition's packet gets client number `next`. */
struct driver_state {
	__u32 next;
	__u32 address_offset; /* of the four bytes that change */
	__u32 port_offset;
	__u32 mac_offset; /* of its last two bytes */
	__u32 clients[DRIVER_CLIENTS];
};
