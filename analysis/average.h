/* The mean of repeated responses, aligned on the moments of their commands. */
#ifndef ANALYSIS_AVERAGE_H
#define ANALYSIS_AVERAGE_H

#include "analysis/series.h"

/* Start from all zeros, and release the curve with curve_free. */
struct average {
    struct curve curve; /* on the first repeat's times, with the command at time zero */
    size_t repeats;
};

/* Adds two or more samples of a response commanded at `at`. Positions count from where they stood
 * then. The curve shrinks to the time that all the repeats cover. */
bool average_add(struct average *average, struct series series, enum source source, double at);

#endif
