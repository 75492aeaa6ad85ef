/* The simulated stand: the core and the plant inside the host program, on virtual time. */
#ifndef BENCH_LINK_SIM_LINK_H
#define BENCH_LINK_SIM_LINK_H

#include "bench/link/link.h"
#include "firmware-stub/core/stand.h"

struct sim_link {
    struct link link;
    struct stand stand;
    struct plant plant;
    struct stand_outputs outputs;
    uint64_t wall_start; /* ns; 0 unless it is paced to real time */
    /* NULL, or called before each sample: a test's way to watch the outputs and break things. */
    void (*tamper)(struct sim_link *sim, struct stand_inputs *inputs);
    struct plant_change changes[];
};

/* Advances plant and core by one period. */
void sim_link_sample(struct sim_link *sim);

#endif
