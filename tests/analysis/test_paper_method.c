#include "analysis/average.h"
#include "analysis/laws.h"
#include "tests/support/check.h"
#include "tests/support/synthetic.h"

/* The table that laws (9) and (10) give: V, a, ω, T, δ, T1 and T2 in ms. */
static const double TABLE[][7] = {
    {9, 3.0000, 26.888, 0.2337, 0.5039, 8.197, 36.962},
    {12, 3.4641, 25.976, 0.2419, 0.5674, 10.089, 38.160},
    {15, 3.8730, 25.289, 0.2485, 0.6180, 11.834, 39.087},
    {30, 5.4772, 23.271, 0.2700, 0.7721, 19.167, 41.829},
    {50, 7.0711, 21.887, 0.2871, 0.8687, 26.731, 43.476},
};

static void three_numbers_give_the_worked_example(void **state)
{
    struct paper_result result;
    assert_null(paper_method((struct peaks){0.25, 10, 4}, &result));
    assert_near(result.decrement, 0.6, 1e-12);
    assert_near(result.omega, 25.13274, 5e-6);
    assert_near(result.a, 3.665163, 5e-7);
    assert_near(result.T1, 0.01136329, 5e-9);
    assert_near(result.T2, 0.03937227, 5e-9);
    assert_true(isnan(result.K));
}

static void impossible_peaks_give_a_reason(void **state)
{
    const struct peaks peaks[] = {{0, 10, 4},  {-1, 10, 4}, {NAN, 10, 4}, {1, 4, 10},    {1, 4, 4},
                                  {1, 10, -4}, {1, 10, 0},  {1, 0, 0},    {1, 1, 1e-300}};
    struct paper_result result;
    for (size_t i = 0; i < COUNT(peaks); i++)
        assert_non_null(paper_method(peaks[i], &result));
}

static void model_reproduces_the_table_of_the_laws(void **state)
{
    for (size_t i = 0; i < COUNT(TABLE); i++) {
        const struct model model = {TABLE[i][5] / 1000, TABLE[i][6] / 1000};
        assert_near(model_a(model), TABLE[i][1], 5e-4);
        assert_near(model_omega(model), TABLE[i][2], 1e-3);
        assert_near(model_decrement(model_damping(model)), TABLE[i][4], 1e-4);
    }
}

static void clean_curve_is_read_within_half_a_per_cent(void **state)
{
    for (size_t i = 0; i < 2 * COUNT(TABLE); i++) {
        const double *row = TABLE[i / 2];
        struct synthetic made = synthetic_lathe(row[0]);
        made.source = i % 2 ? SOURCE_POSITION : SOURCE_SPEED;
        const struct step step = synthetic_analyse(&made);
        assert_null(step.paper_reason);
        assert_within(step.paper.peaks.period, row[3], 0.001);
        assert_within(step.paper.peaks.first, row[0] * sqrt(1 - row[4]), 0.005);
        assert_within(step.paper.decrement, row[4], 0.005);
        assert_within(step.paper.T1, row[5] / 1000, 0.005);
        assert_within(step.paper.T2, row[6] / 1000, 0.005);
        assert_within(step.oscillogram.steady, row[0], 0.001);
        assert_near(step.oscillogram.first_motion, 0.02, 5e-4);
        assert_int_equal(step.warnings, 0);
    }
}

static void short_record_still_gives_the_steady_speed(void **state)
{
    for (size_t count = 700; count <= 1500; count += 100) {
        struct synthetic made = synthetic_lathe(15);
        made.count = count;
        const struct step step = synthetic_analyse(&made);
        assert_null(step.paper_reason);
        assert_within(step.paper.T1, 0.011834, 0.005);
    }
}

static void one_noisy_step_is_close_nine_times_in_ten(void **state)
{
    int close = 0;
    for (int seed = 0; seed < 200; seed++) {
        random_seed(seed);
        struct synthetic made = synthetic_lathe(15);
        made.noise = 0.15;
        const struct step step = synthetic_analyse(&made);
        close += !step.paper_reason && fabs(step.paper.T1 / made.T1 - 1) < 0.03 &&
                 fabs(step.paper.T2 / made.T2 - 1) < 0.01;
    }
    assert_between(close, 180, 200);
}

