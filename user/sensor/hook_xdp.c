#include "sensor/hook_xdp.h"

#include "sensor/programs.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <linux/ethtool.h>
#include <linux/if_link.h>
#include <linux/sockios.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

static bool ask_ethtool(const struct link *link, void *command)
{
	struct ifreq request = {.ifr_data = command};
	int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	memcpy(request.ifr_name, link->name, sizeof(request.ifr_name));

	bool is_answered = fd >= 0 && ioctl(fd, SIOCETHTOOL, &request) == 0;

	if (fd >= 0)
		close(fd);
	return is_answered;
}

static int check_usable(const struct link *link, struct error *error)
{
	if (!link->has_ethernet)
		return fail(error, "it has no Ethernet header");
	return link->has_xdp ? fail(error, "another XDP program is attached") : 0;
}

int xdp_check_driver(const struct link *link, struct error *error)
{
	struct ethtool_drvinfo info = {.cmd = ETHTOOL_GDRVINFO};

	if (strcmp(link->kind, "veth") == 0)
		return fail(
			error,
			"on veth, XDP copies each packet and misses those of bpf_redirect_peer");
	if (!ask_ethtool(link, &info))
		strcpy(info.driver, "(unknown)");
	/* Most drivers rebuild their queues for XDP, and a link that drops takes BGP down. */
	if (strcmp(info.driver, "virtio_net") != 0)
		return fail(error,
		            "its driver %s is not known to attach XDP without dropping the link",
		            info.driver);
	return 0;
}

int xdp_check_harmless(const struct link *link, struct error *error)
{
	return check_usable(link, error) < 0 ? -1 : xdp_check_driver(link, error);
}

bool xdp_misses_tags(const struct link *link)
{
	struct ethtool_value flags = {.cmd = ETHTOOL_GFLAGS};

	return ask_ethtool(link, &flags) && (flags.data & ETH_FLAG_RXVLAN);
}

int xdp_check_sending(const struct link *link, struct error *error)
{
	if (strcmp(link->kind, "veth") == 0)
		return fail(error,
		            "on veth an answer from XDP is lost unless the other end has GRO on");
	if (xdp_misses_tags(link))
		return fail(error, "with rxvlan on, an answer from XDP would lose its VLAN tag");
	return 0;
}

int xdp_attach(const struct link *link, int program_fd, struct error *error)
{
	if (check_usable(link, error) < 0)
		return -1;

	int result = bpf_xdp_attach(link->index, program_fd,
	                            XDP_FLAGS_DRV_MODE | XDP_FLAGS_UPDATE_IF_NOEXIST, NULL);

	if (result == -EPERM)
		return fail(error, "attaching needs CAP_NET_ADMIN");
	if (result < 0)
		return fail(error, "the driver refused native XDP (%s; the MTU is %u)",
		            libbpf_complaint(strerror(-result)), link->mtu);
	return 0;
}

static struct bpf_prog_info describe_program(int program_fd)
{
	struct bpf_prog_info info;
	uint32_t size = sizeof(info);

	memset(&info, 0, sizeof(info));
	bpf_obj_get_info_by_fd(program_fd, &info, &size);
	return info;
}

bool xdp_is_attached(const struct link *link, int program_fd)
{
	return program_fd >= 0 && link->native_xdp_id != 0 &&
	       link->native_xdp_id == describe_program(program_fd).id;
}

void xdp_detach(int index, int program_fd)
{
	LIBBPF_OPTS(bpf_xdp_attach_opts, only_if_there, .old_prog_fd = program_fd);

	bpf_xdp_detach(index, XDP_FLAGS_DRV_MODE, &only_if_there);
	libbpf_complaint(NULL);
}

bool xdp_reclaim(const struct link *link)
{
	int fd = link->native_xdp_id ? bpf_prog_get_fd_by_id(link->native_xdp_id) : -1;

	if (fd < 0)
		return false;

	bool is_ours = strcmp(describe_program(fd).name, PROGRAM_NAME_PREFIX "xdp") == 0;

	if (is_ours)
		xdp_detach(link->index, fd);
	close(fd);
	return is_ours;
}
