#include "bench/runner/stroke.h"

#include <math.h>

/* s: slow beside the period of any feed drive. */
static const double SHORTEST_RAMP = 0.6;

struct stroke stroke_between(double from, double to, double top_speed, double acceleration)
{
    const double distance = fabs(to - from);
    const double ramp = fmax(SHORTEST_RAMP, M_PI / 2 * top_speed / acceleration);
    const double speed = fmin(top_speed, distance / ramp);
    return (struct stroke){from, to, copysign(speed, to - from), ramp,
                           ramp + (distance > 0 ? distance / speed : 0)};
}

/* The distance at unit speed, `time` after setting off. */
static double gathered(double time, double ramp)
{
    if (time <= 0)
        return 0;
    return time < ramp ? (time - ramp / M_PI * sin(M_PI * time / ramp)) / 2 : time - ramp / 2;
}

double stroke_position(const void *context, double time)
{
    const struct stroke *stroke = context;
    if (time < stroke->duration / 2)
        return stroke->from + stroke->speed * gathered(time, stroke->ramp);
    return stroke->to - stroke->speed * gathered(stroke->duration - time, stroke->ramp);
}
