/* Made-up step responses, computed from the model's two complex roots and sharing no code with
 * the analysis or the plant. */
#ifndef TESTS_SUPPORT_SYNTHETIC_H
#define TESTS_SUPPORT_SYNTHETIC_H

#include <stdint.h>

#include "analysis/recording.h"

struct synthetic {
    double T1, T2; /* T2 may be 0 */
    double onset, initial, change;
    double start, interval;
    size_t count;
    enum source source;
    double noise;       /* rms */
    double correlation; /* of the noise, from one sample to the next */
    double quantum;     /* values are rounded down to it */
    double jitter;      /* of the sample times, as a fraction of the interval */
};

void random_seed(uint64_t seed);
double random_uniform(double low, double high);
double random_logarithmic(double low, double high);
double random_normal(void);

double synthetic_step(double T1, double T2, double time);
/* The paper's lathe by its laws, at a feed in mm/min: 0.2 s of rest, a delay of 20 ms, and 3 s in
 * all at 1 kHz. */
struct synthetic synthetic_lathe(double feed);
struct curve synthetic_curve(const struct synthetic *made);

/* Analyses a curve with no setpoint, and asserts that it holds exactly one step. */
struct step only_step(struct curve curve, enum source source);
/* The same for a fresh curve of `made`. */
struct step synthetic_analyse(const struct synthetic *made);

#endif
