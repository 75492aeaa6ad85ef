#include "analysis/statistics.h"

#include <math.h>

void tally_add(struct tally *tally, double value)
{
    const double distance = value - tally->mean;
    tally->count++;
    tally->mean += distance / (double)tally->count;
    tally->squares += distance * (value - tally->mean);
}

double tally_deviation(struct tally tally)
{
    return tally.count > 1 ? sqrt(tally.squares / (double)(tally.count - 1)) : 0;
}

/* Hoare's selection. */
double statistics_quantile(double *values, size_t count, double fraction)
{
    const ptrdiff_t wanted = (ptrdiff_t)(fraction * (double)(count - 1) + 0.5);
    ptrdiff_t low = 0;
    ptrdiff_t high = (ptrdiff_t)count - 1;
    while (low < high) {
        const double pivot = values[wanted];
        ptrdiff_t i = low;
        ptrdiff_t j = high;
        while (i <= j) {
            while (values[i] < pivot)
                i++;
            while (values[j] > pivot)
                j--;
            if (i <= j) {
                const double kept = values[i];
                values[i++] = values[j];
                values[j--] = kept;
            }
        }
        low = j < wanted ? i : low;
        high = wanted < i ? j : high;
    }
    return values[wanted];
}

struct line statistics_line(const double *x, const double *y, size_t count)
{
    struct tally across = {0};
    struct tally up = {0};
    double products = 0;
    for (size_t i = 0; i < count; i++) {
        const double distance = x[i] - across.mean;
        tally_add(&across, x[i]);
        tally_add(&up, y[i]);
        products += distance * (y[i] - up.mean);
    }
    const double slope = across.squares > 0 ? products / across.squares : NAN;
    return (struct line){up.mean - slope * across.mean, slope};
}

double statistics_student(double degrees_of_freedom)
{
    static const double few[] = {12.7062, 4.3027, 3.1824, 2.7764};
    if (!(degrees_of_freedom >= 1))
        return NAN;
    if (degrees_of_freedom < 5)
        return few[(int)degrees_of_freedom - 1];
    /* Fisher's expansion about the normal quantile; good to 0.001 from five on. */
    const double x = 1 / degrees_of_freedom;
    return 1.959964 + x * (2.372272 + x * (2.822499 + x * (2.555850 + x * 1.589534)));
}
