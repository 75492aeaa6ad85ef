/* Counters, lines, ranges and calibration, which comedi_test lacks. */
#include "bench/link/card.h"
#include "bench/link/heat_record.h"
#include "bench/link/rig.h"
#include "bench/runfile/readings.h"
#include "tests/hardware/fake_card.h"
#include "tests/support/scratch.h"

#define ANALOG                                                                                     \
    "setpoint: {channel: 0, scale: 600 mm/min/V}\ntachogenerator: {channel: 0, scale: 600 "        \
    "mm/min/V}\n"

static struct stand_file stand;
static struct card card;
static struct error error;

/* The profile takes 0.4 V of setpoint and 2 A of load. */
static struct link_request request_for(const char *keys)
{
    error = (struct error){0};
    const char *text = text_of(
        "driver: comedi\ndevice: card\nscrew_pitch: 10 mm\ntravel: unlimited\nmax_speed: 5 m/min\n"
        "load_motor: {torque_constant: 1 N*m/A, max_current: 9 A, rated_current: 5 A, quadrants: "
        "1}\n%s",
        keys);
    if (!stand_file_parse(&stand, (struct source_text){"stand", text}, &scratch_pool, &error))
        fail_msg("%s", error.text);
    return (struct link_request){&stand, 1, true, 0.004, 0.03, 2};
}

static void assert_opens(const char *keys)
{
    const struct link_request request = request_for(keys);
    if (!card_open(&card, &request, &error))
        fail_msg("%s", error.text);
}

static void assert_refuses(const char *keys, const char *words)
{
    const struct link_request request = request_for(keys);
    assert_false(card_open(&card, &request, &error));
    assert_contains(error.text, words);
    card_close(&card);
}

static struct stand_inputs read_card(void)
{
    struct stand_inputs inputs = {0};
    assert_true(card_read_analog(&card, &inputs) && card_read_counters_and_lines(&card, &inputs));
    return inputs;
}

static void insert_calibrated_ni(void)
{
    fake_card_insert("ni_pcimio");
    write_text("calibration",
               "{driver_name => \"ni_pcimio\", board_name => \"fake\", calibrations => ["
               "{subdevice => 0, softcal_to_phys => {expansion_origin => 32768, coefficients => "
               "[0.01, 0.00016, 0.00000000001]}},"
               "{subdevice => 1, softcal_from_phys => {expansion_origin => 0, coefficients => "
               "[32700, 31000]}}]}");
}

static void m_series_card_uses_its_calibration_and_narrowest_ranges(void **state)
{
    fake_card_insert("ni_pcimio");
    assert_refuses(ANALOG, "run comedi_soft_calibrate");
    insert_calibrated_ni();
    assert_opens(ANALOG);
    assert_int_equal(fake->outputs[0], 32700);
    assert_int_equal(fake->output_ranges[0], 3);
    assert_int_equal(card.channels[CHANNEL_TACHO].range, 1);
    fake->inputs[0] = 42768;
    const Calibration *tacho =
        calibration_find(card.description.channels, card.description.channels_count, CHANNEL_TACHO);
    assert_near(tacho->offset + tacho->scale * read_card().codes[CHANNEL_TACHO],
                0.01 * (0.01 + 1.6 + 0.001), 1e-7);
    fake->inputs[0] = 65535;
    assert_int_equal(read_card().codes[CHANNEL_TACHO], tacho->highest);
    card_close(&card);
}

static void ni_counter_is_set_up_for_quadrature(void **state)
{
    insert_calibrated_ni();
    assert_opens(ANALOG "encoder: {counter: ni, input_a: 8, input_b: 10, resolution: 1 um}");
    assert_int_equal(fake->counter_mode & NI_GPCT_COUNTING_MODE_MASK,
                     NI_GPCT_COUNTING_MODE_QUADRATURE_X4_BITS);
    assert_true(fake->counter_sources[0] == 9 && fake->counter_sources[1] == 21);
    fake->count = 0xFFFFFFFE;
    assert_int_equal(read_card().codes[CHANNEL_ENCODER], -2);
    card_close(&card);

    fake_card_insert("ni_660x");
    const char *external = "command: external\nlines: {trigger: {channel: 0}}\nencoder: {counter: "
                           "ni, resolution: 1 um%s}";
    assert_refuses(text_of(external, ", input_a: 8"), "on a 660x leave out");
    assert_opens(text_of(external, ""));
    assert_true(fake->armed);
    card_close(&card);
}

static void s626_counts_and_never_switches_a_line_on(void **state)
{
    fake_card_insert("s626");
    assert_opens(ANALOG "encoder: {counter: s626, channel: 2, resolution: 4 um}\n"
                        "lines: {enable: {channel: 0}, drive_ready: {channel: 1}}");
    assert_int_equal(fake->ever_high, 0);
    fake->count = 0xFFFFFF;
    assert_int_equal(read_card().codes[CHANNEL_ENCODER], 0xFFFFFF);
    card_close(&card);
}

