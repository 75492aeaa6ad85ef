/* The descriptions of a milling cut and of a turning cut. Each is a file of its own for its
 * command, and a profile may name that file or hold the same keys. */
#ifndef BENCH_PROFILE_CUT_FILES_H
#define BENCH_PROFILE_CUT_FILES_H

#include "analysis/sizing.h"
#include "analysis/turning.h"
#include "bench/profile/fields.h"

struct candidate_motor {
    struct place place;
    const char *name;
    double torque, speed;
};

struct milling_file {
    struct milling_cut cut;
    struct numbers screw_pitches;
    struct records motors; /* of struct candidate_motor */
};

struct turning_file {
    struct turning_cut cut; /* without its feed and depth */
    struct numbers feeds;   /* m/rad */
    struct numbers depths;
    int revolutions, seed;
};

field_reader read_milling, read_turning;

/* The cut of one regime: depths change slowest. */
struct turning_cut turning_file_regime(const struct turning_file *file, size_t index);

#endif
