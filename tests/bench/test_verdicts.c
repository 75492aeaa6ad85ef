#include "bench/campaign/assessment.h"
#include "bench/report/verdict.h"
#include "tests/support/scratch.h"
#include "tests/support/simulated.h"

static enum verdict judge(double value, double uncertainty, enum decision decision)
{
    return verdict_check(&(struct limit){.min = 1, .max = 2},
                         &(struct measurement){.estimate = {value, uncertainty, 0, 5}}, decision)
        .verdict;
}

static void whole_interval_decides(void **state)
{
    assert_int_equal(judge(1.5, 0.4, DECISION_GUARDED), VERDICT_PASS);
    assert_int_equal(judge(1.9, 0.2, DECISION_GUARDED), VERDICT_INCONCLUSIVE);
    assert_int_equal(judge(0.9, 0.2, DECISION_GUARDED), VERDICT_INCONCLUSIVE);
    assert_int_equal(judge(0.7, 0.2, DECISION_GUARDED), VERDICT_FAIL);
    assert_int_equal(judge(1.9, 0.2, DECISION_PLAIN), VERDICT_PASS);
    assert_int_equal(judge(2.1, 0.2, DECISION_PLAIN), VERDICT_FAIL);
    assert_int_equal(judge(NAN, 0, DECISION_PLAIN), VERDICT_INCONCLUSIVE);
    assert_int_equal(judge(1.5, NAN, DECISION_GUARDED), VERDICT_INCONCLUSIVE);
}

static void interval_is_students_with_the_calibration_in_squares(void **state)
{
    struct tally tally = {0};
    for (int i = 1; i <= 5; i++)
        tally_add(&tally, i);
    struct estimate estimate = estimate_of_mean(tally, 0);
    assert_near(estimate_uncertainty(estimate), 2.776 * sqrt(2.5 / 5), 1e-3);
    /* t(11)·s/√12 = 1.005, and t(12)·s/√13 = 0.955. */
    assert_int_equal(estimate_repeats_for(estimate, 1), 13);
    estimate = estimate_calibrated(estimate, 0.5);
    assert_near(estimate_uncertainty(estimate), hypot(1.963, 1.5), 1e-3);
    assert_int_equal(estimate_repeats_for(estimate, 1), 0);
}

static void drive_on_its_limit_passes_about_one_time_in_forty(void **state)
{
    enum { RUNS = 400 };
    static struct simulated run;
    for (int repeats = 1; repeats <= 3; repeats += 2) {
        int passed[3] = {0};
        for (int seed = 0; seed < RUNS; seed++) {
            simulated_open(&run,
                           text_of("tests: [{kind: step, feed: 15 mm/min, hold: 0.8 s, repeats: "
                                   "%d, source: speed, "
                                   "limits: {K: {max: 1.02}, T1: {min: 40 ms}, T2: {max: 39 ms}}}]",
                                   repeats),
                           "{rate: 500 Hz, sim: {drive: {K: 1.02, T1: 40 ms, T2: 39 ms, delay: 20 "
                           "ms}, tacho_noise: 0.3 mm/min}}",
                           seed);
            assert_true(simulated_record(&run, (struct observer){0}));
            struct assessment assessment;
            assert_true(assessment_make(&assessment, "run.fbrun", NULL, &(struct error){0}));
            for (size_t k = 0; k < COUNT(passed); k++)
                passed[k] += assessment.outcomes[0].checks[k].verdict == VERDICT_PASS;
            assessment_free(&assessment);
            simulated_close(&run);
        }
        const double share = 100.0 * (passed[0] + passed[1] + passed[2]) / (3 * RUNS);
        print_message("with %d repeats, %.1f %% passed\n", repeats, share);
        /* 2.5 %, and two standard deviations of so many trials. */
        assert_between(share, 0.2, 3.4);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(whole_interval_decides),
        cmocka_unit_test(interval_is_students_with_the_calibration_in_squares),
        cmocka_unit_test(drive_on_its_limit_passes_about_one_time_in_forty),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
