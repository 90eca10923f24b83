#include "anyrttd/privileges.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/capability.h>
#include <sys/prctl.h>
#include <unistd.h>

int account_find(const char *name, struct account *account, struct error *error)
{
	*account = (struct account){.uid = geteuid(), .gid = getegid()};
	if (!name)
		return 0;

	const struct passwd *entry = getpwnam(name);

	if (!entry)
		return fail(error, "there is no user '%s'; make one with: useradd --system %s",
		            name, name);
	account->uid = entry->pw_uid;
	account->gid = entry->pw_gid;
	snprintf(account->name, sizeof(account->name), "%s", name);
	snprintf(account->home, sizeof(account->home), "%s", entry->pw_dir);
	return 0;
}

static bool has(cap_value_t capability)
{
	cap_t held = cap_get_proc();
	cap_flag_value_t value = CAP_CLEAR;

	if (held)
		cap_get_flag(held, capability, CAP_EFFECTIVE, &value);
	cap_free(held);
	return value == CAP_SET;
}

int privileges_check(struct error *error)
{
	if (has(CAP_NET_ADMIN) && (has(CAP_SYS_ADMIN) || (has(CAP_BPF) && has(CAP_PERFMON))))
		return 0;
	return fail(
		error,
		"no privilege to attach BPF programs; run as root, or with CAP_BPF, CAP_PERFMON and CAP_NET_ADMIN");
}

static int become(const struct account *account)
{
	if (account->uid == geteuid())
		return 0;
	if (prctl(PR_SET_KEEPCAPS, 1, 0, 0, 0) < 0 || initgroups(account->name, account->gid) < 0 ||
	    setresgid(account->gid, account->gid, account->gid) < 0 ||
	    setresuid(account->uid, account->uid, account->uid) < 0)
		return -1;
	/* libpq looks there for .pgpass and certificates. */
	return setenv("HOME", account->home, true);
}

int privileges_drop(const struct account *account, struct error *error)
{
	/* Trimming the bounding set is a privilege itself; no_new_privs has the same effect. */
	for (cap_value_t capability = 0; capability < cap_max_bits() && has(CAP_SETPCAP);
	     capability++) {
		if (capability != CAP_NET_ADMIN)
			cap_drop_bound(capability);
	}
	cap_reset_ambient();
	if (become(account) < 0)
		return fail(error, "cannot become user %s (%s); start as root or as that user",
		            account->name, strerror(errno));

	cap_t kept = cap_from_text("cap_net_admin=ep");
	bool failed = !kept || cap_set_proc(kept) < 0 || prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) < 0;

	if (failed)
		error_set(error, "cannot drop privileges: %s", strerror(errno));
	cap_free(kept);
	return failed ? -1 : 0;
}
