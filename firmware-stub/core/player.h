/* The queue of segments, and what they demand at each moment. */
#ifndef FIRMWARE_STUB_CORE_PLAYER_H
#define FIRMWARE_STUB_CORE_PLAYER_H

#include "firmware-stub/core/sensors.h"

enum { PLAYER_QUEUE_LENGTH = 16 };

struct demand {
    uint32_t segment; /* 0 with an empty queue */
    float speed;      /* m/s */
    float load;       /* A */
    bool active_load;
    float overspeed; /* m/s; with an empty queue, that of the last segment */
    bool starved;    /* the queue ran out while the axis was moving or loaded */
};

/* Start from all zeros. */
struct player {
    Segment queue[PLAYER_QUEUE_LENGTH];
    uint32_t first, count;
    bool playing;
    uint64_t began;    /* ns: when the first segment did */
    uint32_t finished; /* the id of the last one that ended */
    int64_t found_at;  /* the position at which a flag last ended one */
    float overspeed;
};

/* Refuses a segment that is malformed, or asks for more than `limits` allow. */
Refusal player_add(struct player *player, const Segment *segment, const Configure *limits);
struct demand player_play(struct player *player, uint64_t now, const struct sensors *sensors);

#endif
