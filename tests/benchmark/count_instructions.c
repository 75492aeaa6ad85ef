/* A firmware with no plant, for counting the core's instructions in QEMU's trace. It runs at 10 kHz
 * under load, with noise on its inputs, and hears the host as often as it would on a real line. */
#include "firmware-stub/ports/stm32f405/chip.h"

enum { SAMPLES = 2000 };

static const Description BOARD = {.channels_count = 6,
                                  .channels = {{CHANNEL_SETPOINT, 1e-5, 0, -32768, 32767},
                                               {CHANNEL_LOAD, 1e-3, 0, -32768, 32767},
                                               {CHANNEL_TACHO, 1e-5, 0, -32768, 32767},
                                               {CHANNEL_ENCODER, 1e-6, 0, 0, 65535},
                                               {CHANNEL_CURRENT, 1e-3, 0, -32768, 32767},
                                               {CHANNEL_SCALE, 1e-6, 0, 0, 65535}}};

static struct stand stand;
static struct stand_outputs last;
static uint32_t turn;
static uint8_t frame[128];
static size_t frame_length;

/* The trace is cut at each call of this. */
static bool benchmark_sample(struct board *board, uint64_t period, uint64_t *time,
                             struct stand_inputs *inputs)
{
    const uint32_t noise = ++turn * 2654435761U;
    *time = stand.now + period;
    inputs->codes[CHANNEL_TACHO] = last.setpoint + (int32_t)(noise >> 27);
    inputs->codes[CHANNEL_CURRENT] = last.load + (int32_t)(noise >> 28);
    inputs->codes[CHANNEL_ENCODER] = inputs->codes[CHANNEL_SCALE] = (int32_t)(10 * turn & 0xFFFF);
    return true;
}

static void benchmark_write(struct board *board, const struct stand_outputs *outputs)
{
    last = *outputs;
}

static size_t benchmark_receive(struct board *board, uint8_t *bytes, size_t capacity)
{
    const size_t count = turn % 160 ? 0 : frame_length;
    memcpy(bytes, frame, count);
    return count;
}

static size_t benchmark_transmit(struct board *board, const uint8_t *bytes, size_t count)
{
    return count;
}

static void deliver(Command command)
{
    command.session = 1;
    command.sequence = command.which_body ? stand.acknowledged + 1 : 0;
    const size_t length = frame_encode(Command_fields, &command, stand.frame);
    frame_length = length < sizeof frame ? length : 0;
    memcpy(frame, stand.frame, frame_length);
    stand_receive(&stand, stand.frame, length);
    stand_sample(&stand, stand.now + 100000, &(struct stand_inputs){0});
}

int main(void)
{
    static Command configure = {.which_body = Command_configure_tag,
                                .body.configure = {100000, 6, .watchdog = 100000000,
                                                   .max_speed = 0.3F, .speed_margin = 0.003F,
                                                   .deceleration = 1, .following_time = 1000000000,
                                                   .max_current = 20, .rated_current = 10,
                                                   .thermal_time = 10, .current_slew = 2000}};
    memcpy(configure.body.configure.channels, BOARD.channels, sizeof BOARD.channels);
    stand_start(&stand, &BOARD);
    deliver((Command){.which_body = Command_hello_tag, .body.hello.version = PROTOCOL_VERSION});
    deliver(configure);
    deliver((Command){.which_body = Command_arm_tag});
    deliver((Command){.which_body = Command_segment_tag,
                      .body.segment = {1, 0.3F, .which_sort = Segment_ramp_tag,
                                       .sort.ramp = {1000000000, 0.1F, 0.11F, 2, 5}}});
    deliver((Command){0});
    struct board board = {benchmark_sample, benchmark_write, benchmark_receive, benchmark_transmit};
    while (turn < SAMPLES && stand.state == STATE_RUNNING)
        board_serve(&board, &stand);
    chip_restart();
}
