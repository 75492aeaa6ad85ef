#include "analysis/average.h"

#include <string.h>

static void shrink(struct curve *curve, double from, double to)
{
    const struct series common = series_between(curve_series(*curve), from, to);
    memmove(curve->time, common.time, common.count * sizeof(double));
    memmove(curve->value, common.value, common.count * sizeof(double));
    curve->count = common.count;
}

bool average_add(struct average *average, struct series series, enum source source, double at)
{
    struct curve *curve = &average->curve;
    if (average->repeats == 0) {
        if (!curve_create(curve, series.count))
            return false;
        for (size_t i = 0; i < series.count; i++)
            curve->time[i] = series.time[i] - at;
    }
    const double slack = series_interval(series) / 100;
    shrink(curve, series.time[0] - at - slack, series_end(series) - at + slack);

    const double origin = source == SOURCE_POSITION ? series_at(series, at) : 0;
    const double share = 1 / (double)++average->repeats;
    size_t next = 0;
    for (size_t i = 0; i < curve->count; i++) {
        const double time = curve->time[i] + at;
        while (next + 2 < series.count && series.time[next + 1] < time)
            next++;
        const double value = series_at(series_slice(series, next, next + 2), time) - origin;
        curve->value[i] += share * (value - curve->value[i]);
    }
    return true;
}