static void fifteen_encoder_steps_averaged_give_the_constants(void **state)
{
    for (int seed = 0; seed < 10; seed++) {
        random_seed(seed);
        struct synthetic made = synthetic_lathe(9);
        made.source = SOURCE_POSITION;
        made.change = 150; /* µm/s */
        made.quantum = 1;
        struct average average = {0};
        for (int repeat = 0; repeat < 15; repeat++) {
            struct curve curve = synthetic_curve(&made);
            assert_true(average_add(&average, curve_series(curve), SOURCE_POSITION, 0));
            curve_free(&curve);
        }
        struct curve mean = average_finish(&average);
        const struct step step = only_step(mean, SOURCE_POSITION);
        assert_null(step.paper_reason);
        assert_within(step.paper.T1, made.T1, 0.06);
        assert_within(step.paper.T2, made.T2, 0.02);
        curve_free(&mean);
    }
}

static void second_peak_in_the_noise_gives_a_reason_not_a_number(void **state)
{
    for (int seed = 0; seed < 200; seed++) {
        random_seed(seed);
        struct synthetic made = synthetic_lathe(15);
        made.T1 = 2 * random_uniform(0.6, 2) * made.T2;
        made.noise = 0.15;
        made.correlation = seed % 2 ? 0.9 : 0;
        assert_non_null(synthetic_analyse(&made).paper_reason);
    }
}

static struct laws laws_of_the_table(void)
{
    struct law_point points[4];
    for (size_t i = 0; i < COUNT(points); i++)
        points[i] = (struct law_point){TABLE[i][0], TABLE[i][1], TABLE[i][2]};
    struct laws laws;
    assert_true(laws_fit(points, COUNT(points), &laws));
    return laws;
}

static void laws_come_back_from_their_table(void **state)
{
    const struct laws laws = laws_of_the_table();
    assert_near(laws.a.factor, 1, 1e-4);
    assert_near(laws.a.exponent, 0.5, 1e-4);
    assert_near(laws.omega.factor, 35, 0.005);
    assert_near(laws.omega.exponent, -0.12, 1e-4);
    assert_near(laws.omega_T2, 0.987, 5e-4);
    assert_near(laws.phase * 180 / M_PI, 81, 0.5);
}

static void laws_need_three_feeds_that_ring(void **state)
{
    struct laws laws;
    assert_false(laws_fit((struct law_point[]){{9, 3, 27}, {12, 3, 26}, {9, 3, 27}}, 3, &laws));
    assert_false(laws_fit((struct law_point[]){{9, 3, 27}, {12, 3, 26}, {15, 3, NAN}}, 3, &laws));
}

static void formula_11_gives_the_papers_run_up_at_50(void **state)
{
    const struct laws laws = {{1, 0.5}, {35, -0.12}, 0.976, 78 * M_PI / 180};
    assert_near(laws_envelope(&laws, 50, 0.5), 0.0299, 5e-5);
    assert_near(laws_runup(&laws, 50, 0.03), 0.5, 0.005);
    assert_near(laws_runup(&laws, 9, 0.03), 1.18, 0.005);
    assert_near(laws_runup(&laws, 30, 0.03), 0.65, 0.006);
    assert_near(laws_transfer(&laws, 50, 0), 1 - 0.978148 / 0.976, 1e-6);
}

static void deviation_from_formula_11_shows_a_wrong_gain(void **state)
{
    const struct synthetic made = synthetic_lathe(15);
    const struct laws exact = {{1, 0.5}, {35, -0.12}, 25.289 * made.T2, atan(25.289 / 3.873)};
    const struct trace trace = {.response = {{made.T1, made.T2}, 0, 0, 1.05 * 15, 0}, .end = 3};
    assert_near(laws_deviation(&exact, 15, &trace, 15), 0.05 * (1 + sqrt(1 - 0.6180)), 2e-4);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(three_numbers_give_the_worked_example),
        cmocka_unit_test(impossible_peaks_give_a_reason),
        cmocka_unit_test(model_reproduces_the_table_of_the_laws),
        cmocka_unit_test(clean_curve_is_read_within_half_a_per_cent),
        cmocka_unit_test(short_record_still_gives_the_steady_speed),
        cmocka_unit_test(one_noisy_step_is_close_nine_times_in_ten),
        cmocka_unit_test(fifteen_encoder_steps_averaged_give_the_constants),
        cmocka_unit_test(second_peak_in_the_noise_gives_a_reason_not_a_number),
        cmocka_unit_test(laws_come_back_from_their_table),
        cmocka_unit_test(laws_need_three_feeds_that_ring),
        cmocka_unit_test(formula_11_gives_the_papers_run_up_at_50),
        cmocka_unit_test(deviation_from_formula_11_shows_a_wrong_gain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
