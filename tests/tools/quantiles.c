/* For each line of RTTs in microseconds, prints the quantiles that the arguments name. */
#include "window/histogram.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int main(int argc, char **argv)
{
	char *line = NULL;
	size_t size = 0;

	while (getline(&line, &size, stdin) > 0) {
		struct histogram *histogram = NULL;

		for (char *word = strtok(line, " \n"); word; word = strtok(NULL, " \n"))
			histogram_add(&histogram, histogram_bucket(strtoul(word, NULL, 10)), 1);
		for (int i = 1; i < argc; i++)
			printf("%.3f%c", histogram_quantile(histogram, strtod(argv[i], NULL)),
			       i + 1 < argc ? ' ' : '\n');
		free(histogram);
	}
	free(line);
	return EXIT_SUCCESS;
}
