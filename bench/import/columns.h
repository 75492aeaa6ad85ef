/* A text table's columns while it is being read: their memory, and what shows only in a whole one.
 */
#ifndef BENCH_IMPORT_COLUMNS_H
#define BENCH_IMPORT_COLUMNS_H

#include "bench/import/text_table.h"

/* Raises `capacity` towards the number of rows that the file's size suggests. */
bool columns_make_room(struct text_table *table, const struct lines *lines, size_t *capacity,
                       struct error *error);
/* Drops the empty ones, and gives a fault to one whose numbers were misread. */
void columns_finish(struct text_table *table);

#endif
