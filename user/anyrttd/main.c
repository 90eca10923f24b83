/* anyrttd: read the settings, open what takes privileges, drop them, start the threads, loop. */
#include "anyrttd/daemon.h"
#include "base/clock.h"
#include "base/log.h"
#include "store/control.h"

#include <errno.h>
#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/param.h>
#include <sys/signalfd.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

/* Of the ten seconds that stopping may take. */
enum { STOP_TIMEOUT_MS = 9000 };

enum {
	POLL_SIGNALS,
	POLL_LINKS,
	POLL_BELL,
	POLL_CONTROL,
	POLL_METRICS = POLL_CONTROL + LISTENER_POLLS,
	POLLS = POLL_METRICS + LISTENER_POLLS
};

static struct daemon self;

/* Keeps the arguments for reloads, and blanks a password where `ps` would show it. */
static void take_arguments(int argc, char **argv)
{
	for (int i = 0; i < argc; i++) {
		string_list_add(&self.arguments, argv[i]);
		if (strstr(argv[i], "password") || (strstr(argv[i], "://") && strchr(argv[i], '@')))
			memset(argv[i], '*', strlen(argv[i]));
	}
}

static int open_signals(void)
{
	sigset_t signals;

	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigaddset(&signals, SIGINT);
	sigaddset(&signals, SIGHUP);
	sigaddset(&signals, SIGUSR1);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	return signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC);
}

/* All that --check covers. It needs no privilege and changes nothing. */
static int check_surroundings(const struct config *config, struct account *account,
                              struct error *error)
{
	if (host_open(&self.host, error) < 0 || interfaces_check(&config->interfaces, error) < 0 ||
	    account_find(config->user, account, error) < 0 || catchment_open(&self, error) < 0)
		return -1;
	return as_tables_open(&self.as_tables, &config->asn, error);
}

static int open_listeners(const struct config *config, const struct account *account,
                          struct error *error)
{
	self.control =
		(struct listener){.request_end = "\n", .answer = answer_control, .context = &self};
	self.metrics = (struct listener){
		.request_end = "\r\n\r\n", .answer = answer_metrics, .context = &self};
	listener_init(&self.control);
	listener_init(&self.metrics);
	if (config->metrics && listener_open_tcp(&self.metrics, config->metrics, error) < 0)
		return -1;
	return listener_open_control(&self.control, self.state.folder, account, error);
}

static int attach_sensor(const struct config *config, struct error *error)
{
	struct programs_config sizes = {
		.max_handshakes = config->max_handshakes,
		.ring_bytes = config->ring_size,
		.solicits = config->solicit != SOLICIT_OFF,
		.expects_tunnels = config->tunnel_sources.count > 0,
		.collects_replies = self.collector != NULL,
		.mirror = config->mirror,
		.without_xdp = !interfaces_may_use_xdp(&config->interfaces, config->hook),
	};

	self.programs = programs_load(&sizes, error);
	if (!self.programs)
		return -1;
	measure_configure(&self);
	self.interfaces.attachment = (struct attachment){
		.programs = self.programs,
		.hook = config->hook,
		.tc_mode = config->tc_mode,
		.sends_answers = sizes.solicits,
		.mirror = config->mirror,
	};
	if (neighbours_open(&self, error) < 0 || interfaces_open(&self.interfaces, error) < 0)
		return -1;
	return interfaces_set(&self.interfaces, &config->interfaces, error);
}

static int start(const struct config *config, const struct account *account, struct error *error)
{
	if (privileges_check(error) < 0 ||
	    state_dir_open(&self.state, config->state_dir, account, error) < 0 ||
	    open_listeners(config, account, error) < 0 || attach_sensor(config, error) < 0 ||
	    privileges_drop(account, error) < 0)
		return -1;
	as_tables_log(&self.as_tables);
	if (config->mirror && config->services.count == 0)
		log_warning(
			"no service is named, so every address that the mirror shows a query to counts as a server");
	self.started_ns = clock_monotonic_ns();
	self.spool = spool_open(self.state.spool, self.state.damaged, config->spool_size);
	self.delivery = delivery_start(self.spool);
	problems_open(&self);
	measure_configure_windows(&self, false);
	log_info("ready: site %s, server %s%s", config_site(config), config->server,
	         config->db ? "" : "; no database is set, so see 'anyrtt top'");
	sd_notify(false, "READY=1");
	delivery_set_target(self.delivery, config->db, config->site);
	return 0;
}

/* Returns false when it is time to stop. */
static bool obey_signals(int fd)
{
	struct signalfd_siginfo signal;

	while (read(fd, &signal, sizeof(signal)) == sizeof(signal)) {
		if (signal.ssi_signo == SIGHUP)
			daemon_reload(&self);
		else if (signal.ssi_signo == SIGUSR1)
			measure_flush(&self);
		else
			return false;
	}
	return true;
}

