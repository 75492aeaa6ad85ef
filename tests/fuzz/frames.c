/* Bytes from the line, to a running stand and to the host's decoder. Whatever they say, the outputs
 * stay within their codes, and a stand that is not running has no load. */
#include "firmware-stub/core/stand.h"
#include "tests/fuzz/target.h"

static const Description BOARD = {.channels_count = 4,
                                  .channels = {{CHANNEL_SETPOINT, 1e-5, 0, -32768, 32767},
                                               {CHANNEL_LOAD, 1e-3, 0, -32768, 32767},
                                               {CHANNEL_TACHO, 1e-5, 0, -32768, 32767},
                                               {CHANNEL_ENCODER, 1e-6, 0, 0, 65535}}};

static void pass(struct stand *stand)
{
    for (int i = 0; i < 4; i++) {
        const struct stand_inputs inputs = {0};
        const struct stand_outputs outputs = stand_sample(stand, stand->now + 1000000, &inputs);
        stand_record(stand, &inputs, &outputs);
        require(abs(outputs.setpoint) <= 32768 && abs(outputs.load) <= 32768);
        require(stand->state == STATE_RUNNING || outputs.load == 0);
    }
}

static void deliver(struct stand *stand, Command command)
{
    uint8_t frame[FRAME_LARGEST];
    command.session = 1;
    command.sequence = stand->acknowledged + 1;
    stand_receive(stand, frame, frame_encode(Command_fields, &command, frame));
    pass(stand);
}

static void start_running(struct stand *stand)
{
    Configure wanted = {1000000,
                        4,
                        .watchdog = 100000000,
                        .max_speed = 0.3F,
                        .speed_margin = 0.003F,
                        .deceleration = 1,
                        .following_time = 1000000000,
                        .max_current = 20,
                        .rated_current = 10,
                        .thermal_time = 10,
                        .current_slew = 2000};
    memcpy(wanted.channels, BOARD.channels, sizeof wanted.channels);
    stand_start(stand, &BOARD);
    deliver(stand,
            (Command){.which_body = Command_hello_tag, .body.hello.version = PROTOCOL_VERSION});
    deliver(stand, (Command){.which_body = Command_configure_tag, .body.configure = wanted});
    deliver(stand, (Command){.which_body = Command_arm_tag});
    require(stand->state == STATE_RUNNING);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    static struct stand stand;
    static struct samples samples;
    start_running(&stand);
    const uint8_t *end = bytes + count;
    struct frame_reader reader = {0};
    Command command;
    /* With the right session and sequence put in, so that the commands are executed. */
    for (const uint8_t *next = bytes; next < end;)
        if (frame_read(&reader, &next, end, Command_fields, &command) == FRAME_DECODED)
            deliver(&stand, command);
    stand_receive(&stand, bytes, count);
    pass(&stand);

    Report report;
    reader = (struct frame_reader){0};
    for (const uint8_t *next = bytes; next < end;)
        if (frame_read(&reader, &next, end, Report_fields, &report) == FRAME_DECODED &&
            report.which_body == Report_block_tag)
            samples_unpack(&report.body.block, &samples);
    return 0;
}
