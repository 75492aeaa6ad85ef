#include "analysis/warnings.h"
#include "tests/support/check.h"
#include "tests/support/synthetic.h"

enum { SAMPLES = 12000 };

static const double LEVELS[] = {0, 15, 30, 22, 0, -15};
static double times[SAMPLES];
static double speeds[SAMPLES];
static double setpoints[SAMPLES];
static struct step *steps;
static size_t count;

/* Six levels of 2 s each. */
static void make_staircase(double T1, double noise, double setpoint_noise)
{
    for (size_t i = 0; i < SAMPLES; i++) {
        times[i] = (double)i / 1000;
        setpoints[i] = LEVELS[i / 2000] + setpoint_noise * random_normal();
        speeds[i] = noise * random_normal();
        for (size_t k = 1; k < COUNT(LEVELS); k++)
            speeds[i] += 1.02 * (LEVELS[k] - LEVELS[k - 1]) *
                         synthetic_step(T1, 0.04, times[i] - 2.0 * (double)k - 0.02);
    }
}

static void analyse(bool with_setpoint, double size, double at)
{
    const struct recording recording = {{times, speeds, SAMPLES},
                                        SOURCE_SPEED,
                                        {times, setpoints, with_setpoint ? SAMPLES : 0},
                                        size,
                                        at,
                                        METRICS_RUNUP_BAND};
    free(steps);
    assert_true(recording_analyse(&recording, &steps, &count));
}

static void setpoint_gives_each_step_its_time_gain_and_delay(void **state)
{
    for (int seed = 0; seed < 6; seed++) {
        random_seed(seed);
        make_staircase(0.02, 0.1, 0.05 * seed);
        setpoints[SAMPLES - 1] = 0;
        setpoints[3000] = 90;
        analyse(true, NAN, NAN);
        assert_int_equal(count, 5);
        for (size_t i = 0; i < count; i++) {
            assert_near(steps[i].at, 2.0 * (double)(i + 1), 1e-9);
            assert_near(steps[i].K, 1.02, 0.01);
            assert_near(steps[i].delay, 0.02, 0.001);
            assert_within(steps[i].fit.response.model.T1, 0.02, 0.03);
        }
    }
}

static void response_alone_shows_steps_up_and_down(void **state)
{
    for (int seed = 0; seed < 100; seed++) {
        random_seed(seed);
        const double T1 = random_logarithmic(0.012, 0.16);
        make_staircase(T1, seed ? random_logarithmic(0.01, 0.4) : 0, 0);
        analyse(false, NAN, NAN);
        assert_int_equal(count, 5);
        for (size_t i = 0; i < count; i++) {
            assert_near(steps[i].fit.response.onset, 2.0 * (double)(i + 1) + 0.02, 0.02);
            assert_within(steps[i].fit.response.change, 1.02 * (LEVELS[i + 1] - LEVELS[i]), 0.03);
            assert_true(isnan(steps[i].K) && isnan(steps[i].delay));
        }
    }
}

static void small_step_is_found_among_large_ones_on_a_counter(void **state)
{
    static double counts[SAMPLES];
    for (int small = 70; small < 400; small += 50) {
        const double changes[] = {1000, small, -1000 - small};
        double position = 0;
        for (size_t i = 0; i < SAMPLES; i++) {
            times[i] = (double)i / 1000;
            for (size_t k = 0; k < COUNT(changes); k++)
                position += changes[k] *
                            synthetic_step(0.012, 0.039, times[i] - 0.0005 - 1 - 2.5 * (double)k) /
                            1000;
            counts[i] = floor(position);
        }
        free(steps);
        assert_true(recording_analyse(
            &(struct recording){
                {times, counts, SAMPLES}, SOURCE_POSITION, {0}, NAN, NAN, METRICS_RUNUP_BAND},
            &steps, &count));
        assert_int_equal(count, 3);
        for (size_t k = 0; k < count; k++)
            assert_within(steps[k].fit.response.change, changes[k], 0.01);
    }
}

