/* The kernel holds NFLOG's packets back for up to a second, and libpcap stamps them on delivery. By
 * those times a handshake takes a few microseconds, or most of a second. Arriving packets also
 * carry the kernel's own time. A SYN-ACK does not, but it leaves as soon as its SYN has come. */
#include "capture/packets/nflog_clock.h"

#include <sys/param.h>

#define PROMPT_DELIVERY_NS (2 * NS_PER_MS)
#define LATEST_DELIVERY_NS (10 * NS_PER_S)
#define LONGEST_TO_ANSWER_NS (NS_PER_MS / 10)

static struct nflog_syn *syn_of(struct nflog_clock *clock, const struct event *event)
{
	return &clock->syns[(event->key >> 32) % NFLOG_RECENT_SYNS];
}

static void note_syn(struct nflog_clock *clock, const struct event *event, int64_t kernel_ns)
{
	struct nflog_syn *syn = syn_of(clock, event);

	if (syn->key != event->key || kernel_ns - syn->kernel_ns > PROMPT_DELIVERY_NS)
		*syn = (struct nflog_syn){event->key, kernel_ns, event->time_ns, 0};
	syn->unanswered++;
}

static int64_t note_kernel_time(struct nflog_clock *clock, const struct event *event,
                                int64_t kernel_ns)
{
	clock->last_kernel_ns = kernel_ns;
	if (event->time_ns - kernel_ns > PROMPT_DELIVERY_NS)
		clock->batches_until_ns = event->time_ns + LATEST_DELIVERY_NS;
	if (event->role == ROLE_SYN)
		note_syn(clock, event, kernel_ns);
	return kernel_ns;
}

/* 0 unless it answers a SYN. One that the server's timer sends again does not. */
static int64_t time_by_syn(struct nflog_clock *clock, const struct event *synack)
{
	struct nflog_syn *syn = syn_of(clock, synack);

	if (synack->role != ROLE_SYNACK || syn->key != synack->key || syn->unanswered == 0)
		return 0;
	syn->unanswered--;

	int64_t later_ns = MAX(synack->time_ns - syn->delivered_ns, 0);

	return syn->kernel_ns + MIN(later_ns, LONGEST_TO_ANSWER_NS);
}

void nflog_clock_set(struct nflog_clock *clock, struct event *event, int64_t kernel_ns)
{
	int64_t delay_ns = event->time_ns - kernel_ns;
	int64_t time_ns;

	clock->segments++;
	if (kernel_ns != 0 && delay_ns >= 0 && delay_ns <= LATEST_DELIVERY_NS)
		time_ns = note_kernel_time(clock, event, kernel_ns);
	else
		time_ns = time_by_syn(clock, event);
	if (time_ns == 0 && event->time_ns >= clock->batches_until_ns)
		return;
	/* All that is known is its place among the others. */
	if (time_ns == 0) {
		time_ns = clock->last_kernel_ns + LONGEST_TO_ANSWER_NS;
		event->flags |= EVENT_TIME_UNKNOWN;
	}
	/* The ledger knows a packet by the hour that the file gives it. */
	if (hour_of(time_ns) != hour_of(event->time_ns)) {
		time_ns = hour_of(event->time_ns) * NS_PER_S;
		event->flags |= EVENT_TIME_UNKNOWN;
	}
	event->time_ns = time_ns;
}
