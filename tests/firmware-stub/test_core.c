/* The core by itself, spoken to in frames, with inputs that the test makes up. */
#include "firmware-stub/core/stand.h"
#include "tests/support/check.h"

static struct stand stand;
static struct stand_inputs inputs;
static struct stand_outputs outputs;
static uint32_t sequence;
static size_t bytes_sent;
static bool obedient; /* the speed follows the setpoint at once */
static double counts;

/* 16 bits over ±0.33 m/s and ±33 A, with the load's zero at mid-scale, and a 16-bit counter. */
static const Description BOARD = {.channels_count = 5,
                                  .channels = {{CHANNEL_SETPOINT, 1e-5, 0, -32768, 32767},
                                               {CHANNEL_LOAD, 1e-3, -32.768, 0, 65535},
                                               {CHANNEL_TACHO, 1e-5, 0, -32768, 32767},
                                               {CHANNEL_ENCODER, 1e-6, 0, 0, 65535},
                                               {CHANNEL_CURRENT, 1e-3, 0, -32768, 32767}}};
enum { NO_LOAD = 32768 };

static void deliver(Command command)
{
    uint8_t frame[FRAME_LARGEST];
    command.session = command.session ? command.session : 1;
    stand_receive(&stand, frame, frame_encode(Command_fields, &command, frame));
}

static Refusal send(Command command)
{
    command.sequence = ++sequence;
    deliver(command);
    assert_int_equal(stand.acknowledged, sequence);
    return stand.refusal;
}

static void pass(int milliseconds, bool host_alive)
{
    for (int i = 0; i < milliseconds; i++) {
        if (host_alive)
            deliver((Command){0});
        if (obedient) {
            inputs.codes[CHANNEL_TACHO] = outputs.setpoint;
            inputs.codes[CHANNEL_ENCODER] =
                (int32_t)(llround(counts += outputs.setpoint / 100.0) & 0xFFFF);
        }
        outputs = stand_sample(&stand, stand.now + 1000000, &inputs);
        stand_record(&stand, &inputs, &outputs);
        bytes_sent += stand.outbox.count;
        outbox_drop(&stand.outbox, stand.outbox.count);
    }
}

static Refusal queue(Segment segment)
{
    segment.id = sequence;
    segment.overspeed = segment.overspeed > 0 ? segment.overspeed : 0.3F;
    return send((Command){.which_body = Command_segment_tag, .body.segment = segment});
}

static Refusal hold(double seconds, float speed, float load)
{
    return queue((Segment){.which_sort = Segment_ramp_tag,
                           .sort.ramp = {(uint64_t)(seconds * 1e9), speed, speed, load, load}});
}

static void configure(void)
{
    inputs = (struct stand_inputs){0};
    outputs = (struct stand_outputs){0};
    sequence = 0;
    obedient = true;
    counts = 0;
    stand_start(&stand, &BOARD);
    Configure wanted = {1000000,
                        5,
                        .watchdog = 100000000,
                        .max_speed = 0.3F,
                        .speed_margin = 0.003F,
                        .deceleration = 1,
                        .stop_timeout = 500000000,
                        .following_time = 1000000000,
                        .ready_timeout = 200000000,
                        .max_current = 20,
                        .rated_current = 10,
                        .thermal_time = 10,
                        .current_slew = 2000};
    memcpy(wanted.channels, BOARD.channels, sizeof wanted.channels);
    assert_int_equal(
        send((Command){.which_body = Command_hello_tag, .body.hello.version = PROTOCOL_VERSION}),
        REFUSAL_NONE);
    assert_int_equal(send((Command){.which_body = Command_configure_tag, .body.configure = wanted}),
                     REFUSAL_NONE);
}

static void start_running(void)
{
    configure();
    assert_int_equal(send((Command){.which_body = Command_arm_tag}), REFUSAL_NONE);
    pass(2, true);
    assert_int_equal(stand.state, STATE_RUNNING);
}

static void start_loaded(void)
{
    start_running();
    hold(100, 0.1F, 5);
    pass(100, true);
    assert_int_equal(outputs.setpoint, 10000);
    assert_int_equal(outputs.load, NO_LOAD + 5000);
}

static void assert_trips(Cause cause, int within)
{
    pass(within, true);
    assert_int_equal(stand.fault.cause, cause);
    assert_int_equal(outputs.load, NO_LOAD);
}

static void stand_starts_disarmed_with_its_outputs_at_zero(void **state)
{
    stand_start(&stand, &BOARD);
    pass(1, false);
    assert_true(outputs.setpoint == 0 && outputs.load == NO_LOAD && !outputs.enable &&
                !outputs.heartbeat);
    configure();
    assert_int_equal(hold(1, 0.1F, 5), REFUSAL_STATE);
}

static void output_that_the_host_leaves_out_stays_at_zero(void **state)
{
    configure();
    Configure wanted = stand.configuration;
    wanted.channels[1] = wanted.channels[--wanted.channels_count];
    assert_int_equal(send((Command){.which_body = Command_configure_tag, .body.configure = wanted}),
                     REFUSAL_NONE);
    pass(1, true);
    assert_int_equal(outputs.load, NO_LOAD);
}

