#include "tests/support/synthetic.h"

#include <complex.h>

#include "tests/support/check.h"

static uint64_t generator = 1;

void random_seed(uint64_t seed)
{
    generator = seed * 2654435761U + 88172645463325252U;
}

double random_uniform(double low, double high)
{
    generator ^= generator << 13;
    generator ^= generator >> 7;
    generator ^= generator << 17;
    return low + (high - low) * ((double)(generator >> 11) + 0.5) / 9007199254740992.0;
}

double random_logarithmic(double low, double high)
{
    return exp(random_uniform(log(low), log(high)));
}

double random_normal(void)
{
    const double radius = sqrt(-2 * log(random_uniform(0, 1)));
    return radius * cos(random_uniform(0, 2 * M_PI));
}

static double by_roots(double T1, double T2, double time, bool integrated)
{
    if (time <= 0)
        return 0;
    if (T2 == 0)
        return integrated ? time + T1 * expm1(-time / T1) : -expm1(-time / T1);
    const double complex root = csqrt(T1 * T1 - 4 * T2 * T2 + 1e-12 * T1 * T1);
    const double complex p = (-T1 + root) / (2 * T2 * T2);
    const double complex q = (-T1 - root) / (2 * T2 * T2);
    if (integrated)
        return time +
               creal((q / p * (cexp(p * time) - 1) - p / q * (cexp(q * time) - 1)) / (p - q));
    return 1 + creal((q * cexp(p * time) - p * cexp(q * time)) / (p - q));
}

double synthetic_step(double T1, double T2, double time)
{
    return by_roots(T1, T2, time, false);
}

struct synthetic synthetic_lathe(double feed)
{
    const double a = sqrt(feed);
    const double omega = 35 * pow(feed, -0.12);
    const double T2 = 1 / hypot(a, omega);
    return (struct synthetic){.T1 = 2 * a * T2 * T2,
                              .T2 = T2,
                              .onset = 0.02,
                              .change = feed,
                              .start = -0.2,
                              .interval = 1e-3,
                              .count = 3000};
}

struct curve synthetic_curve(const struct synthetic *made)
{
    struct curve curve;
    assert_true(curve_create(&curve, made->count));
    const bool position = made->source == SOURCE_POSITION;
    const double phase = made->quantum * random_uniform(0, 1);
    double noise = random_normal();
    for (size_t i = 0; i < made->count; i++) {
        const double time =
            made->start + made->interval * ((double)i + made->jitter * random_uniform(-0.5, 0.5));
        noise = made->correlation * noise +
                sqrt(1 - made->correlation * made->correlation) * random_normal();
        const double value =
            made->initial * (position ? time : 1) + made->noise * noise +
            made->change * by_roots(made->T1, made->T2, time - made->onset, position);
        curve.time[i] = time;
        curve.value[i] =
            made->quantum ? made->quantum * floor((value + phase) / made->quantum) : value;
    }
    return curve;
}

struct step only_step(struct curve curve, enum source source)
{
    const struct recording recording = {.response = curve_series(curve),
                                        .source = source,
                                        .size = NAN,
                                        .at = NAN,
                                        .runup_band = METRICS_RUNUP_BAND};
    struct step *steps = NULL;
    size_t count = 0;
    assert_true(recording_analyse(&recording, &steps, &count));
    assert_int_equal(count, 1);
    const struct step step = steps[0];
    free(steps);
    return step;
}

struct step synthetic_analyse(const struct synthetic *made)
{
    struct curve curve = synthetic_curve(made);
    const struct step step = only_step(curve, made->source);
    curve_free(&curve);
    return step;
}
