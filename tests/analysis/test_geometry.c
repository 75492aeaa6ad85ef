#include "analysis/geometry.h"
#include "analysis/positioning.h"
#include "tests/support/check.h"
#include "tests/support/synthetic.h"

/* Turns the columns of `frame` about one axis. */
static void turn(double frame[3][3], int axis, double angle)
{
    const int a = (axis + 1) % 3;
    const int b = (axis + 2) % 3;
    for (int k = 0; k < 3; k++) {
        const double first = frame[a][k];
        frame[a][k] = first * cos(angle) - frame[b][k] * sin(angle);
        frame[b][k] = first * sin(angle) + frame[b][k] * cos(angle);
    }
}

/* The table's true place is `machine` times the readings; the gauge's faces are `gauge`'s columns.
 */
static struct gauge_axis probe(double machine[3][3], double gauge[3][3], int axis, double backlash,
                               bool inner)
{
    double along[3] = {0};
    for (int k = 0; k < 3; k++)
        for (int i = 0; i < 3; i++)
            along[k] += gauge[i][axis] * machine[i][k];
    const double radii[] = {2.99e-3, 3.01e-3};
    struct gauge_axis readings = {
        0.1 + backlash / 2, 0.1 - backlash / 2, 0.3, inner, 0, 0, radii[0], radii[1]};
    for (int face = 0; face < 2; face++) {
        const double heading = (face == 0) != inner ? 1 : -1;
        const double centre = 0.05 + 0.3 * face - heading * radii[heading < 0];
        *(face ? &readings.high_face : &readings.low_face) =
            centre / along[axis] + heading * backlash / 2;
    }
    for (int k = 0; k < 3; k++)
        readings.slopes[k] = k == axis ? 0 : -along[k] / along[axis];
    return readings;
}

static void known_errors_come_back_from_a_gauge_that_is_askew(void **state)
{
    for (int seed = 0; seed < 50; seed++) {
        random_seed(seed);
        double pitch[3];
        double square[3];
        double play[3];
        double gauge[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
        for (int i = 0; i < 3; i++) {
            pitch[i] = random_uniform(-1e-4, 1e-4);
            square[i] = random_uniform(-1e-4, 1e-4);
            play[i] = random_uniform(0, 3e-5);
            turn(gauge, i, random_uniform(-0.015, 0.015));
        }
        double machine[3][3] = {{1 + pitch[0], -square[2], -square[1]},
                                {0, 1 + pitch[1], -square[0]},
                                {0, 0, 1 + pitch[2]}};
        struct gauge_axis axes[3];
        for (int i = 0; i < 3; i++)
            axes[i] = probe(machine, gauge, i, play[i], (seed + i) % 2);
        const struct geometry found = geometry_of(axes);
        for (int i = 0; i < 3; i++) {
            assert_near(found.backlash[i], play[i], 1e-12);
            assert_near(found.pitch_error[i], pitch[i], 2e-7);
            assert_near(found.squareness[i], square[i], 2e-7);
        }
    }
}

static void positioning_figures_match_a_worked_case(void **state)
{
    /* Five passes each; the squares make s = 1, 2, 0.5 and 3. */
    const struct target_errors targets[] = {{0, {5, -4, 4}, {5, 4, 16}},
                                            {100, {5, 1, 1}, {5, 7, 36}}};
    const struct positioning figures = positioning_figures(targets, 2);
    assert_near(figures.backlash, 8, 1e-12);
    assert_near(figures.mean_reversal, -7, 1e-12);
    assert_near(figures.repeatability, 2 + 4 + 8, 1e-12);
    assert_near(figures.systematic, 11, 1e-12);
    assert_near(figures.accuracy, 13 - -6, 1e-12);
    assert_near(figures.pitch_error, 0.04, 1e-12);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(known_errors_come_back_from_a_gauge_that_is_askew),
        cmocka_unit_test(positioning_figures_match_a_worked_case),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
