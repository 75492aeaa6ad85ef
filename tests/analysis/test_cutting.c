#include "analysis/sizing.h"
#include "analysis/spectrum.h"
#include "analysis/turning.h"
#include "tests/support/check.h"

static const struct milling_cut MILLING = {0.08,     8,      0.35e-3, 2.75, 0.05,   0.003,
                                           M_PI / 4, 1700e6, 0.25,    0.05, 1 / 3.0};

/* One oscillator of 100 N/µm, 79.6 Hz and a damping ratio of 0.06: no force acts along y. */
static const struct turning_cut PLAIN = {.mass = 400,
                                         .ram_stiffness = {1e8, 1e8},
                                         .ram_damping = {24000, 24000},
                                         .specific_force = {8e8, 0},
                                         .lead_angle = M_PI_2,
                                         .spindle_speed = 6,
                                         .feed = 1e-3,
                                         .depth = 0.01,
                                         .random_time = 1,
                                         .regeneration = true};

static void sizing_gives_the_papers_example(void **state)
{
    const struct sizing sizing = sizing_of(&MILLING);
    assert_near(sizing.spindle_speed, 68.75, 1e-9);
    assert_near(sizing.feed_speed, 0.0306373, 5e-8);
    assert_near(sizing.chip_thickness, 0.229110e-3, 5e-10);
    assert_near(sizing.specific_force, 2457.18e6, 5e3);
    assert_near(sizing.cutting_power, 11292.2, 0.05);
    assert_near(sizing.feed_power, 564.612, 5e-4);
    assert_near(sizing_option(&MILLING, 0.005).speed, 418.879, 5e-4);
    assert_near(sizing_option(&MILLING, 0.04).torque, 10.78329, 5e-6);
}

static void narrow_cut_takes_equation_3(void **state)
{
    struct milling_cut cut = MILLING;
    cut.cut_width = 0.0032;
    assert_within(sizing_of(&cut).chip_thickness, 0.35e-3 * 0.2, 1e-12);
}

static void ripple_of_the_teeth_has_a_mean_of_one(void **state)
{
    double sum = 0;
    for (int i = 0; i < 2000; i++)
        sum += sizing_ripple(&MILLING, (i + 0.5) / 2000);
    assert_near(sum / 2000, 1, 1e-3);
    /* The arc of 77° holds two teeth, 45° apart, and then one. */
    assert_between(sizing_ripple(&MILLING, 0.3) / sizing_ripple(&MILLING, 0.9), 1.7, 2);
}

static double last_of(struct curve curve)
{
    return curve.value[curve.count - 1];
}

static void with_no_delay_the_deflection_is_force_over_stiffness(void **state)
{
    struct turning_cut cut = PLAIN;
    cut.regeneration = false;
    struct turning_trace trace;
    assert_true(turning_simulate(&cut, 1, 0.1, 1, &trace));
    /* x = Kf·b·(S0 - x)/k */
    assert_within(last_of(trace.displacement[0]), 8e6 * 1e-3 / (1e8 + 8e6), 1e-6);
    assert_within(last_of(trace.displacement[0]), last_of(trace.force[0]) / 1e8, 1e-6);
    turning_trace_free(&trace);

    /* An insert as stiff one way as the other adds its compliance, however it is turned. */
    cut = (struct turning_cut){400,
                               {1e8, 2e8},
                               {24000, 24000},
                               {1e9, 1e9},
                               {2e-4, 2e-4},
                               {1e-4, 1e-4},
                               {8e8, 5e8},
                               1,
                               6,
                               1e-3,
                               0.01,
                               .random_time = 1,
                               .with_insert = true};
    assert_true(turning_simulate(&cut, 1, 0.1, 1, &trace));
    assert_within(last_of(trace.displacement[0]), last_of(trace.force[0]) * (1e-8 + 1e-9), 1e-6);
    assert_within(last_of(trace.displacement[1]), last_of(trace.force[1]) * (0.5e-8 + 1e-9), 1e-6);
    turning_trace_free(&trace);
}

static void chatter_begins_at_the_analytic_limit(void **state)
{
    const double limit = 2 * 1e8 * 0.06 * 1.06 / 8e8;
    /* The bottom of a lobe lies at ωc = ωn·√(1 + 2ζ), where ωc·τ = 2πn + π + 2·arctan √(1 + 2ζ). */
    const double chatter = 500 * sqrt(1.12);
    const int lobes[] = {2, 10, 80};
    for (size_t i = 0; i < COUNT(lobes); i++) {
        struct turning_cut cut = PLAIN;
        cut.spindle_speed =
            2 * M_PI * chatter / (2 * M_PI * lobes[i] + M_PI + 2 * atan(sqrt(1.12)));
        double growth = NAN;
        cut.depth = 0.97 * limit;
        assert_true(turning_growth(&cut, &growth));
        assert_between(growth, 0.9, 1);
        cut.depth = 1.03 * limit;
        assert_true(turning_growth(&cut, &growth));
        assert_between(growth, 1, 1.1);

        struct turning_trace trace;
        assert_true(turning_simulate(&cut, 30, 4, 1, &trace));
        assert_within(spectrum_dominant(curve_series(trace.displacement[0]), 5),
                      chatter / (2 * M_PI), 0.02);
        turning_trace_free(&trace);
    }
}

static void simulation_converges_as_the_step_shrinks(void **state)
{
    double results[4];
    for (int i = 0; i < 4; i++) {
        struct turning_cut cut = PLAIN;
        cut.spindle_speed = 2 * M_PI / 0.128;
        cut.runout[0] = 5e-5;
        cut.random_spread = 0.05;
        cut.random_time = 0.004;
        cut.time_step = 1.0001 * 0.000125 / (1 << i);
        struct turning_trace trace;
        assert_true(turning_simulate(&cut, 0.64, 0.004, 1, &trace));
        results[i] = trace.displacement[0].value[0];
        turning_trace_free(&trace);
    }
    /* Of the second order: each halving quarters the error. */
    assert_between((results[0] - results[1]) / (results[1] - results[2]), 3, 6);
    assert_between((results[1] - results[2]) / (results[2] - results[3]), 3, 6);
    assert_within(results[2], results[3], 1e-3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(sizing_gives_the_papers_example),
        cmocka_unit_test(narrow_cut_takes_equation_3),
        cmocka_unit_test(ripple_of_the_teeth_has_a_mean_of_one),
        cmocka_unit_test(with_no_delay_the_deflection_is_force_over_stiffness),
        cmocka_unit_test(chatter_begins_at_the_analytic_limit),
        cmocka_unit_test(simulation_converges_as_the_step_shrinks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
