#include "sensor/netlink_request.h"

#include <errno.h>
#include <stdbool.h>
#include <string.h>

enum { ANSWER_SIZE = 32768 };

void *request_start(struct request *request, uint16_t type, uint16_t flags, size_t size)
{
	memset(request, 0, sizeof(*request));
	mnl_nlmsg_put_header(request);
	request->header.nlmsg_type = type;
	request->header.nlmsg_flags = NLM_F_REQUEST | flags;
	return mnl_nlmsg_put_extra_header(&request->header, size);
}

/* Opening a socket costs more than a request, and the daemon makes several each second. */
static _Thread_local struct mnl_socket *kept_socket;

/* What is left of one answer would be taken for the next. */
static void keep_if_empty(struct mnl_socket *socket)
{
	char unread;

	if (recv(mnl_socket_get_fd(socket), &unread, 1, MSG_DONTWAIT) < 0 && errno == EAGAIN)
		kept_socket = socket;
	else
		mnl_socket_close(socket);
}

static int ask(const struct request *request, int is_filtered, mnl_cb_t take, void *context)
{
	struct mnl_socket *socket = kept_socket ?: mnl_socket_open2(NETLINK_ROUTE, SOCK_CLOEXEC);
	long answer[ANSWER_SIZE / sizeof(long)];

	if (!socket)
		return -errno;
	kept_socket = NULL;
	mnl_socket_setsockopt(socket, NETLINK_GET_STRICT_CHK, &is_filtered, sizeof(is_filtered));

	ssize_t result = mnl_socket_sendto(socket, request, request->header.nlmsg_len);

	while (result > 0) {
		result = mnl_socket_recvfrom(socket, answer, sizeof(answer));
		if (result > 0)
			result = mnl_cb_run(answer, result, 0, 0, take, context);
	}
	result = result < 0 ? -errno : 0;
	keep_if_empty(socket);
	return (int)result;
}

int request_ask(const struct request *request, mnl_cb_t take, void *context)
{
	return ask(request, false, take, context);
}

int request_ask_filtered(const struct request *request, mnl_cb_t take, void *context)
{
	return ask(request, true, take, context);
}

static const struct nlattr *find_in(const void *start, const void *end, uint16_t type)
{
	for (const struct nlattr *attribute = start;
	     mnl_attr_ok(attribute, (int)((const char *)end - (const char *)attribute));
	     attribute = mnl_attr_next(attribute)) {
		if (mnl_attr_get_type(attribute) == type)
			return attribute;
	}
	return NULL;
}

const struct nlattr *attribute_find(const struct nlmsghdr *message, size_t header_size,
                                    uint16_t type)
{
	return find_in(mnl_nlmsg_get_payload_offset(message, header_size),
	               mnl_nlmsg_get_payload_tail(message), type);
}

const struct nlattr *attribute_find_nested(const struct nlattr *nest, uint16_t type)
{
	const char *start = nest ? mnl_attr_get_payload(nest) : NULL;

	return nest ? find_in(start, start + mnl_attr_get_payload_len(nest), type) : NULL;
}

uint32_t attribute_number(const struct nlattr *attribute)
{
	return attribute ? mnl_attr_get_u32(attribute) : 0;
}

const char *attribute_text(const struct nlattr *attribute)
{
	return attribute ? mnl_attr_get_str(attribute) : "";
}