static void heartbeat_toggles_at_every_sample_rate(void **state)
{
    for (uint64_t rate = 20; rate <= 500; rate++) {
        start_running();
        uint64_t edge = stand.now;
        for (uint64_t i = 0; i < rate; i++) {
            const bool before = outputs.heartbeat;
            deliver((Command){0});
            outputs = stand_sample(&stand, stand.now + 1000000000 / rate, &inputs);
            edge = outputs.heartbeat != before ? stand.now : edge;
            assert_true(stand.now - edge < 8000000);
        }
    }
}

static void host_of_another_version_can_do_nothing(void **state)
{
    stand_start(&stand, &BOARD);
    sequence = 0;
    assert_int_equal(send((Command){.which_body = Command_hello_tag, .body.hello.version = 99}),
                     REFUSAL_VERSION);
    assert_int_equal(send((Command){.which_body = Command_arm_tag}), REFUSAL_VERSION);
}

static void repeated_command_is_executed_once(void **state)
{
    start_running();
    const Command command = {
        1, ++sequence, Command_segment_tag,
        .body.segment = {1, 0.3F, .which_sort = Segment_ramp_tag, .sort.ramp = {1000000}}};
    deliver(command);
    deliver(command);
    deliver((Command){1, 1, Command_hello_tag, .body.hello.version = PROTOCOL_VERSION});
    assert_int_equal(stand.player.count, 1);
    assert_int_equal(stand.state, STATE_RUNNING);
}

static void three_sorts_of_segment_play_as_told(void **state)
{
    start_running();
    queue((Segment){.active_load = true,
                    .which_sort = Segment_ramp_tag,
                    .sort.ramp = {100000000, 0, 0.1F, 0, 2}});
    queue((Segment){.active_load = true,
                    .which_sort = Segment_table_tag,
                    .sort.table = {50000000, 3, {0.1F, 0.2F, 0}, 3, {2, -2, 0}}});
    pass(51, true);
    assert_true(outputs.setpoint == 5000 && outputs.load == NO_LOAD + 1000);
    pass(125, true);
    assert_true(outputs.setpoint == 10000 && outputs.load == NO_LOAD - 1000);
    pass(50, true);
    /* 5 mm, 7.5 mm and 5 mm so far. The follow goes on to 100 mm, past a wrap of the counter. */
    assert_near((double)stand.sensors.position, 17500, 2);
    queue((Segment){.which_sort = Segment_follow_tag,
                    .sort.follow = {500000000, 17500, 3, {0, 82500, 82500}, 20, 0.3F}});
    pass(1100, true);
    assert_near((double)stand.sensors.position, 100000, 2);
    assert_int_equal(stand.state, STATE_RUNNING);
}

static void no_nan_or_excess_gets_past_the_queue(void **state)
{
    start_running();
    const float bad[] = {NAN, INFINITY, -1e30F, 21};
    for (size_t i = 0; i < COUNT(bad); i++) {
        assert_int_equal(hold(1, bad[i], 0), REFUSAL_VALUE);
        assert_int_equal(hold(1, 0, bad[i]), REFUSAL_VALUE);
        assert_int_equal(queue((Segment){.which_sort = Segment_table_tag,
                                         .sort.table = {1000, 2, {0, bad[i]}, 2}}),
                         REFUSAL_VALUE);
    }
    assert_int_equal(sensors_code(&stand.sensors, CHANNEL_LOAD, NAN), NO_LOAD);
    assert_int_equal(sensors_code(&stand.sensors, CHANNEL_LOAD, -1e30F), 0);
}

static void load_is_zero_after_host_falls_silent(void **state)
{
    start_loaded();
    pass(100, false);
    assert_int_equal(stand.state, STATE_RUNNING);
    pass(1, false);
    assert_int_equal(stand.fault.cause, CAUSE_HOST_SILENT);
    /* The load first; then the speed, at 1 m/s²; and the enable last. */
    assert_true(outputs.load == NO_LOAD && outputs.setpoint == 10000 && outputs.enable);
    pass(59, false);
    assert_near(outputs.setpoint, 5000, 2);
    pass(100, false);
    assert_true(outputs.setpoint == 0 && outputs.enable);
    pass(60, false);
    assert_true(!outputs.enable && !outputs.heartbeat && stand.state == STATE_STOPPED);
}

static void drive_that_will_not_stop_is_disabled_after_the_time_out(void **state)
{
    start_loaded();
    obedient = false;
    send((Command){.which_body = Command_stop_tag});
    pass(600, true);
    assert_true(outputs.enable);
    pass(20, true);
    assert_false(outputs.enable);
}

static void load_waits_for_the_drive_to_be_ready(void **state)
{
    configure();
    inputs.flags = FLAG_DRIVE_NOT_READY;
    send((Command){.which_body = Command_arm_tag});
    pass(150, true);
    assert_true(outputs.enable);
    assert_int_equal(hold(1, 0.1F, 5), REFUSAL_STATE);
    assert_trips(CAUSE_DRIVE_NOT_READY, 60);
    assert_false(outputs.enable);
}

