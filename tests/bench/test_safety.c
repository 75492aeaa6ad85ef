/* Whole runs with something going wrong, on virtual time. */
#include "bench/campaign/assessment.h"
#include "tests/support/scratch.h"
#include "tests/support/simulated.h"
#include "tests/support/synthetic.h"

static const char PROFILE[] = "tests: [{kind: load-step, feed: 3 m/min, load: 2 N*m, hold: 0.4 s}]";
static const char STAND[] = "sim: {drive: {model: dc-servo}, tacho_noise: 0.3 mm/min}";

enum mishap {
    STOP_BUTTON,
    DRIVE_ALARM,
    LOAD_ALARM,
    LIMIT,
    TACHO_RUNS_AWAY,
    SHORT_CIRCUIT,
    CABLE_OUT,
    HOST_DEAF,
    CTRL_C,
    MISHAPS
};

/* ms from each to the load being off. A host that is deaf waits a second before it gives up. */
static const double DEADLINES[MISHAPS] = {1, 1, 1, 1, 5, 12, 102, 1030, 20};

static struct simulated run;
static struct link sound; /* the link's own functions */
static enum mishap mishap;
static uint64_t moment, last_loaded, last_driven, last_enabled;

static bool has_come(enum mishap which)
{
    return mishap == which && run.sim->plant.now >= moment;
}

static void tamper(struct sim_link *sim, struct stand_inputs *inputs)
{
    static const uint32_t LINES[] = {FLAG_EMERGENCY_STOP, FLAG_DRIVE_NOT_READY, FLAG_LOAD_NOT_READY,
                                     FLAG_LIMIT_HIGH};
    last_loaded = sim->outputs.load ? sim->plant.now : last_loaded;
    last_driven = sim->outputs.setpoint ? sim->plant.now : last_driven;
    last_enabled = sim->outputs.enable ? sim->plant.now : last_enabled;
    inputs->flags |= mishap <= LIMIT && has_come(mishap) ? LINES[mishap] : 0;
    inputs->codes[CHANNEL_TACHO] =
        has_come(TACHO_RUNS_AWAY) ? 600000000 : inputs->codes[CHANNEL_TACHO];
    inputs->codes[CHANNEL_CURRENT] =
        has_come(SHORT_CIRCUIT) ? 35000000 : inputs->codes[CHANNEL_CURRENT];
}

static bool send_unless_cut(struct link *link, const uint8_t *bytes, size_t count,
                            struct error *error)
{
    return has_come(CABLE_OUT) || sound.send(link, bytes, count, error);
}

static bool receive_unless_cut(struct link *link, uint8_t *bytes, size_t *count, uint64_t timeout,
                               struct error *error)
{
    sound.receive(link, bytes, count, timeout, error);
    *count = has_come(CABLE_OUT) || has_come(HOST_DEAF) ? 0 : *count;
    return true;
}

static const char *interruption(void *context)
{
    return has_come(CTRL_C) ? "Ctrl-C" : NULL;
}

static void thousand_runs_with_a_fault_end_safe_in_time_and_readable(void **state)
{
    int loaded = 0;
    for (int seed = 0; seed < 1000; seed++) {
        random_seed(seed);
        mishap = seed % MISHAPS;
        moment = (uint64_t)random_uniform(0.01e9, 2.6e9);
        last_loaded = last_driven = last_enabled = 0;
        simulated_open(&run, PROFILE, STAND, seed);
        sound = run.sim->link;
        run.sim->tamper = tamper;
        run.sim->link.send = send_unless_cut;
        run.sim->link.receive = receive_unless_cut;
        assert_false(simulated_record(&run, (struct observer){.interruption = interruption}));
        while (run.sim->plant.now < moment + 3500000000)
            sim_link_sample(run.sim);

        /* Then 10 ms, 50 ms of ramp, and 0.1 s of standstill, or 2 s for a tachogenerator that
         * lies. */
        const double deadline = (double)moment + 1e6 * DEADLINES[mishap];
        assert_between((double)last_loaded, 0, deadline);
        assert_between((double)last_driven, 0, deadline + 62e6);
        assert_between((double)last_enabled, (double)last_driven,
                       deadline + (mishap == TACHO_RUNS_AWAY ? 2070e6 : 200e6));
        assert_int_equal(run.sim->stand.state, STATE_STOPPED);
        loaded += last_loaded >= moment;

        struct assessment assessment;
        assert_true(assessment_make(&assessment, "run.fbrun", NULL, &(struct error){0}));
        assert_int_equal(assessment.verdict, VERDICT_ABORTED);
        assert_string_equal(assessment.trouble, run.error.text);
        assessment_free(&assessment);
        simulated_close(&run);
    }
    assert_between(loaded, 100, 1000);
}

/* One piece in twelve is dropped, repeated or corrupted, each way. */
static size_t mangle(uint8_t *bytes, size_t count, size_t room)
{
    const int luck = (int)random_uniform(0, 36);
    if (luck == 1 && 2 * count <= room)
        memcpy(bytes + count, bytes, count);
    if (luck == 2 && count)
        bytes[(size_t)random_uniform(0, (double)count)] ^= 0x10;
    return luck == 0 ? 0 : luck == 1 && 2 * count <= room ? 2 * count : count;
}