static int ms_until(int64_t time_ns)
{
	return (int)MAX(0, (time_ns - clock_monotonic_ns()) / NS_PER_MS + 1);
}

static void run(int signals_fd)
{
	struct pollfd polls[POLLS] = {
		[POLL_SIGNALS] = {.fd = signals_fd, .events = POLLIN},
		[POLL_LINKS] = {.fd = self.interfaces.changes_fd, .events = POLLIN},
		[POLL_BELL] = {.fd = programs_bell_fd(self.programs), .events = POLLIN},
	};
	int64_t tidy_ns = 0;

	for (;;) {
		int sleep_ms = measure_step(&self);
		bool is_tidy_time = clock_monotonic_ns() >= tidy_ns;

		if (is_tidy_time)
			host_update(&self.host);
		if (is_tidy_time || polls[POLL_LINKS].revents)
			interfaces_review(&self.interfaces);
		if (is_tidy_time) {
			measure_tidy(&self);
			sd_notify(false, "WATCHDOG=1");
			tidy_ns = clock_monotonic_ns() + NS_PER_S;
		}
		listener_prepare(&self.control, polls + POLL_CONTROL);
		listener_prepare(&self.metrics, polls + POLL_METRICS);
		poll(polls, POLLS, MIN(sleep_ms, ms_until(tidy_ns)));
		/* First, so that a status asked for after a signal shows its effect. */
		if (polls[POLL_SIGNALS].revents && !obey_signals(signals_fd))
			return;
		listener_serve(&self.control, polls + POLL_CONTROL);
		listener_serve(&self.metrics, polls + POLL_METRICS);
	}
}

static void stop(void)
{
	int64_t deadline_ns = clock_monotonic_ns() + STOP_TIMEOUT_MS * NS_PER_MS;

	sd_notify(false, "STOPPING=1");
	close(self.control.fd);
	unlinkat(self.state.folder, CONTROL_SOCKET, 0);
	measure_step(&self);
	interfaces_close(&self.interfaces);
	measure_flush(&self);
	if (self.solicitor)
		solicitor_stop(self.solicitor);
	spool_flush(self.spool, deadline_ns);
	delivery_finish(self.delivery, deadline_ns);

	struct spool_status left = spool_status(self.spool);

	if (left.in_memory > 0)
		log_error("%llu batches are lost, as neither the disk nor the database took them",
		          (unsigned long long)left.in_memory);
	log_info("stopped; %llu batches wait in the spool", (unsigned long long)left.batches);
}

static int failure(int status, const struct error *error)
{
	log_error("%s", error->text);
	return status;
}

static int detach_leftovers(const struct string_list *interfaces)
{
	int status = EXIT_SUCCESS;
	struct error error;

	if (privileges_check(&error) < 0)
		return failure(EXIT_FAILURE, &error);
	for (size_t i = 0; i < interfaces->count; i++) {
		if (interface_reclaim(interfaces->items[i], &error) < 0)
			status = failure(EXIT_FAILURE, &error);
	}
	return status;
}

int main(int argc, char **argv)
{
	struct account account;
	struct error error;

	log_init("anyrttd", false);
	take_arguments(argc, argv);
	self.config = self.first_config = config_load(argc, self.arguments.items, &error);
	if (!self.config)
		return failure(EXIT_USAGE, &error);
	if (self.config->options.wants_help) {
		usage_print(self.config->options.usage, stdout);
		return EXIT_SUCCESS;
	}
	if (self.config->version) {
		puts("anyrttd " ANYRTT_VERSION);
		return EXIT_SUCCESS;
	}
	if (self.config->detach)
		return detach_leftovers(&self.config->interfaces);

	int signals_fd = self.config->check ? -1 : open_signals();

	if (check_surroundings(self.config, &account, &error) < 0)
		return failure(EXIT_FAILURE, &error);
	if (self.config->check) {
		problems_check(&self);
		log_info("the settings are valid");
		return EXIT_SUCCESS;
	}
	log_init("anyrttd", true);
	/* Large buffers then go back to the kernel as soon as they are freed. */
	mallopt(M_MMAP_THRESHOLD, 256 << 10);
	if (start(self.config, &account, &error) < 0) {
		interfaces_close(&self.interfaces);
		return failure(EXIT_FAILURE, &error);
	}
	run(signals_fd);
	stop();
	/* The delivery thread may be stuck on the database, and must not meet exit handlers. */
	_exit(EXIT_SUCCESS);
}
