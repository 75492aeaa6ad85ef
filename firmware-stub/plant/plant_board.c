#include "firmware-stub/plant/plant_board.h"

/* ns. A port that has fallen further behind lets simulated time slip, and does not catch up. */
static const uint64_t LONGEST_LAG = 10000000;

static bool sample(struct board *board, uint64_t period, uint64_t *time,
                   struct stand_inputs *inputs)
{
    struct plant_board *own = (struct plant_board *)board;
    const uint64_t due = own->last + period;
    const uint64_t now = own->sleep(due);
    if (now < due)
        return false;
    own->last = now - due > LONGEST_LAG ? now : due;
    *time = own->plant.now + period;
    own->plant.settings.external = own->stand->configuration.external;
    plant_advance(&own->plant, &own->outputs, *time, inputs);
    return true;
}

static void write(struct board *board, const struct stand_outputs *outputs)
{
    ((struct plant_board *)board)->outputs = *outputs;
}

void plant_board_start(struct plant_board *board, struct stand *stand, const char *name)
{
    const struct plant_settings settings = plant_lathe_settings();
    board->stand = stand;
    board->board.sample = sample;
    board->board.write = write;
    plant_start(&board->plant, &settings, board->changes,
                sizeof board->changes / sizeof *board->changes);
    Description *description = &board->plant.description;
    strncpy(description->name, name, sizeof description->name - 1);
    description->shortest_period = 100000;
    stand_start(stand, description);
}