static bool send_badly(struct link *link, const uint8_t *bytes, size_t count, struct error *error)
{
    uint8_t copy[2 * FRAME_LARGEST];
    return sound.send(link, copy, mangle(memcpy(copy, bytes, count), count, sizeof copy), error);
}

static bool receive_badly(struct link *link, uint8_t *bytes, size_t *count, uint64_t timeout,
                          struct error *error)
{
    const size_t room = *count;
    sound.receive(link, bytes, count, timeout, error);
    *count = mangle(bytes, *count, room);
    return true;
}

static void bad_line_repeats_no_command_and_invents_no_sample(void **state)
{
    for (int seed = 0; seed < 20; seed++) {
        random_seed(seed);
        simulated_open(
            &run, "tests: [{kind: step, feed: 600 mm/min, repeats: 3, limits: {K: {min: 0.9}}}]",
            "sim: {drive: {T1: 50 ms}}", 1);
        sound = run.sim->link;
        run.sim->link.send = send_badly;
        run.sim->link.receive = receive_badly;
        if (!simulated_record(&run, (struct observer){0}))
            fail_msg("%s", run.error.text);
        /* Three holds of 2 s at 10 mm/s, and three ramps of 10 ms down, counted by the sample. */
        assert_near(run.sim->plant.drive.position, 3 * (0.02 + 0.000055), 1e-6);
        struct assessment assessment;
        assert_true(assessment_make(&assessment, "run.fbrun", NULL, &(struct error){0}));
        assert_true(assessment.run.timing.missing > 0);
        assert_int_equal(assessment.verdict, VERDICT_INCONCLUSIVE);
        assessment_free(&assessment);
        simulated_close(&run);
    }
}

static void restart(struct sim_link *sim, struct stand_inputs *inputs)
{
    if (sim->plant.now == 1500000000)
        stand_start(&sim->stand, &sim->plant.description);
}

static void reset_and_wrong_version_get_their_own_messages(void **state)
{
    simulated_open(&run, PROFILE, STAND, 1);
    run.sim->tamper = restart;
    assert_false(simulated_record(&run, (struct observer){0}));
    assert_contains(run.error.text, "controller was reset");
    assert_false(run.sim->outputs.enable);
    simulated_close(&run);

    simulated_open(&run, PROFILE, STAND, 1);
    run.sim->stand.description.version = 7;
    assert_false(simulated_record(&run, (struct observer){0}));
    assert_contains(run.error.text, "protocol version 7");
    simulated_close(&run);
}

static int prompts;

/* The simulated operator acts as the stand plays, so only a person would be misled. */
static void check_prompt(void *context, const char *text)
{
    const double time = 1e-9 * (double)run.sim->plant.now;
    if (prompts++ % 2)
        assert_between(time - *(double *)context, 2, 3);
    *(double *)context = time;
}

static void operator_is_not_told_to_stop_before_the_hold_is_over(void **state)
{
    simulated_open(&run, "tests: [{kind: step, feed: 15 mm/min, hold: 2 s, repeats: 2}]",
                   "command: external", 1);
    assert_true(simulated_record(&run, (struct observer){&(double){0}, .instruct = check_prompt}));
    assert_int_equal(prompts, 4);
    simulated_close(&run);
}

static void home_switch_may_stand_at_the_very_end(void **state)
{
    simulated_open(&run, "tests: [{kind: step, feed: 15 mm/min}]",
                   "{travel: 500 mm, home: {position: 0 mm, speed: 500 mm/min}}", 1);
    if (!simulated_record(&run, (struct observer){0}))
        fail_msg("%s", run.error.text);
    assert_near(run.sim->plant.drive.position, 0.0005, 2e-4);
    simulated_close(&run);
}

static void runner_homes_and_moves_to_the_control_points(void **state)
{
    simulated_open(&run, "tests: [{kind: step, feed: 15 mm/min, control_points: [0.2, 0.8]}]",
                   "{travel: 400 mm, start_position: 150 mm, home: {position: 20 mm}, sim: {drive: "
                   "{K: 0.95, delay: 20 ms}}}",
                   1);
    /* The axis really stands 30 mm higher than the file thinks. */
    run.sim->plant.settings.home -= 0.03;
    if (!simulated_record(&run, (struct observer){0}))
        fail_msg("%s", run.error.text);
    assert_near(0.18 + run.sim->plant.drive.position, 0.32 + 0.000475, 2e-4);
    simulated_close(&run);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(thousand_runs_with_a_fault_end_safe_in_time_and_readable),
        cmocka_unit_test(bad_line_repeats_no_command_and_invents_no_sample),
        cmocka_unit_test(reset_and_wrong_version_get_their_own_messages),
        cmocka_unit_test(operator_is_not_told_to_stop_before_the_hold_is_over),
        cmocka_unit_test(home_switch_may_stand_at_the_very_end),
        cmocka_unit_test(runner_homes_and_moves_to_the_control_points),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
