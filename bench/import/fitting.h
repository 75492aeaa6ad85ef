/* From a file of any kind to its fitted steps. */
#ifndef BENCH_IMPORT_FITTING_H
#define BENCH_IMPORT_FITTING_H

#include "analysis/step.h"
#include "bench/base/input.h"
#include "bench/base/pool.h"
#include "bench/import/options.h"
#include "bench/report/step_sheet.h"

/* All of it lives in a pool. */
struct fitted_file {
    struct step *steps;
    size_t step_count;
    bool simulated;
    /* What was used, for people; NULL for what there was none of. */
    const char *time, *setpoint, *speed, *position;
    struct speed_scale scale;
    const char **warnings; /* about the file; each step has its own */
    size_t warning_count;
    /* Set `most_plots` beforehand to get a plot of each of the first steps here. */
    size_t most_plots;
    struct sheet plots;
};

/* A file with no step that a drive answers is an error. */
bool fitting_fit(struct fitted_file *fitted, const struct input *input,
                 const struct import_options *options, struct pool *pool, struct error *error);

#endif