static void coarse_counter_shows_a_step_of_a_few_counts_a_period(void **state)
{
    for (int feed = 8; feed < 30; feed++) {
        struct synthetic made = synthetic_lathe(15);
        made.change = feed / 6e4;
        made.source = SOURCE_POSITION;
        made.quantum = 10e-6;
        assert_within(synthetic_analyse(&made).fit.response.model.T2, made.T2, 0.1);
    }
}

static void wild_first_or_last_sample_is_left_out(void **state)
{
    const double wilds[] = {10, 45, -600};
    for (size_t i = 0; i < 2 * COUNT(wilds); i++) {
        struct synthetic made = synthetic_lathe(15);
        made.noise = 0.15;
        struct curve curve = synthetic_curve(&made);
        curve.value[i % 2 ? curve.count - 1 : 0] += wilds[i / 2];
        assert_within(only_step(curve, SOURCE_SPEED).fit.response.model.T1, made.T1, 0.02);
        curve_free(&curve);
    }
}

static void delay_on_an_uneven_grid_allows_for_the_gap_before_the_command(void **state)
{
    int held = 0;
    for (int seed = 0; seed < 100; seed++) {
        random_seed(seed);
        for (size_t i = 0; i < SAMPLES; i++) {
            times[i] = i ? times[i - 1] + random_uniform(0.001, 0.008) : 0;
            setpoints[i] = times[i] >= 0.5;
            speeds[i] = synthetic_step(0.012, 0.039, times[i] - 0.52) + 0.01 * random_normal();
        }
        analyse(true, NAN, NAN);
        held += fabs(steps[0].delay - 0.02) < 1.96 * steps[0].delay_error;
    }
    assert_between(held, 90, 100);
}

static void unstable_drive_is_not_called_dead(void **state)
{
    for (size_t i = 0; i < SAMPLES; i++) {
        times[i] = (double)i / 4000;
        setpoints[i] = times[i] >= 0.5;
        speeds[i] = setpoints[i] * (1 - exp(times[i] - 0.5) * cos(25 * (times[i] - 0.5))) +
                    0.01 * random_normal();
    }
    analyse(true, NAN, NAN);
    assert_int_equal(steps[0].warnings & (WARNING_NO_RESPONSE | WARNING_NOT_SETTLED),
                     WARNING_NOT_SETTLED);
}

static void stated_size_goes_only_to_steps_of_that_height(void **state)
{
    make_staircase(0.02, 0, 0);
    analyse(false, 15, 4);
    assert_int_equal(count, 5);
    assert_near(steps[1].delay, 0.02, 1e-4);
    assert_true(isnan(steps[0].at));
    assert_near(steps[0].K, 1.02, 1e-3);
    assert_true(isnan(steps[2].K) && isnan(steps[3].K));
    assert_near(steps[4].size, -15, 0);
}

static void ramped_setpoint_is_no_step(void **state)
{
    for (int noisy = 0; noisy < 2; noisy++) {
        for (size_t i = 0; i < SAMPLES; i++) {
            times[i] = (double)i / 1000;
            setpoints[i] = fmin(fmax(times[i] - 2, 0), 6) + noisy * 0.01 * random_normal();
        }
        struct step_window *windows = NULL;
        assert_true(
            step_finder_by_setpoint((struct series){times, setpoints, SAMPLES}, &windows, &count));
        assert_int_equal(count, 0);
        free(windows);
    }
}

