#include "capture/explain.h"

#include "base/log.h"

#include <inttypes.h>
#include <stdlib.h>

static const char *const untimed_causes[UNTIMED_CAUSES] = {
	[UNTIMED_ACK_MISSING] =
		"the client's first segment after the SYN-ACK is missing. dnscap leaves out bare ACKs, "
		"so it must keep the queries: run it with -T and without -s r, or capture with tcpdump -w",
	[UNTIMED_ONE_INSTANT] =
		"all their packets have the same time. Files made from C-DNS have invented "
		"handshakes, and some clocks are too coarse; capture with tcpdump -w or compactor "
		"--raw-pcap",
	[UNTIMED_TIME_UNKNOWN] =
		"NFLOG delivered their packets in batches, and not all have the kernel's own time; log "
		"both directions on the server, or capture on its interface",
};

static const char *why_no_sample(const struct frame_counts *counts, const struct matcher *matcher)
{
	if (counts->tcp_to_server > 0 && counts->tcp_from_server == 0)
		return "the capture has one direction only, from the clients, and an RTT needs the "
		       "server's SYN-ACK too; capture both, or give both files in one run";
	if (counts->tcp_to_server == 0 && counts->ignored > 0)
		return "no client outside --ignore-client has used TCP";
	if (counts->tcp_to_server == 0 && counts->other_address > 0 && matcher->udp_queries == 0)
		return "the traffic on the watched ports is for other addresses than --service names";
	if (counts->tcp_to_server == 0 && counts->tcp_from_server > 0 &&
	    (matcher->synacks > 0 || counts->other_address == 0))
		return "the capture has one direction only, from the server, and an RTT needs the "
		       "client's ACK too; capture both, or give both files in one run";
	if (counts->tcp_to_server == 0 && matcher->udp_queries > 0)
		return "the capture has UDP queries but no TCP on the watched ports";
	if (counts->tcp_to_server == 0)
		return "the capture has no queries and no TCP on the watched ports; --port names others";
	if (matcher->synacks == 0)
		return "the capture has no SYN-ACK: its connections began before it did";
	return "no SYN-ACK was acknowledged in time";
}

/* Names the files that were read, and sums their counts. NULL if there were none. */
static char *sum_files(const struct capture_stream *stream, struct frame_counts *sum)
{
	const struct capture *first = NULL;
	size_t others = 0;

	for (size_t i = 0; i < stream->count; i++) {
		const struct capture *capture = &stream->captures[i];

		if (capture->is_skipped ||
		    (capture->has_failed && capture->counts.tcp_to_server == 0))
			continue;
		others += first != NULL;
		first = first ?: capture;
		sum->tcp_to_server += capture->counts.tcp_to_server;
		sum->tcp_from_server += capture->counts.tcp_from_server;
		sum->other_address += capture->counts.other_address;
		sum->ignored += capture->counts.ignored;
		sum->not_dns += capture->counts.not_dns;
		if (capture->counts.nflog.last_kernel_ns == 0)
			sum->nflog.segments += capture->counts.nflog.segments;
	}
	if (!first)
		return NULL;
	if (others == 0)
		return xstrdup(first->name);
	return xasprintf("%s and %zu more", first->name, others);
}

/* Returns how many there are. */
static uint64_t explain_untimed(const char *files, const struct matcher *matcher)
{
	uint64_t untimed = 0;

	for (int cause = 0; cause < UNTIMED_CAUSES; cause++)
		untimed += matcher->untimed[cause];
	for (int cause = 0; cause < UNTIMED_CAUSES; cause++) {
		if (matcher->untimed[cause] > 0)
			log_warning("%s: %" PRIu64 " of %" PRIu64
			            " handshakes give no sample, as %s",
			            files, matcher->untimed[cause], matcher->completed + untimed,
			            untimed_causes[cause]);
	}
	return untimed;
}

void explain_pass(const struct capture_stream *stream, const struct matcher *matcher,
                  bool explains_no_sample)
{
	struct frame_counts sum = {0};
	char *files = sum_files(stream, &sum);

	if (!files)
		return;

	uint64_t untimed = explain_untimed(files, matcher);

	if (explains_no_sample && matcher->completed + untimed == 0)
		log_warning("%s: no samples: %s", files, why_no_sample(&sum, matcher));
	if (sum.nflog.segments > 0)
		log_info(
			"%s: has only the times at which NFLOG delivered its packets; RTTs are right only "
			"if the rule has nft's 'queue-threshold 1' or iptables' '--nflog-threshold 1'",
			files);
	if (sum.not_dns > 0)
		log_info("%s: %" PRIu64
		         " datagrams to a watched port are no DNS queries, and are not "
		         "counted; DNS over QUIC is not measured",
		         files, sum.not_dns);
	if (matcher->copied_queries > 0)
		log_info("%s: %" PRIu64 " copies of UDP queries are left out, as the capture shows "
		         "packets more than once",
		         files, matcher->copied_queries);
	free(files);
}

void explain_syn_proxy(const struct syn_proxy *proxy, const char *consequence)
{
	char server[ADDRESS_TEXT_SIZE];

	if (proxy->proxied > 0)
		log_warning(
			"networks on several continents all reach %s within 2 ms, so a SYN proxy "
			"answers the handshakes; %s; " SYN_PROXY_REMEDY,
			address_format(&proxy->server, server), consequence);
}
