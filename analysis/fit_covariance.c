#include "analysis/fit_covariance.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/autoregression.h"
#include "analysis/statistics.h"

enum { FEWEST_BINS = 100, MOST_BINS = 8192, LONGEST_RINGING = 10000 };

/* Each bin holds its sums over the square root of its width, so white noise keeps its variance. */
struct bins {
    size_t width, count;
    double *residual, *slope[MATRIX_LARGEST];
    double *filtered[MATRIX_LARGEST]; /* room for the slopes, and for their ringing out */
    struct matrix curvature;          /* JᵀJ of the samples themselves */
    double squares;                   /* rᵀr, likewise */
};

struct noise {
    struct autoregression between; /* from bin to bin */
    double within;                 /* the variance inside a bin */
    double variance;               /* of one sample */
    double widening;               /* for the noise itself being known only roughly */
};

/* Adds a block's values into their bins; `first` is the number of its first sample. */
static inline void add_to_bins(const double *values, size_t first, size_t count, size_t width,
                               double *bins)
{
    const double weight = 1 / sqrt((double)width);
    bins += first / width;
    for (size_t i = 0, end = width - first % width; i < count; end += width) {
        double sum = 0;
        for (; i < end && i < count; i++)
            sum += values[i];
        *bins++ += weight * sum;
    }
}

static void fill(struct bins *bins, const struct fit_problem *problem,
                 const struct response *response)
{
    memset(bins->residual, 0, (MATRIX_LARGEST + 1) * bins->count * sizeof *bins->residual);
    struct fit_sums sums = fit_sums_begin(problem, response);
    struct fit_rows rows;
    for (size_t first = 0; first < problem->series.count; first += FIT_BLOCK) {
        fit_problem_rows(problem, response, first, &rows);
        fit_sums_add(&sums, &rows);
        add_to_bins(rows.residual, first, rows.count, bins->width, bins->residual);
        for (int k = 0; k < problem->parameters; k++)
            add_to_bins(rows.slope[k], first, rows.count, bins->width, bins->slope[k]);
    }
    bins->curvature = sums.curvature;
    bins->squares = sums.squares;
}

/* JᵀΣJ: the slopes run through the noise's own filter, until it has rung out. */
static struct matrix filling(const struct bins *bins, const struct noise *noise, double known)
{
    const int size = bins->curvature.size;
    const struct autoregression *between = &noise->between;
    const size_t order = (size_t)between->order;
    const double memory = sqrt(autoregression_long_variance(between) / between->fresh_variance);
    const size_t length =
        bins->count + (order ? (size_t)fmin(5 * (memory + (double)order), LONGEST_RINGING) : 0);
    for (size_t bin = 0; order && bin < length; bin++) {
        for (int k = 0; k < size; k++) {
            double value = bin < bins->count ? bins->slope[k][bin] : 0;
            for (size_t lag = 0; lag < order && lag < bin; lag++)
                value += between->weights[lag] * bins->filtered[k][bin - 1 - lag];
            bins->filtered[k][bin] = value;
        }
    }
    double plain[MATRIX_LARGEST + 1][MATRIX_LARGEST + 1];
    double filtered[MATRIX_LARGEST + 1][MATRIX_LARGEST + 1];
    matrix_products((const double *const *)bins->slope, size, bins->count, plain);
    matrix_products((const double *const *)(order ? bins->filtered : bins->slope), size, length,
                    filtered);

    struct matrix sum = {.size = size};
    for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            sum.at[i][j] = noise->within * (bins->curvature.at[i][j] - plain[i][j]) +
                           between->fresh_variance * filtered[i][j];
    sum.at[FIT_INITIAL][FIT_INITIAL] += known * (noise->variance - noise->within);
    return sum;
}

/* An encoder at rest shows no noise at all, and must not make the moving part look quiet. */
static size_t first_noisy_bin(const struct bins *bins, size_t onset)
{
    if (onset == 0 || onset + 8 > bins->count)
        return 0;
    double before[AUTOREGRESSION_LONGEST + 1];
    double after[AUTOREGRESSION_LONGEST + 1];
    autoregression_covariances(bins->residual, onset, before);
    autoregression_covariances(bins->residual + onset, bins->count - onset, after);
    return before[0] < after[0] / 4 ? onset : 0;
}

