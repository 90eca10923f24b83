/* What is wrong with a vantage point or a node, and why that is thought. */
#pragma once

#include <stdint.h>

enum finding_kind {
	FINDING_NONE,
	FINDING_PROXY,
	FINDING_MASQUERADE,
	FINDING_UNLISTED,
	FINDING_SUSPECT
};

struct finding {
	enum finding_kind kind;
	char *evidence;
};

/* Takes over the evidence. Without any it does nothing, and the first finding stands. */
void finding_set(struct finding *finding, enum finding_kind kind, char *evidence);
/* Frees the array too. */
void findings_free(struct finding *findings, uint32_t count);
