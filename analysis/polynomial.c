#include "analysis/polynomial.h"

#include <math.h>

#include "analysis/matrix.h"

static double evaluate(const double *terms, int count, double x)
{
    double sum = 0;
    for (int k = count - 1; k >= 0; k--)
        sum = sum * x + terms[k];
    return sum;
}

static struct series nearest(struct series series, double centre, double reach, size_t fewest)
{
    const struct series within = series_between(series, centre - reach, centre + reach);
    size_t first = (size_t)(within.time - series.time);
    size_t end = first + within.count;
    while (end - first < fewest) {
        if (first > 0 &&
            (end == series.count || centre - series.time[first - 1] < series.time[end] - centre))
            first--;
        else
            end++;
    }
    return series_slice(series, first, end);
}

/* The residuals' rms, raised by what their correlation takes from the value of a mean. */
static double effective_noise(struct series near, const struct polynomial *frame,
                              const double *terms, int count)
{
    double squares = 0;
    double products = 0;
    double last = 0;
    for (size_t i = 0; i < near.count; i++) {
        const double x = (near.time[i] - frame->centre) / frame->reach;
        const double residual = near.value[i] - near.value[0] - evaluate(terms, count, x);
        squares += residual * residual;
        products += residual * last;
        last = residual;
    }
    if (near.count == (size_t)count || squares == 0)
        return 0;
    const double correlation = fmin(fmax(products / squares, 0), 0.95);
    return sqrt(squares / (double)(near.count - (size_t)count) * (1 + correlation) /
                (1 - correlation));
}

bool polynomial_fit(struct series series, enum source source, double centre, double reach,
                    double noise, struct polynomial *polynomial)
{
    const int differenced = source == SOURCE_POSITION;
    const int count = POLYNOMIAL_TERMS + differenced;
    if (series.count < (size_t)count)
        return false;
    const struct series near = nearest(series, centre, reach, (size_t)count);
    *polynomial = (struct polynomial){
        .centre = centre, .reach = fmax(centre - near.time[0], series_end(near) - centre)};

    double moments[2 * MATRIX_LARGEST] = {0};
    double terms[MATRIX_LARGEST] = {0};
    for (size_t i = 0; i < near.count; i++) {
        const double x = (near.time[i] - centre) / polynomial->reach;
        double power = 1;
        for (int k = 0; k < 2 * count - 1; k++) {
            moments[k] += power;
            if (k < count)
                terms[k] += power * (near.value[i] - near.value[0]);
            power *= x;
        }
    }
    struct matrix normal = {.size = count};
    for (int i = 0; i < count; i++)
        for (int j = 0; j < count; j++)
            normal.at[i][j] = moments[i + j];
    const struct matrix factor = matrix_factor(&normal);
    matrix_solve(&factor, terms);

    const double per_time = differenced ? 1 / polynomial->reach : 1;
    polynomial->error = fmax(noise, effective_noise(near, polynomial, terms, count)) * per_time *
                        sqrt(matrix_inverse(&normal).at[differenced][differenced]);
    terms[0] += near.value[0];
    for (int k = 0; k < POLYNOMIAL_TERMS; k++)
        polynomial->terms[k] = differenced ? (k + 1) * terms[k + 1] * per_time : terms[k];
    return true;
}

double polynomial_speed(const struct polynomial *polynomial, double time)
{
    return evaluate(polynomial->terms, POLYNOMIAL_TERMS,
                    (time - polynomial->centre) / polynomial->reach);
}

double polynomial_summit(const struct polynomial *polynomial, double direction)
{
    const double *c = polynomial->terms;
    const double slope[] = {c[1], 2 * c[2], 3 * c[3], 4 * c[4]};
    double low = -0.7;
    double high = 0.7;
    if (!(direction * evaluate(slope, 4, low) > 0 && direction * evaluate(slope, 4, high) < 0))
        return NAN;
    for (int halving = 0; halving < 40; halving++) {
        const double middle = (low + high) / 2;
        *(direction * evaluate(slope, 4, middle) > 0 ? &low : &high) = middle;
    }
    return polynomial->centre + low * polynomial->reach;
}
