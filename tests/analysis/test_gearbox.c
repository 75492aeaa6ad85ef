#include "analysis/gearbox.h"
#include "analysis/hobbing.h"
#include "tests/support/check.h"

static int64_t positions[8];

/* Axis 1 follows axis 0 at 1/3. */
static struct gearbox plain(void)
{
    memset(positions, 0, sizeof positions);
    return (struct gearbox){
        1, {{0, {1, 3}, 0}}, 1, .max_speed = 2e5, .max_acceleration = 1e6, .window = 50};
}

/* Asserts the limits on the way, but for the leader's whole counts. */
static void turn(struct gearbox *gearbox, int milliseconds, int64_t counts_each)
{
    for (int i = 0; i < milliseconds; i++) {
        const double before = gearbox->speed;
        positions[0] += counts_each;
        gearbox_advance(gearbox, positions, 1e-3);
        assert_between(fabs(gearbox->speed), 0, 2e5 + 700);
        assert_between(fabs(gearbox->speed - before), 0, 1e3 + 700);
    }
}

static void follower_is_within_a_count_after_a_billion(void **state)
{
    const int64_t ratios[5][2] = {{1, 3}, {-7, 997}, {1000003, 999983}, {21, 1000}, {-1, 7}};
    struct gearbox boxes[2] = {
        {6, {{5, {2, 3}, 0}}, 1, .max_speed = 1e18, .max_acceleration = 1e24},
        {5, .leader_count = 5, .max_speed = 1e18, .max_acceleration = 1e24}};
    memset(positions, 0, sizeof positions);
    for (size_t i = 0; i < 5; i++)
        boxes[1].leaders[i] = (struct gearbox_leader){i, {ratios[i][0], ratios[i][1]}, 0};
    assert_true(gearbox_sort(boxes, 2, &(size_t){0}));
    assert_int_equal(boxes[0].axis, 5);
    gearbox_couple(&boxes[0], positions);
    gearbox_couple(&boxes[1], positions);
    while (positions[0] < 1000000000) {
        long double exact = 0;
        for (int i = 0; i < 5; i++)
            exact += (long double)(positions[i] += 9973 + i) * ratios[i][0] / ratios[i][1];
        gearbox_advance(&boxes[0], positions, 1e-3);
        gearbox_advance(&boxes[1], positions, 1e-3);
        assert_near((double)(positions[5] - exact), 0, 0.5001);
        assert_near((double)(positions[6] - exact * 2 / 3), 0, 0.9);
    }
}

static void follower_catches_up_within_its_limits(void **state)
{
    struct gearbox gearbox = plain();
    turn(&gearbox, 10, 300);
    assert_true(gearbox.state == GEARBOX_OFF && positions[1] == 0);
    gearbox_couple(&gearbox, positions);
    /* To gain 1e5 counts/s and make up the lag takes (1 + √2)·0.1 s at the least. */
    turn(&gearbox, 235, 300);
    assert_int_equal(gearbox.state, GEARBOX_HUNTING);
    turn(&gearbox, 40, 300);
    assert_int_equal(gearbox.state, GEARBOX_COUPLED);
    assert_int_equal(positions[1], 275 * 100);
}

static void follower_waits_for_the_given_position(void **state)
{
    struct gearbox gearbox = plain();
    gearbox.waits = true;
    gearbox.leaders[0].sync_position = 30000;
    gearbox.sync_position = 500;
    gearbox_couple(&gearbox, positions);
    turn(&gearbox, 99, 300);
    assert_true(gearbox.state == GEARBOX_HUNTING && positions[1] == 0);
    turn(&gearbox, 401, 300);
    assert_int_equal(positions[1], 500 + (150000 - 30000) / 3);
}

static void lost_synchronism_is_regained_or_is_an_error(void **state)
{
    for (int recouples = 0; recouples < 2; recouples++) {
        struct gearbox gearbox = plain();
        gearbox.recouples = recouples;
        gearbox_couple(&gearbox, positions);
        turn(&gearbox, 10, 0);
        assert_int_equal(gearbox.state, GEARBOX_COUPLED);
        turn(&gearbox, 5, 300);
        assert_int_equal(gearbox.state, recouples ? GEARBOX_RECOUPLING : GEARBOX_ERROR);
        turn(&gearbox, 400, 300);
        assert_int_equal(gearbox.state, recouples ? GEARBOX_COUPLED : GEARBOX_ERROR);
        assert_near(gearbox.speed, recouples ? 1e5 : 0, 1);
    }
}

static void stop_decouple_and_abort_pass_through_their_states(void **state)
{
    struct gearbox gearbox = plain();
    gearbox_couple(&gearbox, positions);
    turn(&gearbox, 300, 300);
    gearbox_stop(&gearbox);
    turn(&gearbox, 50, 300);
    assert_int_equal(gearbox.state, GEARBOX_STOPPING);
    turn(&gearbox, 60, 300);
    assert_int_equal(gearbox.state, GEARBOX_STOPPED);
    gearbox_couple(&gearbox, positions);
    turn(&gearbox, 590, 300);
    assert_int_equal(positions[1], 100000);
    gearbox_decouple(&gearbox);
    turn(&gearbox, 50, 300);
    assert_int_equal(gearbox.state, GEARBOX_DISCOUPLING);
    turn(&gearbox, 60, 300);
    assert_int_equal(gearbox.state, GEARBOX_OFF);

    gearbox.leaders[0].ratio.numerator = INT64_MAX / 2;
    gearbox_couple(&gearbox, positions);
    turn(&gearbox, 1, 300);
    assert_int_equal(gearbox.state, GEARBOX_ABORT);
}

static void loops_and_overflows_are_refused(void **state)
{
    struct gearbox boxes[] = {{1, {{2, {1, 1}, 0}}, 1}, {2, {{1, {1, 1}, 0}}, 1}};
    assert_false(gearbox_sort(boxes, 2, &(size_t){0}));
    struct ratio product;
    assert_true(ratio_product((struct ratio){3, -20}, (struct ratio){4000, 1024}, &product));
    assert_true(product.numerator == -75 && product.denominator == 128);
    assert_false(ratio_product((struct ratio){INT64_MAX, 2}, (struct ratio){3, 5}, &product));
    assert_false(ratio_product((struct ratio){1, 0}, (struct ratio){1, 1}, &product));
}

static void helical_gear_turns_at_the_worked_speed(void **state)
{
    assert_near(hobbing_workpiece_speed(&(struct hobbing){20, 1, 2e-3, M_PI / 12, 10 * M_PI, 5e-4}),
                1.5772668, 5e-8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(follower_is_within_a_count_after_a_billion),
        cmocka_unit_test(follower_catches_up_within_its_limits),
        cmocka_unit_test(follower_waits_for_the_given_position),
        cmocka_unit_test(lost_synchronism_is_regained_or_is_an_error),
        cmocka_unit_test(stop_decouple_and_abort_pass_through_their_states),
        cmocka_unit_test(loops_and_overflows_are_refused),
        cmocka_unit_test(helical_gear_turns_at_the_worked_speed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
