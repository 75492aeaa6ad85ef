/* What a file holds, as the program understands it. */
#ifndef BENCH_IMPORT_SUMMARY_H
#define BENCH_IMPORT_SUMMARY_H

#include <stdint.h>

#include "bench/base/input.h"
#include "bench/base/pool.h"
#include "bench/import/options.h"

struct channel_summary {
    const char *name, *unit; /* the unit may be NULL */
    size_t column;           /* from 1; 0 in a run file */
    const char *role;        /* NULL, or what `fit` would take it for */
    double min, max;
};

/* All of it lives in a pool. */
struct summary {
    const char *format;
    uint64_t samples;
    size_t incomplete_rows;
    double start, interval, duration; /* s; NaN if the time could not be told */
    const char *time;                 /* where it came from; NULL likewise */
    bool complete, simulated;
    struct channel_summary *channels;
    size_t channel_count;
    const char **warnings;
    size_t warning_count;
    const char *unit, *profile; /* of a run; each may be NULL */
};

bool summary_make(struct summary *summary, const struct input *input,
                  const struct import_options *options, struct pool *pool, struct error *error);

#endif
