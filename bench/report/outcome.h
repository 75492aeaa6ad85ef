/* What one test came to: its JSON, its sheet, and its measurements, on which limits are checked. */
#ifndef BENCH_REPORT_OUTCOME_H
#define BENCH_REPORT_OUTCOME_H

#include <jansson.h>
#include <stdint.h>

#include "bench/profile/profile.h"
#include "bench/report/estimate.h"
#include "bench/report/sheet.h"

/* The later prevails. */
enum verdict { VERDICT_PASS, VERDICT_INCONCLUSIVE, VERDICT_FAIL, VERDICT_ABORTED };

struct measurement {
    const struct quantity *quantity;
    const char *where; /* the point, in words; NULL for a result of the whole test */
    int point;         /* its index among the points; -1 likewise */
    struct estimate estimate;
    const char *doubt;  /* NULL, or why it cannot pass */
    const char *spoilt; /* NULL, or why it can neither pass nor fail */
};

struct check {
    const char *name;
    struct measurement measurement; /* with no quantity for a flaw, which has no number */
    double min, max;
    enum verdict verdict;
    const char *reason;    /* NULL for a plain pass or fail */
    size_t repeats_needed; /* to settle it; 0 if that is not the trouble */
};

struct outcome {
    struct pool *pool;
    const struct test *test;
    const struct kind_syntax *kind;
    json_t *points, *results; /* owned */
    struct sheet sheet;
    struct measurement *measurements;
    size_t measurement_count;
    struct check *checks;
    size_t check_count;
    enum verdict verdict;
    const char *file_suffix, *file_text; /* NULL, or a file that the test adds to the results */

    /* The point that is being measured. The results inherit any point's doubt. */
    json_t *target;
    const char *where;
    int point;
    const char *doubt, *spoilt, *any_doubt, *any_spoilt;
};

extern const char *const VERDICT_NAMES[];
enum tone verdict_tone(enum verdict verdict);

void outcome_start(struct outcome *outcome, const struct test *test, const struct kind_syntax *kind,
                   struct pool *pool);
void outcome_free(struct outcome *outcome);

/* Measurements from here on belong to a new point, whose object it returns, or to the results. */
json_t *outcome_begin_point(struct outcome *outcome, const char *where);
void outcome_begin_results(struct outcome *outcome);
/* Takes note of a point's gaps, clipping and shed load, from the Flag bits of its takes. */
void outcome_note_flags(struct outcome *outcome, uint32_t flags);
/* Offers a quantity of the kind's table to the limits. The second puts it in the JSON too. */
void outcome_offer(struct outcome *outcome, const char *name, struct estimate estimate);
void outcome_measure(struct outcome *outcome, const char *name, struct estimate estimate);
/* A check that needs no limit, at the present point. */
void outcome_flaw(struct outcome *outcome, const char *name, enum verdict verdict,
                  const char *reason);
/* A point of which the run file has no take. */
void outcome_missing(struct outcome *outcome, const char *where);
/* Adds a table of the named quantities, which end with NULL: a row for each point, or for the
 * results a row for each quantity. */
void outcome_add_points_table(struct outcome *outcome, const char *const *names);
void outcome_add_results_table(struct outcome *outcome);

#endif
