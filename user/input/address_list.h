/* What the tables of addresses and networks share. */
#pragma once

#include "input/sheet.h"

#define HOST_HEADINGS " ip addr address ipaddress "
#define PREFIX_HEADINGS " prefix cidr ipprefix bgpprefix subnet route netblock range iprange "
/* These may hold a whole network too. */
#define FIRST_HEADINGS                                                                   \
	" network net ipfrom first start from firstip startip firstaddress startaddress" \
	" rangestart iprangestart" HOST_HEADINGS
#define EXTENT_HEADINGS                                                                       \
	" length len prefixlength prefixlen pfxlen plen masklen bits mask netmask subnetmask" \
	" ipto last end to lastip endip lastaddress endaddress rangeend iprangeend size "

/* The first cell from `first` on that starts with an address, right or not; or NO_PLACE. */
int list_find_address(const struct cells *row, size_t first);

/* For a list without a header: its column 0 is the first address of each line. */
enum sheet_guess list_guess_places(struct sheet *sheet, void *context, struct error *error);
/* Warns, once, of a further address behind that of column 0. */
void list_warn_of_others(struct sheet *sheet);