static struct noise estimate_noise(const struct bins *bins, const struct fit_problem *problem,
                                   size_t onset)
{
    const size_t first = first_noisy_bin(bins, onset);
    const size_t count = bins->count - first;
    const double samples = (double)(problem->series.count - first * bins->width);
    double seen[AUTOREGRESSION_LONGEST + 1];
    autoregression_covariances(bins->residual + first, count, seen);
    seen[0] += 1e-30; /* a perfect fit still has its rounding errors */
    const int order = autoregression_order(seen, count);

    struct noise noise = {.between = autoregression_fit(seen, order),
                          .variance = bins->squares / samples};
    if (bins->width > 1)
        noise.within = fmax(bins->squares - seen[0] * (double)count, 0) / (samples - (double)count);

    /* The fit has absorbed the part of the noise that looks like the model. That part is smooth,
     * so its variance is missing from every short lag alike; put it back. */
    const struct matrix inverse = matrix_inverse(&bins->curvature);
    for (int round = 0; round < 3; round++) {
        const struct matrix middle = filling(bins, &noise, problem->known_weight);
        const struct matrix absorbed = matrix_product(&inverse, &middle);
        double lost = 0;
        for (int k = 0; k < absorbed.size; k++)
            lost += absorbed.at[k][k] / (double)count;
        double whole[AUTOREGRESSION_LONGEST + 1];
        for (int lag = 0; lag <= order; lag++)
            whole[lag] = seen[lag] + fmin(fmax(lost, 0), 2 * seen[0]);
        noise.between = autoregression_fit(whole, order);
    }
    /* Noise that cancels itself earns narrower errors only where that is beyond chance, and never
     * on a counter: its rounding errors cancel at a steady speed, but not while it gathers speed.
     */
    const double cancelling = autoregression_long_variance(&noise.between) / noise.variance;
    if (cancelling < 1 && (cancelling > 0.3 || problem->source == SOURCE_POSITION))
        noise.between = (struct autoregression){.fresh_variance = noise.variance};
    const double alike = fmax(autoregression_long_variance(&noise.between) / seen[0], 1);
    const double independent = (double)count / alike / (order ? 2 : 1) - problem->parameters;
    noise.widening = statistics_student(fmax(independent, 5)) / statistics_student(INFINITY);
    return noise;
}

static struct matrix sandwich(const struct bins *bins, const struct noise *noise, double known)
{
    const struct matrix inverse = matrix_inverse(&bins->curvature);
    const struct matrix middle = filling(bins, noise, known);
    const struct matrix half = matrix_product(&inverse, &middle);
    struct matrix whole = matrix_product(&half, &inverse);
    for (int i = 0; i < whole.size; i++)
        for (int j = 0; j < whole.size; j++)
            whole.at[i][j] *= noise->widening * noise->widening;
    return whole;
}

/* Whether the faster time constant, about T2²/T1, is within three standard errors of zero or
 * passes between two samples unseen. */
static bool is_hidden(const struct fit_problem *problem, struct model model,
                      const struct matrix *covariance)
{
    const double variance = covariance->at[FIT_LOG_T2][FIT_LOG_T2];
    return model_damping(model) > 1.2 && (!(variance > 0 && variance < 0.15 * 0.15) ||
                                          model.T2 * model.T2 / model.T1 < problem->interval / 4);
}

static size_t bin_width(const struct fit_problem *problem, struct model model)
{
    const double samples = (double)problem->series.count;
    const double wanted = model_rise_scale(model) / 4 / problem->interval;
    return (size_t)fmax(fmin(wanted, samples / FEWEST_BINS), 1 + samples / MOST_BINS);
}

bool fit_covariance(const struct fit_problem *problem, const struct response *response,
                    struct fit_covariance *covariance)
{
    struct bins bins = {.width = bin_width(problem, response->model)};
    bins.count = (problem->series.count + bins.width - 1) / bins.width;
    const size_t longest = bins.count + LONGEST_RINGING;
    bins.residual =
        malloc(((MATRIX_LARGEST + 1) * bins.count + MATRIX_LARGEST * longest) * sizeof(double));
    if (!bins.residual)
        return false;
    for (size_t k = 0; k < MATRIX_LARGEST; k++) {
        bins.slope[k] = bins.residual + (k + 1) * bins.count;
        bins.filtered[k] = bins.residual + (MATRIX_LARGEST + 1) * bins.count + k * longest;
    }
    fill(&bins, problem, response);
    const size_t onset = series_index(problem->series, response->onset) / bins.width;
    const struct noise noise = estimate_noise(&bins, problem, onset);
    *covariance =
        (struct fit_covariance){sandwich(&bins, &noise, problem->known_weight), NAN, bins.squares};

    struct response slower = *response;
    const double unseen = sqrt(slower.model.T1 * problem->interval / 4);
    while (is_hidden(problem, slower.model, &covariance->matrix)) {
        slower.model.T2 = fmax(1.25 * slower.model.T2, 1.01 * unseen);
        fill(&bins, problem, &slower);
        covariance->matrix = sandwich(&bins, &noise, problem->known_weight);
        covariance->hidden_T2 = slower.model.T2;
    }
    free(bins.residual);
    return true;
}
