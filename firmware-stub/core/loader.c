#include "firmware-stub/core/loader.h"

#include <math.h>

/* A passive load is whole from this share of the setpoint up. Taking its direction from the
 * setpoint, not from the measured speed, keeps it from chattering about a standing axis. */
static const float FADE_SHARE = 0.1F;

void loader_update(struct loader *loader, const Configure *limits, const struct demand *demand,
                   float speed, float interval)
{
    const float share = demand->speed != 0 ? speed / demand->speed : 0;
    const float whole = demand->active_load || demand->speed > 0 ? demand->load : -demand->load;
    float wanted = demand->active_load ? whole : whole * clamp(share / FADE_SHARE, 0, 1);

    /* It gives way in half the time that the interlock allows, so a weak drive is no stand fault.
     */
    const bool holding_back = whole * demand->speed > 0 && share < 0.5F &&
                              (!limits->external || loader->stalled > 0 || loader->current != 0);
    loader->stalled = holding_back ? loader->stalled + interval : 0;
    loader->unloaded =
        demand->load != 0 &&
        (loader->unloaded || 2 * loader->stalled > seconds_of(limits->following_time));
    wanted = loader->unloaded ? 0 : wanted;

    const float most = limits->current_slew * interval;
    loader->current = fabsf(wanted - loader->current) <= most
                          ? wanted
                          : loader->current + (wanted > loader->current ? most : -most);
}
