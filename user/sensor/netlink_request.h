/* Asking the kernel over netlink, and reading the attributes of its answers. */
#pragma once

#include <libmnl/libmnl.h>

enum { REQUEST_SIZE = 512 };

struct request {
	struct nlmsghdr header;
	char room[REQUEST_SIZE];
};

/* Returns the zeroed header of that size, which follows netlink's own. */
void *request_start(struct request *request, uint16_t type, uint16_t flags, size_t size);
/* Calls `take` for each message of the answer. Returns a negative errno on failure. */
int request_ask(const struct request *request, mnl_cb_t take, void *context);
/* The same for a dump that the kernel is to filter by the fields of the request. */
int request_ask_filtered(const struct request *request, mnl_cb_t take, void *context);

/* These two return NULL for an attribute that is missing, and all take that. */
const struct nlattr *attribute_find(const struct nlmsghdr *message, size_t header_size,
                                    uint16_t type);
const struct nlattr *attribute_find_nested(const struct nlattr *nest, uint16_t type);
uint32_t attribute_number(const struct nlattr *attribute);
const char *attribute_text(const struct nlattr *attribute);
