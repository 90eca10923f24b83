#include "nodes/finding.h"

#include <stdlib.h>

void finding_set(struct finding *finding, enum finding_kind kind, char *evidence)
{
	if (evidence && finding->kind == FINDING_NONE)
		*finding = (struct finding){kind, evidence};
	else
		free(evidence);
}

void findings_free(struct finding *findings, uint32_t count)
{
	for (uint32_t i = 0; i < count; i++)
		free(findings[i].evidence);
	free(findings);
}
