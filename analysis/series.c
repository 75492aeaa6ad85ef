#include "analysis/series.h"

#include <math.h>
#include <stdlib.h>

size_t series_index(struct series series, double time)
{
    size_t low = 0;
    size_t high = series.count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (series.time[middle] < time)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

struct series series_slice(struct series series, size_t first, size_t end)
{
    return (struct series){series.time + first, series.value + first,
                           end > first ? end - first : 0};
}

struct series series_between(struct series series, double from, double to)
{
    size_t end = series_index(series, to);
    if (end < series.count && series.time[end] == to)
        end++;
    return series_slice(series, series_index(series, from), end);
}

double series_end(struct series series)
{
    return series.time[series.count - 1];
}

double series_mean(struct series series)
{
    double sum = 0;
    for (size_t i = 0; i < series.count; i++)
        sum += series.value[i] - series.value[0];
    return series.value[0] + sum / (double)series.count;
}

struct extent series_extent(struct series series)
{
    struct extent extent = {series.value[0], series.value[0]};
    for (size_t i = 1; i < series.count; i++) {
        extent.low = series.value[i] < extent.low ? series.value[i] : extent.low;
        extent.high = series.value[i] > extent.high ? series.value[i] : extent.high;
    }
    return extent;
}

double series_at(struct series series, double time)
{
    const size_t i = series_index(series, time);
    if (i == 0)
        return series.value[0];
    if (i == series.count)
        return series.value[i - 1];
    const double part = (time - series.time[i - 1]) / (series.time[i] - series.time[i - 1]);
    return series.value[i - 1] + part * (series.value[i] - series.value[i - 1]);
}

double series_interval(struct series series)
{
    return (series_end(series) - series.time[0]) / (double)(series.count - 1);
}

bool curve_create(struct curve *curve, size_t count)
{
    *curve =
        (struct curve){calloc(count + 1, sizeof(double)), calloc(count + 1, sizeof(double)), count};
    if (curve->time && curve->value)
        return true;
    curve_free(curve);
    return false;
}

void curve_free(struct curve *curve)
{
    free(curve->time);
    free(curve->value);
    *curve = (struct curve){0};
}

struct series curve_series(struct curve curve)
{
    return (struct series){curve.time, curve.value, curve.count};
}
