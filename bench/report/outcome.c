#include "bench/report/outcome.h"

#include <math.h>

#include "bench/report/json.h"
#include "protocol/stand.pb.h"

const char *const VERDICT_NAMES[] = {"pass", "inconclusive", "fail", "aborted"};

enum tone verdict_tone(enum verdict verdict)
{
    return verdict == VERDICT_PASS           ? TONE_GOOD
           : verdict == VERDICT_INCONCLUSIVE ? TONE_DOUBTFUL
                                             : TONE_BAD;
}

void outcome_start(struct outcome *outcome, const struct test *test, const struct kind_syntax *kind,
                   struct pool *pool)
{
    *outcome = (struct outcome){.pool = pool,
                                .test = test,
                                .kind = kind,
                                .points = json_array(),
                                .results = json_object(),
                                .sheet.pool = pool,
                                .point = -1};
    outcome->target = outcome->results;
}

void outcome_free(struct outcome *outcome)
{
    json_decref(outcome->points);
    json_decref(outcome->results);
}

static void leave_point(struct outcome *outcome)
{
    outcome->any_doubt = outcome->doubt ? outcome->doubt : outcome->any_doubt;
    outcome->any_spoilt = outcome->spoilt ? outcome->spoilt : outcome->any_spoilt;
    outcome->doubt = outcome->spoilt = NULL;
}

json_t *outcome_begin_point(struct outcome *outcome, const char *where)
{
    leave_point(outcome);
    outcome->where = where;
    outcome->point = (int)json_array_size(outcome->points);
    outcome->target = json_object();
    json_array_append_new(outcome->points, outcome->target);
    return outcome->target;
}

void outcome_begin_results(struct outcome *outcome)
{
    leave_point(outcome);
    outcome->where = NULL;
    outcome->point = -1;
    outcome->target = outcome->results;
    outcome->doubt = outcome->any_doubt;
    outcome->spoilt = outcome->any_spoilt;
}

void outcome_note_flags(struct outcome *outcome, uint32_t flags)
{
    if (flags & FLAG_OVERRUN)
        outcome->spoilt = "samples are missing";
    else if (flags & (FLAG_TACHO_CLIPPED | FLAG_CURRENT_CLIPPED | FLAG_COMMAND_CLIPPED))
        outcome->spoilt = "a sensor clipped";
    else if (flags & FLAG_LOAD_FADED && !(flags & FLAG_UNLOADED))
        outcome->spoilt = "the load stalled the axis, and faded; at so low a feed, use "
                          "\"load_mode: active\"";
    if (outcome->spoilt)
        outcome_flaw(outcome, "data", VERDICT_INCONCLUSIVE, outcome->spoilt);
    if (flags & FLAG_UNLOADED) {
        outcome->doubt = "the drive could not hold its load, and was unloaded";
        outcome_flaw(outcome, "holds_load", VERDICT_FAIL, outcome->doubt);
    }
}

void outcome_offer(struct outcome *outcome, const char *name, struct estimate estimate)
{
    for (const struct quantity *quantity = outcome->kind->quantities; quantity->name; quantity++)
        if (strcmp(quantity->name, name) == 0)
            *POOL_APPEND(outcome->pool, outcome->measurements, outcome->measurement_count) =
                (struct measurement){quantity, outcome->where, outcome->point,
                                     estimate, outcome->doubt, outcome->spoilt};
}

void outcome_measure(struct outcome *outcome, const char *name, struct estimate estimate)
{
    json_put_number(outcome->target, name, estimate.value);
    outcome_offer(outcome, name, estimate);
}

void outcome_flaw(struct outcome *outcome, const char *name, enum verdict verdict,
                  const char *reason)
{
    *POOL_APPEND(outcome->pool, outcome->checks, outcome->check_count) =
        (struct check){.name = name,
                       .measurement = {.where = outcome->where,
                                       .point = outcome->point,
                                       .estimate = {NAN, NAN, NAN, 0}},
                       .min = NAN,
                       .max = NAN,
                       .verdict = verdict,
                       .reason = reason};
}

void outcome_missing(struct outcome *outcome, const char *where)
{
    leave_point(outcome);
    outcome->where = where;
    outcome->point = -1;
    outcome->spoilt = "the test was not played to its end";
    outcome_flaw(outcome, "data", VERDICT_INCONCLUSIVE, "it was not measured");
}

static const char *estimate_text(struct pool *pool, const struct measurement *measurement)
{
    return format_in_unit(pool, measurement->estimate.value,
                          estimate_uncertainty(measurement->estimate), measurement->quantity->unit,
                          true);
}

void outcome_add_points_table(struct outcome *outcome, const char *const *names)
{
    struct table *table = sheet_table_headed(&outcome->sheet, (const char *[]){"Point", NULL});
    for (const char *const *name = names; *name; name++, table->columns++)
        for (const struct quantity *quantity = outcome->kind->quantities; quantity->name;
             quantity++)
            if (strcmp(quantity->name, *name) == 0)
                table_cell(table, format_heading(outcome->pool, quantity->label, quantity->unit));
    size_t row = 0;
    for (size_t i = 0; i < outcome->measurement_count; i++) {
        const struct measurement *measurement = &outcome->measurements[i];
        if (measurement->point < 0)
            continue;
        if (!i || measurement->point != measurement[-1].point) {
            row = table->count;
            for (size_t column = 0; column < table->columns; column++)
                table_cell(table, column ? "–" : measurement->where);
        }
        for (size_t k = 0; names[k]; k++)
            if (strcmp(names[k], measurement->quantity->name) == 0)
                table->cells[row + 1 + k].text = estimate_text(outcome->pool, measurement);
    }
}

void outcome_add_results_table(struct outcome *outcome)
{
    struct table *table =
        sheet_table_headed(&outcome->sheet, (const char *[]){"Result", "Value, ± at 95 %", NULL});
    for (size_t i = 0; i < outcome->measurement_count; i++) {
        const struct measurement *measurement = &outcome->measurements[i];
        if (measurement->point >= 0)
            continue;
        table_cell(table, format_heading(outcome->pool, measurement->quantity->label,
                                         measurement->quantity->unit));
        table_cell(table, estimate_text(outcome->pool, measurement));
    }
}
