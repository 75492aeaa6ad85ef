/* The simulated lathe behind the board interface, for a port that has only a clock and a line. */
#ifndef FIRMWARE_STUB_PLANT_PLANT_BOARD_H
#define FIRMWARE_STUB_PLANT_PLANT_BOARD_H

#include "firmware-stub/core/board.h"
#include "firmware-stub/plant/plant.h"

struct plant_board {
    struct board board;
    /* Sleeps towards `due`, and returns the time; both in ns on the port's clock. */
    uint64_t (*sleep)(uint64_t due);
    uint64_t last;             /* when the last sample was due, on that clock */
    const struct stand *stand; /* whose configuration calls up the simulated CNC */
    struct plant plant;
    struct stand_outputs outputs;
    struct plant_change changes[48];
};

/* Set `sleep`, `board.receive` and `board.transmit` first. Starts the stand too. */
void plant_board_start(struct plant_board *board, struct stand *stand, const char *name);

#endif
