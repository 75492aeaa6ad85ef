#include "firmware-stub/plant/random.h"

#include <math.h>

/* Steele, Lea and Flood's SplitMix64. */
float random_fraction(struct random_source *source)
{
    uint64_t bits = source->state += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94D049BB133111EB);
    return (float)(uint32_t)(bits >> 40) / 16777216.0F;
}

/* Marsaglia's polar method, which makes two at a time. */
float random_gaussian(struct random_source *source)
{
    source->has_spare = !source->has_spare;
    if (!source->has_spare)
        return source->spare;
    for (;;) {
        const float x = 2 * random_fraction(source) - 1;
        const float y = 2 * random_fraction(source) - 1;
        const float square = x * x + y * y;
        if (square > 0 && square < 1) {
            const float stretch = sqrtf(-2 * logf(square) / square);
            source->spare = y * stretch;
            return x * stretch;
        }
    }
}
