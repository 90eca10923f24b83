/* Turns a copy of a query's IP packet into its truncated answer, if the query is a plain one. */
#pragma once

#include "bpf/output.bpf.h"

enum { LARGEST_QUERY = 768, WORKBENCH_MASK = 1023 };

/* Every offset is masked, and the slack holds what is read from there. */
struct workbench {
	__u8 bytes[WORKBENCH_MASK + 1 + 64];
} __attribute__((aligned(8)));

enum {
	DNS_OPCODE = 0x78,
	DNS_TC = 0x02,
	DNS_RD = 0x01,
	DNS_CD = 0x10,
	EDNS_DO = 0x80,
	LONGEST_LABEL = 63,
	LONGEST_NAME = 255,
	MOST_LABELS = 128,
	MOST_OPTIONS = 16,
	OPT_SIZE = 11,
	RR_OPT = 41,
	RR_TKEY = 249,
	RR_ANY = 255,
	CLASS_IN = 1,
	ADVERTISED_SIZE = 1232,
	ANSWER_HOPS = 64,
	IPV4_DONT_FRAGMENT = 0x4000,
};

INLINE __u8 *byte_at(struct workbench *bench, __u64 offset)
{
	OPAQUE(offset);
	return &bench->bytes[offset & WORKBENCH_MASK];
}

/* By bytes: after a name, nothing is aligned. */
INLINE __u32 get16(const __u8 *at)
{
	return at[0] << 8 | at[1];
}

INLINE void set16(__u8 *at, __u32 value)
{
	at[0] = value >> 8;
	at[1] = value;
}

INLINE __u32 fold(__u32 sum)
{
	sum = (sum & 0xffff) + (sum >> 16);
	return (sum + (sum >> 16)) & 0xffff;
}

/* The Internet checksum's sum of the bytes from `start` up to `end`. */
GLOBAL __u32 anyrtt_sum(struct workbench *bench, __u32 start, __u32 end)
{
	__u32 sum = 0;

	if (!bench)
		return 0;
#pragma nounroll
	for (__u32 done = 0; done < LARGEST_QUERY; done += 2) {
		__u32 offset = start + done;

		OPAQUE(offset);
		if (offset >= end)
			break;
		sum += get16(byte_at(bench, offset)) & (offset + 1 < end ? 0xffff : 0xff00);
	}
	return sum;
}

/* Where an uncompressed name ends, or 0. */
GLOBAL __u32 anyrtt_skip_name(struct workbench *bench, __u32 start)
{
	__u32 offset = start;

	if (!bench)
		return 0;
#pragma nounroll
	for (int i = 0; i < MOST_LABELS; i++) {
		__u32 length = *byte_at(bench, offset);

		offset += length + 1;
		if (length == 0)
			return offset - start <= LONGEST_NAME ? offset : 0;
		if (length > LONGEST_LABEL)
			break;
	}
	return 0;
}

/* Whether all from `start` to `end` is one OPT record of EDNS version 0. A TSIG or SIG(0) is not.
 */
GLOBAL int anyrtt_is_opt(struct workbench *bench, __u32 start, __u32 end)
{
	if (!bench)
		return false;

	const __u8 *opt = byte_at(bench, start);
	__u32 offset = start + OPT_SIZE;

	if (opt[0] != 0 || get16(opt + 1) != RR_OPT || get16(opt + 5) != 0 ||
	    offset + get16(opt + 9) != end)
		return false;
#pragma nounroll
	for (int i = 0; i < MOST_OPTIONS && offset < end; i++)
		offset += 4 + get16(byte_at(bench, offset) + 2);
	return offset == end;
}

/* Transfers and key exchanges are left to the server. So are other classes than IN: those who ask
 * CHAOS for a server's name do not come back over TCP. */
INLINE bool is_plain_question(const __u8 *after_name)
{
	__u32 type = get16(after_name);

	return get16(after_name + 2) == CLASS_IN && type != RR_OPT &&
	       (type < RR_TKEY || type >= RR_ANY);
}

