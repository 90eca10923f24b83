/* One watched interface: which hooks it gets, and getting them back when they are lost. */
#pragma once

#include "sensor/hook_tc.h"
#include "sensor/programs.h"

#define HOOK_CHOICES "auto|xdp|tc"
enum hook { HOOK_AUTO, HOOK_XDP, HOOK_TC };

/* The same for all interfaces. */
struct attachment {
	struct programs *programs;
	enum hook hook;
	enum tc_mode tc_mode;
	bool mirror;
	bool sends_answers;
	int packet_socket; /* keeps mirror ports promiscuous for as long as it is open */
};

struct interface {
	char *name;
	int index; /* 0 while it is not watched */
	int lock_fd;
	bool is_up;
	bool on_xdp;
	bool has_other_xdp;
	struct tc_hook ingress;
	struct tc_hook egress;
	int xdp_refused_at; /* the index at which XDP failed or was lost, never to be tried again */
	struct error why;   /* it has this hook, or none */
};

/* Both log what they attach. On failure the interface is left unwatched. */
int interface_attach(struct interface *interface, const struct attachment *attachment,
                     struct error *error);
/* Looks at the interface again, and mends whatever has changed. */
void interface_review(struct interface *interface, const struct attachment *attachment);
void interface_detach(struct interface *interface, const struct attachment *attachment);

/* Only removes what a killed daemon has left there. */
int interface_reclaim(const char *name, struct error *error);

/* "xdp", "tc" or "none". */
const char *interface_hook_name(const struct interface *interface);
