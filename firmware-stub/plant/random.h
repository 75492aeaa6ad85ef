/* Seeded noise for the plant: one seed gives one run. */
#ifndef FIRMWARE_STUB_PLANT_RANDOM_H
#define FIRMWARE_STUB_PLANT_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

/* Start with the seed in `state`, and the rest zero. */
struct random_source {
    uint64_t state;
    bool has_spare;
    float spare;
};

/* From 0 up to 1. */
float random_fraction(struct random_source *source);
/* Normal, with an rms of 1. */
float random_gaussian(struct random_source *source);

#endif
