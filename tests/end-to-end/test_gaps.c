#include <string.h>

#include "tests/support/program.h"

#define STAND                                                                                      \
    "sim: {drive: {K: 1.02, T1: 12 ms, T2: 39 ms, delay: 20 ms}, encoder_resolution: 1 nm}"

/* Reports the run again and again, each time without one of its records. Returns how many of those
 * reports were inconclusive. */
static int lose_each_record(const char *profile, const char *stand, void (*judge)(struct ran))
{
    const struct ran first = assert_exit(run_texts(profile, stand, ""), 0);
    judge(first);
    size_t size = 0;
    const char *whole = read_file(text_at(first.json, "files.run"), &size);
    char *cut = pool_allocate(&scratch_pool, size, 1);
    int inconclusive = 0;
    for (size_t from = strlen(whole) + 1, length = 0; from < size; from += length) {
        length = strlen(whole + from) + 1;
        memcpy(cut, whole, from);
        memcpy(cut + from, whole + from + length, size - from - length);
        write_bytes("cut.fbrun", cut, size - length);
        const struct ran ran = shell("feedbench report cut.fbrun --json");
        judge(ran);
        inconclusive += ran.code == 3;
    }
    return inconclusive;
}

/* The stand has no noise, so any error comes from samples that were made up or misplaced. */
static void has_the_true_drive(struct ran ran)
{
    const json_t *fit = json_at(ran.json, "tests.0.points.0.least_squares");
    assert_within(number_at(fit, "K"), 1.02, 0.001);
    assert_within(number_at(fit, "T1"), 0.012, 0.001);
    assert_within(number_at(fit, "T2"), 0.039, 0.001);
    assert_within(number_at(fit, "delay"), 0.02, 0.005);
}

static void lost_block_does_not_bend_the_mean_step(void **state)
{
    const char *const sources[] = {"speed", "position"};
    for (size_t i = 0; i < COUNT(sources); i++) {
        const char *profile =
            text_of("tests: [{kind: step, feed: 300 mm/min, hold: 1 s, repeats: 2, source: %s}]",
                    sources[i]);
        /* Two holds of 1000 samples, in blocks of at most 64. */
        assert_true(lose_each_record(profile, STAND, has_the_true_drive) >= 30);
    }
}

static void does_not_fail(struct ran ran)
{
    assert_true(ran.code == 0 || ran.code == 3 || ran.code == 4);
}

static void lost_block_does_not_fail_a_good_follower(void **state)
{
    const char *profile =
        "tests: [{kind: follow, axes: [{name: hob, speed: 300 rpm}], follows: {hob: 1/20}, "
        "reduction: 36, gain: 30 1/s, duration: 4 s, limits: {following_error: {max: 30 arcsec}}}]";
    const char *servo = read_file(in_checkout("profiles/stands/dc-servo.yaml"), NULL);
    assert_true(lose_each_record(profile, servo, does_not_fail) >= 60);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lost_block_does_not_bend_the_mean_step),
        cmocka_unit_test(lost_block_does_not_fail_a_good_follower),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