/* Rewrites the message in place, and returns its new end, or 0 if it is to be left alone. */
GLOBAL __u32 anyrtt_answer_dns(struct workbench *bench, __u32 start, __u32 end)
{
	if (!bench)
		return 0;

	__u8 *header = byte_at(bench, start);
	__u32 additional = get16(header + 10);

	if ((header[2] & (DNS_QR | DNS_OPCODE | DNS_TC)) || get16(header + 4) != 1 ||
	    get16(header + 6) != 0 || get16(header + 8) != 0 || additional > 1)
		return 0;

	__u32 name_end = anyrtt_skip_name(bench, start + DNS_SIZE);
	__u32 question_end = name_end + 4;

	if (name_end == 0 || question_end > end || !is_plain_question(byte_at(bench, name_end)) ||
	    (additional ? !anyrtt_is_opt(bench, question_end, end) : question_end != end))
		return 0;
	header[2] = DNS_QR | DNS_TC | (header[2] & DNS_RD);
	header[3] &= DNS_CD;
	if (!additional)
		return question_end;

	__u8 *opt = byte_at(bench, question_end);

	set16(opt + 3, ADVERTISED_SIZE);
	set16(opt + 7, (opt[7] & EDNS_DO) << 8);
	set16(opt + 9, 0);
	return question_end + OPT_SIZE;
}

INLINE __u32 pseudo_header_sum(struct workbench *bench, __u32 udp, __u32 end)
{
	return anyrtt_sum(bench, udp == IPV4_SIZE ? 12 : 8, udp) + NEXT_UDP + end - udp;
}

/* A sender on the same host may have left the UDP checksum for a device to finish. */
INLINE bool datagram_is_sound(struct workbench *bench, __u32 udp, __u32 end)
{
	const __u8 *header = &bench->bytes[udp];
	__u32 pseudo = pseudo_header_sum(bench, udp, end);
	__u32 checksum = get16(header + 6);

	if (get16(header) == 0 || get16(header + 4) != end - udp)
		return false;
	if (udp == IPV4_SIZE && fold(anyrtt_sum(bench, 0, IPV4_SIZE)) != 0xffff)
		return false;
	if (checksum == 0)
		return udp == IPV4_SIZE;
	return checksum == fold(pseudo) || fold(pseudo + anyrtt_sum(bench, udp, end)) == 0xffff;
}

INLINE void swap_halves(__u8 *bytes, const int half)
{
	wire16 *words = (wire16 *)bytes;

#pragma unroll
	for (int i = 0; i < half / 2; i++) {
		__u16 first = words[i];

		words[i] = words[half / 2 + i];
		words[half / 2 + i] = first;
	}
}

INLINE void turn_ip_round(struct workbench *bench, __u32 udp, __u32 end)
{
	__u8 *ip = bench->bytes;

	if (udp == IPV6_SIZE) {
		*(wire32 *)ip = NET32(6 << 28);
		set16(ip + 4, end - udp);
		ip[7] = ANSWER_HOPS;
		swap_halves(ip + 8, 16);
		return;
	}
	ip[1] = 0;
	set16(ip + 2, end);
	*(wire32 *)(ip + 4) = NET32(IPV4_DONT_FRAGMENT);
	ip[8] = ANSWER_HOPS;
	set16(ip + 10, 0);
	swap_halves(ip + 12, 4);
	set16(ip + 10, ~fold(anyrtt_sum(bench, 0, IPV4_SIZE)));
}

/* `udp` is the size of the bare IP header, and `end` that of the packet. Returns the size of the
 * answer, which is never more, or 0. */
INLINE __u32 make_truncated_answer(struct workbench *bench, const __u32 udp, __u32 end)
{
	__u8 *header = &bench->bytes[udp];

	if (!datagram_is_sound(bench, udp, end))
		return 0;
	end = anyrtt_answer_dns(bench, udp + UDP_SIZE, end);
	if (end == 0)
		return 0;
	turn_ip_round(bench, udp, end);
	swap_halves(header, 2);
	set16(header + 4, end - udp);
	set16(header + 6, 0);

	__u32 checksum =
		0xffff ^ fold(pseudo_header_sum(bench, udp, end) + anyrtt_sum(bench, udp, end));

	set16(header + 6, checksum ? checksum : 0xffff);
	return end;
}
