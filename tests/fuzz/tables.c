/* A text recording, through `info` and `fit`. */
#include "bench/import/fitting.h"
#include "bench/import/summary.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    struct pool pool = {0};
    struct error errors[2] = {0};
    struct input input;
    require(input_open(&input, file_of(bytes, count), count, errors));
    require(summary_make(&(struct summary){0}, &input, &IMPORT_OPTIONS_NONE, &pool, &errors[0]) !=
            error_is_set(&errors[0]));
    require(fitting_fit(&(struct fitted_file){.most_plots = 1, .plots.pool = &pool}, &input,
                        &IMPORT_OPTIONS_NONE, &pool, &errors[1]) != error_is_set(&errors[1]));
    input_close(&input);
    pool_free(&pool);
    return 0;
}
