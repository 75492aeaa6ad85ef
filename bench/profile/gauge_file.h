/* Touch-probe readings of a prismatic gauge, with the limits that the machine is held to. */
#ifndef BENCH_PROFILE_GAUGE_FILE_H
#define BENCH_PROFILE_GAUGE_FILE_H

#include "analysis/geometry.h"
#include "bench/profile/fields.h"

/* Each bounds the size of its quantity; NaN if not given. */
struct gauge_limits {
    double setup_angle, backlash, pitch_error, squareness;
};

struct gauge_file {
    struct gauge_axis axes[3];
    struct gauge_limits limits;
};

field_reader read_gauge;

#endif