static void any_scale_and_any_grid_give_the_same_constants(void **state)
{
    const double scales[] = {1e-12, -1e-3, 1, -1e12};
    for (size_t i = 0; i < 2 * COUNT(scales); i++) {
        struct synthetic made = synthetic_lathe(15);
        made.change = scales[i / 2];
        made.initial = 100 * made.change;
        made.noise = 1e-3 * fabs(made.change);
        made.jitter = i % 2 ? 0.9 : 0;
        made.start += 1.7e9;
        made.onset += 1.7e9;
        const struct step step = synthetic_analyse(&made);
        assert_within(step.fit.response.model.T1, made.T1, 0.005);
        assert_null(step.paper_reason);
        assert_within(step.paper.T1, made.T1, 0.01);
    }
}

static void response_may_start_in_the_first_row(void **state)
{
    for (int seed = 0; seed < 40; seed++) {
        random_seed(seed);
        struct synthetic made = synthetic_lathe(15);
        made.T1 = random_logarithmic(0.01, 0.12);
        made.start = made.onset;
        made.source = seed % 2 ? SOURCE_POSITION : SOURCE_SPEED;
        made.noise = seed % 2 ? 1e-3 : 0.05;
        const struct response fit = synthetic_analyse(&made).fit.response;
        assert_within(fit.change, 15, 0.01);
        assert_within(fit.model.T1, made.T1, 0.03);
    }
}

static void recording_that_starts_in_mid_rise_says_so(void **state)
{
    struct synthetic made = synthetic_lathe(15);
    made.start = 0.05;
    const struct step step = synthetic_analyse(&made);
    assert_within(step.fit.response.model.T1, made.T1, 0.001);
    assert_true(step.warnings & WARNING_MISSED_START);
}

static void outliers_are_left_out_and_reported(void **state)
{
    for (int seed = 0; seed < 60; seed++) {
        random_seed(seed);
        struct synthetic made = synthetic_lathe(15);
        made.source = seed % 3 ? SOURCE_SPEED : SOURCE_POSITION;
        made.noise = seed % 3 ? 0.05 : 1e-3;
        struct curve curve = synthetic_curve(&made);
        for (int i = 0; i < 4; i++) {
            const size_t index = (size_t)random_uniform(1, 3000);
            curve.value[index] += (i % 2 ? 1 : -1) * random_logarithmic(5, i < 2 ? 30 : 1e6);
        }
        const struct step step = only_step(curve, made.source);
        assert_within(step.fit.response.model.T1, made.T1, 0.01);
        assert_null(step.paper_reason);
        assert_within(step.paper.T1, made.T1, 0.03);
        assert_true(step.warnings & WARNING_OUTLIERS);
        curve_free(&curve);
    }
}

static void quick_step_is_found_in_a_long_recording(void **state)
{
    struct synthetic made = synthetic_lathe(15);
    made.start = -300;
    made.count = 600000;
    made.noise = 0.15;
    assert_within(synthetic_analyse(&made).fit.response.model.T1, made.T1, 0.02);
}

static int release(void **state)
{
    free(steps);
    return 0;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(setpoint_gives_each_step_its_time_gain_and_delay),
        cmocka_unit_test(response_alone_shows_steps_up_and_down),
        cmocka_unit_test(small_step_is_found_among_large_ones_on_a_counter),
        cmocka_unit_test(coarse_counter_shows_a_step_of_a_few_counts_a_period),
        cmocka_unit_test(wild_first_or_last_sample_is_left_out),
        cmocka_unit_test(delay_on_an_uneven_grid_allows_for_the_gap_before_the_command),
        cmocka_unit_test(unstable_drive_is_not_called_dead),
        cmocka_unit_test(stated_size_goes_only_to_steps_of_that_height),
        cmocka_unit_test(ramped_setpoint_is_no_step),
        cmocka_unit_test(any_scale_and_any_grid_give_the_same_constants),
        cmocka_unit_test(response_may_start_in_the_first_row),
        cmocka_unit_test(recording_that_starts_in_mid_rise_says_so),
        cmocka_unit_test(outliers_are_left_out_and_reported),
        cmocka_unit_test(quick_step_is_found_in_a_long_recording),
    };
    return cmocka_run_group_tests(tests, NULL, release);
}
