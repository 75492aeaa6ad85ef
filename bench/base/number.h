/* Decimal numbers in text, whatever the locale. */
#ifndef BENCH_BASE_NUMBER_H
#define BENCH_BASE_NUMBER_H

#include <stddef.h>

/* Reads the number at the front of `text`, which some other character must follow. Its decimal
 * mark may be a point or `mark`, and its minus a typeset one. The value equals strtod's to the last
 * bit. Returns the first character after it, or NULL if there is no number. */
const char *number_read(const char *text, char mark, double *value);

enum { NUMBER_LONGEST = 32 };

/* With 15 digits, or as many more as it takes to read back as `value`. Returns `text`. */
char *number_write(double value, char text[NUMBER_LONGEST]);

#endif