static void lines_have_their_senses_and_a_broken_wire_stops(void **state)
{
    insert_calibrated_ni();
    assert_refuses(ANALOG "lines: {enable: {subdevice: 3, channel: 0}}", "PFI line");
    assert_opens(
        ANALOG
        "lines: {enable: {channel: 0}, heartbeat: {channel: 1}, emergency_stop: {channel: 2}, "
        "drive_ready: {channel: 3}, limit_low: {channel: 4}, home: {channel: 5}}");
    assert_true(fake->directions == 3 && fake->ever_high == 0);
    assert_int_equal(read_card().flags,
                     FLAG_EMERGENCY_STOP | FLAG_DRIVE_NOT_READY | FLAG_LIMIT_LOW);
    fake->wires = 0x3C;
    assert_int_equal(read_card().flags, FLAG_HOME);
    assert_true(card_write(&card, &(struct stand_outputs){40000, 0, true, true}));
    assert_true(fake->driven == 3 && fake->outputs[0] == 40000);
    assert_true(card_make_safe(&card, false));
    assert_true(fake->driven == 0 && fake->outputs[0] == 32700);
    card_close(&card);
}

static void jumpered_range_must_be_stated(void **state)
{
    const char *setpoint = replaced(ANALOG, "}", ", range: 10 V}");
    fake_card_insert("cb_pcimdas");
    assert_refuses(ANALOG, "set by a jumper");
    assert_refuses(replaced(ANALOG, "}", ", range: 7 V}"), "set by a jumper");
    assert_int_equal(fake->outputs[0], 1234);
    assert_opens(text_of("%sload: {channel: 1, scale: 1 A/V, range: 10 V}", setpoint));
    assert_true(fake->output_ranges[0] == 0 && fake->output_ranges[1] == 0);
    assert_near(fake->outputs[1], 32767.5, 0.5);
    card_close(&card);
    assert_opens(
        text_of("%sload: {channel: 1, scale: 1 A/V, range: 10 V, unipolar: true}", setpoint));
    assert_true(fake->output_ranges[1] == 2 && fake->outputs[1] == 0);
    card_close(&card);
    assert_refuses(text_of("%slines: {enable: {channel: 0}, drive_ready: {channel: 1}}", setpoint),
                   "in groups");
}

static void heat_fades_with_the_thermal_time(void **state)
{
    setenv("XDG_STATE_HOME", "state", 1);
    assert_true(heat_record_read("/dev/comedi0", 60) == 0);
    heat_record_write("/dev/comedi0", 49);
    assert_near(heat_record_read("/dev/comedi0", 1e6), 49, 0.1);
    assert_near(heat_record_read("/dev/comedi0", 1e-9), 0, 1e-6);
    assert_true(heat_record_read("/dev/comedi1", 1e6) == 0);
}

static struct {
    int samples, overruns;
    int32_t count;
} seen;

static void check_block(void *context, const Block *block, const struct samples *samples)
{
    for (uint32_t i = 0; i < samples->count; i++) {
        const bool overrun = samples->codes[CHANNEL_FLAGS][i] & FLAG_OVERRUN;
        const int32_t count = samples->codes[CHANNEL_ENCODER][i];
        /* At the start and after the overrun, the first batch has nothing to join up with. */
        const int32_t step = (count - seen.count) & 0xFFFFFF;
        if (seen.samples++ && !overrun && step)
            assert_int_equal(step, FAKE_COUNTS_PER_SCAN);
        seen.overruns += overrun;
        seen.count = count;
    }
}

static void stream_shares_counts_out_over_a_batch_and_marks_an_overrun(void **state)
{
    fake_card_insert("s626");
    fake->count = 0xFFFFFF - 5000;
    const struct link_request request = request_for(
        ANALOG
        "streaming: true\nwatchdog: 30 s\nmeasured_setpoint: {channel: 1, scale: 1 m/min/V}\n"
        "encoder: {counter: s626, resolution: 1 um}");
    static struct rig rig;
    assert_true(rig_open(&rig, link_open(&request, &error), &stand, &error));
    rig.session.on_block = check_block;
    assert_true(configuration_send(&rig.session, &rig.configuration, &error));
    while (seen.samples < 1000)
        assert_true(session_listen(&rig.session, &error));
    rig_close(&rig);
    assert_int_equal(seen.overruns, 1);
    assert_true(fake->command.scan_begin_arg == 1000000 && fake->command.convert_arg == 10000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(m_series_card_uses_its_calibration_and_narrowest_ranges),
        cmocka_unit_test(ni_counter_is_set_up_for_quadrature),
        cmocka_unit_test(s626_counts_and_never_switches_a_line_on),
        cmocka_unit_test(lines_have_their_senses_and_a_broken_wire_stops),
        cmocka_unit_test(jumpered_range_must_be_stated),
        cmocka_unit_test(heat_fades_with_the_thermal_time),
        cmocka_unit_test(stream_shares_counts_out_over_a_batch_and_marks_an_overrun),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
