/* Writes a capture of DNS traffic to standard output: zipf_capture PACKETS [PREFIXES].
 * Clients are Zipf over their prefixes, a fifth of them IPv6; 14% of packets are handshakes and the
 * rest are UDP queries and answers. Time moves at 36,000 packets a second. */
#include "base/address.h"
#include "base/map.h"
#include "base/memory.h"
#include "bpf/roles.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { PACKETS_PER_S = 36000, START_S = 1772366400, SLOTS = 1 << 14 };
enum { QUERY_SIZE = 40, ANSWER_SIZE = 120 };

/* One exchange in ten is a handshake, of three packets against the two of a query. */
enum { EXCHANGES_PER_HANDSHAKE = 10 };

struct connection {
	struct address client;
	uint16_t port;
	uint32_t isn;
};

static uint64_t written, wanted;

static uint64_t draw(void)
{
	static uint64_t counter;

	return hash_mix(++counter);
}

static struct address draw_client(double prefixes)
{
	uint64_t rank = (uint64_t)pow(prefixes + 1, (double)(draw() >> 11) / (1ULL << 53));
	uint64_t bits = hash_mix(rank);
	uint64_t host = 1 + draw() % 4;

	if (rank % 5 != 0)
		return address_from_v4(htobe32(((1 << 16) + bits % (222 << 16)) << 8 | host));
	return (struct address){
		.halves = {htobe64(0x2a00ULL << 48 | (bits >> 13 & ~0xffULL)), htobe64(host)}};
}

static void put16(uint8_t *at, uint16_t value)
{
	*(wire16 *)at = htobe16(value);
}

/* Writes the Ethernet and IP headers, and returns their size. */
static size_t put_headers(uint8_t *frame, const struct address *client, bool from_client,
                          uint8_t protocol, size_t size)
{
	uint8_t *ip = frame + ETHERNET_SIZE;

	if (address_is_v4(client)) {
		put16(ip - 2, TYPE_IPV4);
		ip[0] = 0x45;
		put16(ip + 2, IPV4_SIZE + size);
		put16(ip + 4, draw());
		ip[9] = protocol;
		memcpy(ip + (from_client ? 12 : 16), &client->words[3], 4);
		memcpy(ip + (from_client ? 16 : 12), (uint8_t[]){192, 0, 2, 53}, 4);
		return ETHERNET_SIZE + IPV4_SIZE;
	}
	put16(ip - 2, TYPE_IPV6);
	ip[0] = 0x60;
	put16(ip + 4, size);
	ip[6] = protocol;
	memcpy(ip + (from_client ? 8 : 24), client, 16);
	memcpy(ip + (from_client ? 24 : 8), (uint8_t[16]){0x20, 0x01, 0x0d, 0xb8, [15] = 0x53}, 16);
	return ETHERNET_SIZE + IPV6_SIZE;
}

static void write_packet(const struct connection *connection, bool from_client, uint8_t protocol,
                         uint8_t *transport, size_t size)
{
	uint8_t frame[ETHERNET_SIZE + IPV6_SIZE] = {2, [6] = 2, [11] = 1};
	size_t headers = put_headers(frame, &connection->client, from_client, protocol, size);
	uint32_t record[] = {START_S + written / PACKETS_PER_S,
	                     written % PACKETS_PER_S * 1000000 / PACKETS_PER_S, headers + size,
	                     headers + size};

	if (written == wanted)
		return;
	written++;
	put16(transport + (from_client ? 0 : 2), connection->port);
	put16(transport + (from_client ? 2 : 0), 53);
	fwrite_unlocked(record, sizeof(record), 1, stdout);
	fwrite_unlocked(frame, headers, 1, stdout);
	fwrite_unlocked(transport, size, 1, stdout);
}

static void write_segment(const struct connection *connection, uint8_t flags)
{
	uint8_t tcp[TCP_SIZE] = {[12] = 5 << 4, [13] = flags};
	bool from_client = flags != (TCP_FLAG_BIT_SYN | TCP_FLAG_BIT_ACK);

	*(wire32 *)(tcp + (from_client ? 8 : 4)) = htobe32(connection->isn + from_client);
	write_packet(connection, from_client, NEXT_TCP, tcp, sizeof(tcp));
}

static void write_exchange(const struct connection *connection)
{
	uint8_t udp[UDP_SIZE + ANSWER_SIZE] = {0};
	uint8_t *dns = udp + UDP_SIZE;

	put16(dns, connection->isn);
	dns[5] = 1;
	snprintf((char *)dns + DNS_SIZE, QUERY_SIZE - DNS_SIZE, "\x0a%010u\7example",
	         connection->isn);
	put16(udp + 4, UDP_SIZE + QUERY_SIZE);
	write_packet(connection, true, NEXT_UDP, udp, UDP_SIZE + QUERY_SIZE);
	dns[2] = DNS_QR;
	put16(udp + 4, sizeof(udp));
	write_packet(connection, false, NEXT_UDP, udp, sizeof(udp));
}

/* A prefix's RTT is 1 to 200 ms, with a little jitter; its ACK waits for that many exchanges. */
static void start_handshake(struct connection *due, uint64_t now, const struct connection *opened)
{
	uint64_t slot = now + 17 + hash_mix(prefix_of(&opened->client)) % 3400 + draw() % 32;

	while (due[slot % SLOTS].port)
		slot++;
	due[slot % SLOTS] = *opened;
	write_segment(opened, TCP_FLAG_BIT_SYN);
	write_segment(opened, TCP_FLAG_BIT_SYN | TCP_FLAG_BIT_ACK);
}

int main(int argc, char **argv)
{
	static const uint32_t header[] = {0xa1b2c3d4, 2 | 4 << 16, 0, 0, 262144, 1};
	static struct connection due[SLOTS];
	double prefixes = argc > 2 ? strtod(argv[2], NULL) : 262144;

	wanted = argc > 1 ? strtoull(argv[1], NULL, 10) : 0;
	fwrite(header, sizeof(header), 1, stdout);
	for (uint64_t now = 0; written < wanted; now++) {
		struct connection next = {draw_client(prefixes), 1024 + draw() % 64000, draw()};

		if (due[now % SLOTS].port)
			write_segment(&due[now % SLOTS], TCP_FLAG_BIT_ACK);
		due[now % SLOTS].port = 0;
		if (now % EXCHANGES_PER_HANDSHAKE == 0)
			start_handshake(due, now, &next);
		else
			write_exchange(&next);
	}
	return fflush(stdout) != 0;
}
