/* Decides the load motor's current from the load that a segment demands. */
#ifndef FIRMWARE_STUB_CORE_LOADER_H
#define FIRMWARE_STUB_CORE_LOADER_H

#include "firmware-stub/core/player.h"

/* Start from all zeros. */
struct loader {
    float current; /* A */
    float stalled; /* s: for how long the load has held the drive back */
    bool unloaded; /* it gave way to a drive that could not hold it, until no load is demanded */
};

void loader_update(struct loader *loader, const Configure *limits, const struct demand *demand,
                   float speed, float interval);

#endif
