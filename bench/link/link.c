#include "bench/link/link.h"

#include <time.h>

static link_opener *const DRIVERS[] = {
    [DRIVER_SIM] = sim_link_open,
};

struct link *link_open(const struct link_request *request, struct error *error)
{
    return DRIVERS[request->stand->driver](request, error);
}

uint64_t link_wall_clock(struct link *link)
{
    (void)link;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

uint64_t nanoseconds_of(double seconds)
{
    return (uint64_t)(seconds * 1e9 + 0.5);
}
