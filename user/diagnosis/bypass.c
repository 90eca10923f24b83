/* Finds the signs that another XDP program serves a watched link, past the host's network stack.
 *
 * That such a program is attached says little, as it may be a firewall that drops the queries, and
 * that is an outage. So it must also be seen to hand packets on: to an AF_XDP socket, as with Knot,
 * NSD and dnsdist, or back to the link, which then sends more than the stack has. */
#include "diagnosis/state.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>

/* The service's unit hides /proc/net. */
#define NET "/proc/self/net/"
#define BLANKS " \t\n"

enum { LINE_SIZE = 2048, SOCKETS_PLACE = 1, RECEIVED_PLACE = 1, SENT_PLACE = 9 };

/* The number at that place, from 0, after the first word of the line that has that word. */
static int64_t read_number(const char *path, const char *word, int place)
{
	FILE *file = fopen(path, "re");
	char line[LINE_SIZE];
	int64_t number = 0;

	while (file && fgets(line, sizeof(line), file)) {
		char *rest = line + strspn(line, BLANKS);

		if (strncmp(rest, word, strlen(word)) != 0)
			continue;
		rest += strlen(word);
		for (int i = 0; i <= place; i++)
			number = strtoll(rest, &rest, 10);
		break;
	}
	if (file)
		fclose(file);
	return number;
}

static int64_t read_link(const char *name, int place)
{
	char word[IF_NAMESIZE + 1];

	snprintf(word, sizeof(word), "%s:", name);
	return read_number(NET "dev", word, place);
}

static int64_t read_snmp6(const char *name)
{
	return read_number(NET "snmp6", name, 0);
}

/* Sums the counters that are among " these names ". Each protocol has a line of names, and then one
 * of numbers. */
static int64_t sum_snmp(const char *protocol, const char *wanted)
{
	FILE *file = fopen(NET "snmp", "re");
	char names[LINE_SIZE], numbers[LINE_SIZE], padded[LINE_SIZE];
	int64_t sum = 0;

	while (file && fgets(names, sizeof(names), file) && fgets(numbers, sizeof(numbers), file)) {
		char *more_names, *rest = numbers + strcspn(numbers, BLANKS);
		const char *name = strtok_r(names, BLANKS, &more_names);

		if (!name || strcmp(name, protocol) != 0)
			continue;
		while ((name = strtok_r(NULL, BLANKS, &more_names))) {
			int64_t number = strtoll(rest, &rest, 10);

			snprintf(padded, sizeof(padded), " %s ", name);
			sum += strstr(wanted, padded) ? number : 0;
		}
	}
	if (file)
		fclose(file);
	return sum;
}

static struct passed_packets count_passed(const struct diagnosis *diagnosis, const char *link)
{
	const int64_t *total = diagnosis->total.of;
	int64_t looped = read_link("lo", SENT_PLACE);

	return (struct passed_packets){
		.link_in = read_link(link, RECEIVED_PLACE),
		.link_out = read_link(link, SENT_PLACE),
		.ip_in = sum_snmp("Ip:", " InReceives ") + read_snmp6("Ip6InReceives ") - looped,
		.ip_out = sum_snmp("Ip:", " OutRequests ForwDatagrams FragCreates ") +
	                  read_snmp6("Ip6OutRequests ") + read_snmp6("Ip6OutForwDatagrams ") -
	                  looped,
		.transport_out = sum_snmp("Tcp:", " OutSegs RetransSegs ") +
	                         sum_snmp("Udp:", " OutDatagrams ") +
	                         read_snmp6("Udp6OutDatagrams ") - looped,
		.dns_out = total[ANSWERS] + total[HANDSHAKES] + total[SERVER_SEGMENTS],
	};
}

/* Each count of what the stack sent misses something: IP the segments that the link cuts from one
 * packet, and both IP and the transports what a container sends. So the largest is taken. */
static void add_evidence(int64_t *total, const struct passed_packets *before,
                         const struct passed_packets *now)
{
	int64_t received = now->ip_in - before->ip_in;
	int64_t sent = now->ip_out - before->ip_out;

	sent = MAX(sent, now->transport_out - before->transport_out);
	sent = MAX(sent, now->dns_out - before->dns_out);
	total[TAKEN_BY_XDP] += now->link_in - before->link_in - received;
	total[SENT_BY_XDP] += now->link_out - before->link_out - sent;
}

/* The kernel sends no news of a program that is attached by a BPF link, so it is asked. */
static bool find_other_xdp(const struct diagnosis *diagnosis, struct link *found)
{
	const struct host *host = diagnosis->setup.host;

	for (size_t i = 0; i < diagnosis->interfaces->count; i++) {
		const struct interface *watched = &diagnosis->interfaces->items[i];

		for (size_t k = 0; k < host->link_count && !watched->on_xdp; k++) {
			int index = host->links[k].index;

			/* The watched link itself has just been asked. */
			if (index == watched->index && !watched->has_other_xdp)
				continue;
			if (host_link_feeds(host, index, watched->index) &&
			    netlink_get_link(index, NULL, found) == 0 && found->has_xdp)
				return true;
		}
	}
	return false;
}

void bypass_review(struct diagnosis *diagnosis)
{
	struct bypass *bypass = &diagnosis->bypass;
	struct link link;

	if (diagnosis->setup.mirror || !find_other_xdp(diagnosis, &link)) {
		*bypass = (struct bypass){0};
		return;
	}

	struct passed_packets now = count_passed(diagnosis, link.name);

	if (strcmp(bypass->link, link.name) == 0)
		add_evidence(diagnosis->total.of, &bypass->passed, &now);
	memcpy(bypass->link, link.name, IF_NAMESIZE);
	bypass->passed = now;
	bypass->has_xdp_sockets = read_number(NET "protocols", "XDP ", SOCKETS_PLACE) > 0;
}
