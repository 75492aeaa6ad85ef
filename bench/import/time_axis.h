/* Finds a table's time, and makes it seconds that increase strictly. */
#ifndef BENCH_IMPORT_TIME_AXIS_H
#define BENCH_IMPORT_TIME_AXIS_H

#include "bench/import/options.h"
#include "bench/import/text_table.h"

struct time_axis {
    double *seconds; /* owned; one for each row, NaN for a row that has no time of its own */
    const char *description; /* where it came from, for people */
};

/* Takes the time column, and any repeat of it, out of the table. Free the seconds in any case. */
bool time_axis_find(struct time_axis *axis, struct text_table *table,
                    const struct import_options *options, struct error *error);

#endif