static void each_line_trips_at_once_and_the_first_fault_stays(void **state)
{
    const int lines[][2] = {
        {FLAG_EMERGENCY_STOP, CAUSE_EMERGENCY_STOP}, {FLAG_DRIVE_NOT_READY, CAUSE_DRIVE_NOT_READY},
        {FLAG_LOAD_NOT_READY, CAUSE_LOAD_NOT_READY}, {FLAG_LIMIT_LOW, CAUSE_LIMIT_SWITCH},
        {FLAG_LIMIT_HIGH, CAUSE_LIMIT_SWITCH},       {FLAG_BOARD_FAILED, CAUSE_BOARD_FAILED}};
    for (size_t i = 0; i < COUNT(lines); i++) {
        start_loaded();
        inputs.flags = lines[i][0];
        assert_trips(lines[i][1], 1);
        inputs.flags = 0;
        pass(1000, false);
        assert_int_equal(stand.fault.cause, lines[i][1]);
        assert_int_equal(send((Command){.which_body = Command_arm_tag}), REFUSAL_STATE);
    }
}

static void measurements_beyond_their_limits_trip(void **state)
{
    start_loaded();
    obedient = false;
    inputs.codes[CHANNEL_TACHO] = 32000;
    assert_trips(CAUSE_OVERSPEED, 10);

    start_loaded();
    obedient = false; /* the encoder stands, while the tachogenerator goes on */
    assert_trips(CAUSE_SENSORS_DISAGREE, 270);

    start_loaded();
    inputs.codes[CHANNEL_CURRENT] = 25000;
    assert_trips(CAUSE_OVERCURRENT, 12);

    /* 15² · (1 - e^(-t/10)) reaches 10.5² after 6.7 s. */
    start_loaded();
    inputs.codes[CHANNEL_CURRENT] = 15000;
    pass(6500, true);
    assert_int_equal(stand.state, STATE_RUNNING);
    assert_trips(CAUSE_OVERHEATING, 500);

    start_loaded();
    send((Command){.which_body = Command_travel_tag, .body.travel = {0, 20000}});
    assert_trips(CAUSE_END_OF_TRAVEL, 105);
}

static void empty_queue_trips_only_a_moving_stand(void **state)
{
    start_running();
    hold(0.1, 0, 0);
    pass(500, true);
    assert_int_equal(stand.state, STATE_RUNNING);
    hold(0.1, 0.1F, 0);
    assert_trips(CAUSE_QUEUE_EMPTY, 102);
}

static void passive_load_cannot_drive_a_standing_axis(void **state)
{
    start_running();
    obedient = false;
    hold(0.1, 0, 5);
    hold(100, -0.1F, 5);
    for (int i = 0; i < 400; i++) {
        pass(1, true);
        assert_int_equal(outputs.load, NO_LOAD);
    }
    assert_trips(CAUSE_FOLLOWING_ERROR, 800);
}

static void second_host_stops_a_running_stand(void **state)
{
    start_loaded();
    deliver((Command){2, 1, Command_hello_tag, .body.hello.version = PROTOCOL_VERSION});
    assert_trips(CAUSE_NEW_HOST, 1);
}

static void noisy_ramp_takes_at_most_eight_bytes_a_sample(void **state)
{
    start_running();
    queue((Segment){.which_sort = Segment_ramp_tag, .sort.ramp = {6000000000, 0, 0.25F, 0, 9}});
    bytes_sent = 0;
    for (unsigned i = 0; i < 5000; i++) {
        inputs.codes[CHANNEL_CURRENT] = (int32_t)(i * i * 2654435761U >> 20);
        pass(1, true);
    }
    assert_int_equal(stand.state, STATE_RUNNING);
    assert_between(bytes_sent / 5000.0, 1, 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stand_starts_disarmed_with_its_outputs_at_zero),
        cmocka_unit_test(output_that_the_host_leaves_out_stays_at_zero),
        cmocka_unit_test(heartbeat_toggles_at_every_sample_rate),
        cmocka_unit_test(host_of_another_version_can_do_nothing),
        cmocka_unit_test(repeated_command_is_executed_once),
        cmocka_unit_test(three_sorts_of_segment_play_as_told),
        cmocka_unit_test(no_nan_or_excess_gets_past_the_queue),
        cmocka_unit_test(load_is_zero_after_host_falls_silent),
        cmocka_unit_test(drive_that_will_not_stop_is_disabled_after_the_time_out),
        cmocka_unit_test(load_waits_for_the_drive_to_be_ready),
        cmocka_unit_test(each_line_trips_at_once_and_the_first_fault_stays),
        cmocka_unit_test(measurements_beyond_their_limits_trip),
        cmocka_unit_test(empty_queue_trips_only_a_moving_stand),
        cmocka_unit_test(passive_load_cannot_drive_a_standing_axis),
        cmocka_unit_test(second_host_stops_a_running_stand),
        cmocka_unit_test(noisy_ramp_takes_at_most_eight_bytes_a_sample),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
