#include "bench/report/verdict.h"

#include <math.h>

enum verdict verdict_worse(enum verdict one, enum verdict other)
{
    return one > other ? one : other;
}

struct check verdict_check(const struct limit *limit, const struct measurement *measurement,
                           enum decision decision)
{
    struct check check = {limit->key,           *measurement, limit->min, limit->max,
                          VERDICT_INCONCLUSIVE, NULL,         0};
    const double value = measurement->estimate.value;
    const double uncertainty =
        decision == DECISION_PLAIN ? 0 : estimate_uncertainty(measurement->estimate);
    /* How far inside the nearer limit the value lies; fmin passes over a limit that is not given.
     */
    const double inside = fmin(value - limit->min, limit->max - value);
    if (!isfinite(value))
        check.reason = measurement->doubt ? measurement->doubt : "the quantity could not be had";
    else if (measurement->spoilt)
        check.reason = measurement->spoilt;
    else if (inside < -uncertainty)
        check.verdict = VERDICT_FAIL;
    else if (measurement->doubt)
        check.reason = measurement->doubt;
    else if (inside >= uncertainty)
        check.verdict = VERDICT_PASS;
    else if (!isfinite(uncertainty))
        check.reason = "its uncertainty is unknown; repeat the measurement";
    else {
        check.reason = "the limit lies within the uncertainty";
        check.repeats_needed = estimate_repeats_for(measurement->estimate, fabs(inside));
    }
    return check;
}

void verdict_judge(struct outcome *outcome, enum decision decision)
{
    const struct test *test = outcome->test;
    for (const struct limit *limit = test->limits; limit < test->limits + test->limit_count;
         limit++) {
        const size_t before = outcome->check_count;
        for (size_t i = 0; i < outcome->measurement_count; i++)
            if (outcome->measurements[i].quantity == limit->quantity)
                *POOL_APPEND(outcome->pool, outcome->checks, outcome->check_count) =
                    verdict_check(limit, &outcome->measurements[i], decision);
        const struct measurement absent = {
            .quantity = limit->quantity, .point = -1, .estimate = {NAN, NAN, NAN, 0}};
        if (outcome->check_count == before)
            *POOL_APPEND(outcome->pool, outcome->checks, outcome->check_count) =
                verdict_check(limit, &absent, decision);
    }
    for (size_t i = 0; i < outcome->check_count; i++)
        outcome->verdict = verdict_worse(outcome->verdict, outcome->checks[i].verdict);
}

const char *check_value_text(struct pool *pool, const struct check *check)
{
    const struct measurement *measurement = &check->measurement;
    return format_quantity(pool, measurement->estimate.value,
                           estimate_uncertainty(measurement->estimate),
                           measurement->quantity ? measurement->quantity->unit : "", true);
}

const char *check_limit_text(struct pool *pool, const struct check *check)
{
    if (!check->measurement.quantity)
        return "";
    const char *unit = check->measurement.quantity->unit;
    const char *space = *unit ? " " : "";
    const double size = unit_size(unit);
    if (isnan(check->min) || isnan(check->max))
        return pool_format(pool, "%s %.6g%s%s", isnan(check->min) ? "≤" : "≥",
                           fmax(check->min, check->max) / size, space, unit);
    return pool_format(pool, "%.6g to %.6g%s%s", check->min / size, check->max / size, space, unit);
}

const char *check_text(struct pool *pool, const struct check *check)
{
    const struct measurement *measurement = &check->measurement;
    const char *text = measurement->quantity ? check->name : "";
    if (measurement->where)
        text = pool_join(pool, text, " ", pool_format(pool, "at %s", measurement->where));
    if (isfinite(measurement->estimate.value))
        text = pool_format(pool, "%s is %s, and should be %s", text, check_value_text(pool, check),
                           check_limit_text(pool, check));
    if (check->reason)
        text = pool_join(pool, text, ": ", check->reason);
    return check->repeats_needed ? pool_format(pool, "%s; about %zu repeats would settle it", text,
                                               check->repeats_needed)
                                 : text;
}
