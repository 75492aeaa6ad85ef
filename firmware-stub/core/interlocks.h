/* The conditions under which a running stand must go to its safe state. */
#ifndef FIRMWARE_STUB_CORE_INTERLOCKS_H
#define FIRMWARE_STUB_CORE_INTERLOCKS_H

#include "firmware-stub/core/player.h"

/* Start from all zeros. */
struct interlocks {
    bool has_travel;
    Travel travel;
    /* s: for how long each condition has held */
    float off_setpoint, disagreeing, overcurrent, blind;
    /* The load motor's temperature, as the square of the current that would keep it there. It is
     * brought up to date in batches, since one sample's share is below a float's precision. */
    float heat, batch_heat, batch_time;
};

/* Runs at every sample, armed or not, so that the motor cools too. */
void interlocks_heat(struct interlocks *interlocks, const Configure *limits, float current,
                     float interval);
/* The lines that forbid enabling the drive at all. The fault's time is left to the caller. */
Fault interlocks_check_lines(uint32_t flags);
/* Everything that can be wrong with a running stand, but for a silent host. */
Fault interlocks_check(struct interlocks *interlocks, const Configure *limits,
                       const struct sensors *sensors, const struct demand *demand, float interval);

#endif
