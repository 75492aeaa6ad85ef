#include "analysis/warnings.h"
#include "tests/support/check.h"
#include "tests/support/synthetic.h"

/* As a step of 15 that was commanded at time zero. */
static struct step commanded(struct curve curve)
{
    const struct step_window window = {-INFINITY, INFINITY, 0, 15, NAN};
    struct step step;
    assert_true(step_analyse(curve_series(curve), SOURCE_SPEED, &window, 0.03, &step));
    curve_free(&curve);
    return step;
}

static void sound_steps_get_no_warning(void **state)
{
    int warned = 0;
    for (int seed = 0; seed < 200; seed++) {
        random_seed(seed);
        struct synthetic made = synthetic_lathe(15);
        made.T1 = random_logarithmic(0.01, 0.1);
        made.noise = seed % 4 ? random_logarithmic(0.001, 0.15) : 0;
        made.quantum = seed % 3 ? 0 : random_logarithmic(1e-6, 0.1);
        warned += commanded(synthetic_curve(&made)).warnings != 0;
    }
    assert_between(warned, 0, 2);
}

static void metrics_match_the_textbook(void **state)
{
    struct synthetic made = synthetic_lathe(15);
    made.initial = 40;
    made.change = -15;
    made.T1 = 0.1;
    made.T2 = 0;
    struct metrics metrics = synthetic_analyse(&made).metrics;
    assert_within(metrics.rise, 0.1 * log(9), 0.002);
    assert_within(metrics.settling, 0.1 * log(50), 0.002);
    assert_within(metrics.runup, -0.1 * log(0.03), 0.002);
    assert_near(metrics.overshoot, 0, 1e-4);

    made.T2 = 0.1; /* a damping of 0.5 */
    metrics = synthetic_analyse(&made).metrics;
    assert_within(metrics.overshoot, exp(-M_PI / sqrt(3)), 0.001);
    assert_within(metrics.rise, 0.16376, 0.001);
    assert_within(metrics.settling, 0.80763, 0.001);
    assert_false(metrics.from_model);
}

static void noise_does_not_set_the_settling_time(void **state)
{
    for (int seed = 0; seed < 40; seed++) {
        random_seed(seed);
        struct synthetic made = synthetic_lathe(15);
        made.T1 = made.T2 = 0.1;
        made.noise = seed % 2 ? 0.75 : 0.1;
        made.correlation = seed % 2 ? 0.5 : 0;
        const struct metrics metrics = synthetic_analyse(&made).metrics;
        assert_between(metrics.settling, 0.5, 0.86);
        assert_near(metrics.overshoot, 0.163, 0.03);
        assert_true(metrics.from_model == (seed % 2));
    }
}

static void short_record_is_not_settled(void **state)
{
    struct synthetic made = synthetic_lathe(9);
    made.count = 900;
    const struct step step = commanded(synthetic_curve(&made));
    assert_true(step.warnings & WARNING_NOT_SETTLED);
    assert_true(isnan(step.metrics.settling));
}

static void clipped_peak_or_plateau_is_named(void **state)
{
    const double cases[][3] = {{0.012, 20, 0},
                               {0.012, 20, 0.1},
                               {0.012, 15, 0.1},
                               {0.15, 12, 0},
                               {0.15, 12, 0.1}}; /* T1, rail, noise */
    for (size_t k = 0; k < COUNT(cases); k++) {
        struct synthetic made = synthetic_lathe(15);
        made.T1 = cases[k][0];
        made.noise = cases[k][2];
        struct curve curve = synthetic_curve(&made);
        for (size_t i = 0; i < curve.count; i++)
            curve.value[i] = fmin(curve.value[i], cases[k][1]);
        assert_true(commanded(curve).warnings & WARNING_CLIPPED);
    }
}

static void reversed_tachogenerator_is_named(void **state)
{
    struct synthetic made = synthetic_lathe(15);
    made.change = -15;
    const struct step step = commanded(synthetic_curve(&made));
    assert_int_equal(step.warnings, WARNING_REVERSED);
    assert_near(step.K, -1, 1e-6);
}

static void two_resonances_do_not_fit_and_the_estimators_disagree(void **state)
{
    const struct synthetic made = synthetic_lathe(15);
    struct curve curve = synthetic_curve(&made);
    for (size_t i = 0; i < curve.count; i++)
        curve.value[i] = 0.7 * curve.value[i] + 4.5 * synthetic_step(0.15, 0.01, curve.time[i]);
    const struct step step = commanded(curve);
    assert_true(step.warnings & WARNING_MISFIT);
    assert_true(step.paper_reason || step.warnings & WARNING_DISAGREEMENT);
}

static void response_before_its_command_is_named(void **state)
{
    struct synthetic made = synthetic_lathe(15);
    made.onset = -0.01;
    assert_int_equal(commanded(synthetic_curve(&made)).warnings, WARNING_NEGATIVE_DELAY);
}

static void missing_samples_are_named(void **state)
{
    const struct synthetic made = synthetic_lathe(15);
    struct curve curve = synthetic_curve(&made);
    curve.count -= 100;
    memmove(curve.time + 300, curve.time + 400, (curve.count - 300) * sizeof(double));
    memmove(curve.value + 300, curve.value + 400, (curve.count - 300) * sizeof(double));
    assert_true(commanded(curve).warnings & WARNING_GAP);
}

static void ramp_gets_no_settling_time(void **state)
{
    for (int seed = 0; seed < 30; seed++) {
        random_seed(seed);
        struct synthetic made = synthetic_lathe(15);
        made.change = 0;
        made.noise = seed ? random_logarithmic(0.001, 0.5) : 0;
        made.start = seed % 2 ? 0 : -0.5;
        struct curve curve = synthetic_curve(&made);
        for (size_t i = 0; i < curve.count; i++)
            curve.value[i] += 5 * fmax(curve.time[i], 0);
        const struct step step = commanded(curve);
        assert_true(isnan(step.metrics.settling));
        assert_true(step.warnings & (WARNING_NOT_SETTLED | WARNING_NO_RESPONSE));
    }
}

static void dead_drive_gets_a_gain_of_zero_and_no_constants(void **state)
{
    for (int seed = 0; seed < 60; seed++) {
        random_seed(seed);
        struct synthetic made = synthetic_lathe(15);
        made.change = 0;
        made.noise = seed ? 0.1 : 0;
        made.correlation = seed % 2 ? 0.9 : 0;
        const struct step step = commanded(synthetic_curve(&made));
        assert_int_equal(step.warnings, WARNING_NO_RESPONSE);
        assert_near(step.K, 0, 0.02);
        assert_true(isnan(step.fit.response.model.T1) && isnan(step.metrics.settling));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sound_steps_get_no_warning),
        cmocka_unit_test(metrics_match_the_textbook),
        cmocka_unit_test(noise_does_not_set_the_settling_time),
        cmocka_unit_test(short_record_is_not_settled),
        cmocka_unit_test(clipped_peak_or_plateau_is_named),
        cmocka_unit_test(reversed_tachogenerator_is_named),
        cmocka_unit_test(two_resonances_do_not_fit_and_the_estimators_disagree),
        cmocka_unit_test(response_before_its_command_is_named),
        cmocka_unit_test(missing_samples_are_named),
        cmocka_unit_test(ramp_gets_no_settling_time),
        cmocka_unit_test(dead_drive_gets_a_gain_of_zero_and_no_constants),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
