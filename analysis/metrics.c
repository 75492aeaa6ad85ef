#include "analysis/metrics.h"

#include <math.h>

enum { MOST_POINTS = 1 << 17 };

/* The trace as a fraction of its change, over the time since the onset. */
struct scan {
    struct trace trace;
    double stride, length; /* s */
};

static double done_at(const struct scan *scan, double time)
{
    const struct response *response = &scan->trace.response;
    return (trace_speed(&scan->trace, response->onset + time) - response->initial) /
           response->change;
}

/* Where the curve crosses `level` between two times that lie on its two sides. */
static double crossing(const struct scan *scan, double level, double low, double high)
{
    const bool starts_below = done_at(scan, low) < level;
    for (int halving = 0; halving < 24; halving++) {
        const double middle = (low + high) / 2;
        *((done_at(scan, middle) < level) == starts_below ? &low : &high) = middle;
    }
    return (low + high) / 2;
}

static double first_reaching(const struct scan *scan, double level)
{
    /* A real curve may be under way a little before the model's onset. */
    for (long i = -16; (double)i * scan->stride < scan->length; i++) {
        const double time = (double)i * scan->stride;
        if (done_at(scan, time + scan->stride) >= level)
            return crossing(scan, level, time, time + scan->stride);
    }
    return NAN;
}

/* The time after which neither the model nor a departure can reach `band`. */
static double quiet_from(const struct scan *scan, double band)
{
    const struct response *response = &scan->trace.response;
    const struct curve *departure = &scan->trace.departure;
    const double share = scan->trace.largest > 0 ? 0.5 : 1;
    double time = model_decay_time(response->model);
    while (time < scan->length && model_remainder(response->model, time) > share * band)
        time *= 1.1;
    for (size_t i = 0; scan->trace.largest > 0 && i < departure->count; i++)
        if (fabs(departure->value[i]) > band / 2 * fabs(response->change))
            time = fmax(time, departure->time[i + (i + 1 < departure->count)] - response->onset);
    return fmin(time + scan->stride, scan->length);
}

static double last_exit(const struct scan *scan, double band)
{
    if (model_remainder(scan->trace.response.model, scan->length) > band)
        return NAN;
    const double from = quiet_from(scan, band);
    for (long i = 0; (double)i * scan->stride <= from + scan->stride; i++) {
        const double time = from - (double)i * scan->stride;
        const double off = done_at(scan, time) - 1;
        if (fabs(off) > band)
            return i ? crossing(scan, 1 + copysign(band, off), time, time + scan->stride) : NAN;
    }
    return 0;
}

static double overshoot(const struct scan *scan)
{
    const double length = fmin(scan->length, 8 * model_rise_scale(scan->trace.response.model));
    double summit = 0;
    double highest = -INFINITY;
    for (long i = 0; (double)i * scan->stride <= length; i++) {
        const double done = done_at(scan, (double)i * scan->stride);
        summit = done > highest ? (double)i * scan->stride : summit;
        highest = fmax(highest, done);
    }
    for (int i = -16; i <= 16; i++)
        highest = fmax(highest, done_at(scan, fmin(summit + i * scan->stride / 16, length)));
    const bool still_climbing = summit + scan->stride > scan->length &&
                                model_remainder(scan->trace.response.model, length) > 0.1;
    return still_climbing ? NAN : fmax(highest - 1, 0);
}

struct metrics metrics_measure(const struct trace *trace, double runup_band)
{
    const struct response *response = &trace->response;
    struct scan scan = {.trace = *trace, .length = trace->end - response->onset};
    scan.stride = model_rise_scale(response->model) / 16;
    scan.length = fmin(scan.length, MOST_POINTS * scan.stride);

    struct metrics metrics = {.from_model = 4 * trace->noise >
                                            METRICS_SETTLING_BAND * fabs(response->change)};
    if (metrics.from_model)
        scan.trace.largest = 0;
    metrics.rise = first_reaching(&scan, 0.9) - first_reaching(&scan, 0.1);
    metrics.overshoot = overshoot(&scan);
    metrics.settling = last_exit(&scan, METRICS_SETTLING_BAND);
    metrics.runup = last_exit(&scan, runup_band);
    return metrics;
}
