/* The quick way through a text table, for rows of bare numbers with a decimal point. */
#ifndef BENCH_IMPORT_PLAIN_ROWS_H
#define BENCH_IMPORT_PLAIN_ROWS_H

#include "bench/import/text_table.h"

/* Takes as many such rows as come next in the buffer, and leaves any other line unread. */
void plain_rows_read(struct text_table *table, struct lines *lines, size_t capacity);

#endif
