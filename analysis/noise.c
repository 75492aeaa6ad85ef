#include "analysis/noise.h"

#include <math.h>

#include "analysis/statistics.h"

enum { MOST_PROBES = 512 };

/* How far sample i lies off the line through its neighbours, scaled to one sample's noise. */
static double bend(struct series series, size_t i)
{
    const double *time = series.time + i;
    const double *value = series.value + i;
    const double part = (time[0] - time[-1]) / (time[1] - time[-1]);
    const double off = value[0] - value[-1] - part * (value[1] - value[-1]);
    return fabs(off) / sqrt(1 + part * part + (1 - part) * (1 - part));
}

double noise_white(struct series series)
{
    if (series.count < 3)
        return 0;
    const size_t inner = series.count - 2;
    const size_t count = inner < MOST_PROBES ? inner : MOST_PROBES;
    double bends[MOST_PROBES];
    for (size_t i = 0; i < count; i++)
        bends[i] = bend(series, 1 + i * inner / count);

    /* A trimmed rms, not a median: the median is zero for a converter that flickers rarely. */
    const double cut = statistics_quantile(bends, count, 0.9);
    const size_t kept = (size_t)(0.9 * (double)(count - 1) + 0.5) + 1;
    double squares = 0;
    for (size_t i = 0; i < kept && cut > 0; i++)
        squares += (bends[i] / cut) * (bends[i] / cut);
    const double variance_kept_of_a_normal = 0.623;
    return cut * sqrt(squares / (double)kept / variance_kept_of_a_normal);
}

double noise_quantum(struct series series)
{
    const double *value = series.value;
    double sum = 0;
    for (size_t i = 2; i < series.count; i++)
        sum += fabs(value[i] - 2 * value[i - 1] + value[i - 2]);
    /* Far smaller bends are the rounding of whole quanta to a few printed digits. */
    const double rounding = 0.03 * sum / (double)series.count;
    double smallest = INFINITY;
    for (size_t i = 2; i < series.count; i++) {
        const double second = fabs(value[i] - 2 * value[i - 1] + value[i - 2]);
        if (second < smallest && second > rounding && second > 1e-12 * fabs(value[i]))
            smallest = second;
    }
    return isfinite(smallest) ? smallest : 0;
}

double noise_floor(struct series series)
{
    return fmax(noise_white(series), noise_quantum(series) / sqrt(12));
}

double noise_slow(struct series series)
{
    enum { LENGTH = 48, MOST_STRETCHES = 32 };
    const size_t count =
        series.count / LENGTH < MOST_STRETCHES ? series.count / LENGTH : MOST_STRETCHES;
    if (count < 4)
        return 0;
    double scatters[MOST_STRETCHES];
    for (size_t i = 0; i < count; i++) {
        const size_t first = i * (series.count / count);
        const struct series part = series_slice(series, first, first + LENGTH);
        const struct line line = statistics_line(part.time, part.value, part.count);
        struct tally tally = {0};
        for (size_t k = 0; k < part.count; k++)
            tally_add(&tally, part.value[k] - line.slope * (part.time[k] - part.time[0]));
        scatters[i] = tally_deviation(tally);
    }
    return statistics_quantile(scatters, count, 0.33);
}
