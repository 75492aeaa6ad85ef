#include "tests/support/program.h"

static const char *example(const char *name)
{
    return read_file(in_checkout(text_of("profiles/examples/%s.yaml", name)), NULL);
}

static void three_numbers_give_the_bare_paper_object(void **state)
{
    const json_t *paper =
        assert_exit(shell("feedbench fit --period 0.25 --a1 10 --a2 4 --json"), 0).json;
    assert_near(number_at(paper, "T1"), 0.01136329, 5e-9);
    assert_true(isnan(number_at(paper, "K")));
    assert_contains(shell("feedbench fit --period 250ms --a1 10 --a2 4").out, "T2 = 39.37 ms");
}

static void size_judges_motors_and_writes_a_profile_that_runs(void **state)
{
    const json_t *sized =
        assert_exit(shell("feedbench size face-milling --profile duty.yaml --json"), 0).json;
    assert_near(number_at(sized, "options.1.torque"), 2.69582, 5e-6);
    assert_near(number_at(sized, "options.1.motors.0.speed_margin"), -0.000475, 5e-6);
    assert_near(number_at(sized, "options.1.motors.0.torque_margin"), 3.5 / 2.69582 - 1, 1e-5);
    assert_true(json_is_false(json_at(sized, "options.1.motors.0.fits")) &&
                json_is_true(json_at(sized, "options.0.motors.1.fits")));
    assert_within(
        number_at(assert_exit(shell("feedbench run duty.yaml --stand dc-servo --json"), 0).json,
                  "tests.0.results.rms_torque"),
        2.696, 0.02);
    assert_refused(shell("feedbench size face-milling --profile duty.yaml"), "exists");
    assert_exit(shell("feedbench size %s",
                      write_text("cut.yaml", replaced(example("face-milling"),
                                                      "[5 mm, 10 mm, 20 mm, 40 mm]", "40 mm"))),
                1);
    assert_refused(
        shell("feedbench size %s",
              write_text("cut.yaml", replaced(example("face-milling"), "width: 50", "width: 90"))),
        "wider than the cutter");
    assert_refused(
        shell("feedbench size %s",
              write_text("cut.yaml", replaced(example("face-milling"), "teeth: 8", "teeth: 0"))),
        "teeth \"0\" is too small");
}

static void turning_compares_the_six_regimes(void **state)
{
    /* The ram alone, along x, chatters from 2·k·ζ·(1 + ζ)·sin φ / Kpx = 15.7 mm. */
    const json_t *cut =
        assert_exit(shell("feedbench turning vertical-lathe --no-insert --json --out plots"), 0)
            .json;
    assert_int_equal(size_at(cut, "regimes"), 6);
    for (int i = 0; i < 6; i++) {
        const json_t *regime = json_at(cut, text_of("regimes.%d", i));
        assert_int_equal(json_is_true(json_at(regime, "stable")), i < 4);
        assert_within(number_at(regime, "force_x.mean"),
                      700e6 / sin(M_PI / 3) * number_at(regime, "depth") *
                          number_at(regime, "feed_per_turn"),
                      0.01);
        assert_between(number_at(regime, "dominant_frequency"), 79, 90);
    }
    assert_contains(read_file(text_at(cut, "report"), NULL), "Simulated");
    assert_true(json_is_true(
        json_at(shell("feedbench turning vertical-lathe --no-insert --no-regeneration --json").json,
                "regimes.5.stable")));
}

static void geometry_follows_the_five_steps(void **state)
{
    const json_t *found = assert_exit(shell("feedbench geometry gauge --json"), 0).json;
    assert_near(number_at(found, "setup_angle.xy"), 0.25 * M_PI / 180, 2e-5);
    assert_near(number_at(found, "backlash.y"), 5e-6, 1e-7);
    assert_near(number_at(found, "pitch_error.x"), 15e-6, 5e-7);
    assert_near(number_at(found, "squareness.yz"), -8e-6, 1e-6);
    assert_near(number_at(found, "corrections.scale.x"), 1 - 15e-6, 5e-7);
    assert_exit(shell("feedbench geometry %s",
                      write_text("g.yaml",
                                 replaced(example("gauge"), "backlash: 10 um", "backlash: 6 um"))),
                1);
    assert_contains(
        assert_exit(shell("feedbench geometry %s",
                          write_text("g.yaml", replaced(example("gauge"), "0.5 deg", "0.2 deg"))),
                    3)
            .err,
        "set it again");
    assert_refused(shell("feedbench geometry %s",
                         write_text("g.yaml", replaced(example("gauge"), "  low_face:", "  #"))),
                   "\"low_face\" is missing");
    assert_refused(
        shell("feedbench geometry %s",
              write_text("g.yaml", replaced(example("gauge"), "faces: inner", "faces: outer"))),
        "apart by the readings");
}

static void gear_takes_options_or_a_g81_line(void **state)
{
    const char *const ways[] = {"--teeth 20 --starts 1 --module 2mm --helix 15deg",
                                "'G81 T20 L1 Q2 P15'", "g81t20q2.p15."};
    for (size_t i = 0; i < COUNT(ways); i++) {
        const json_t *gear =
            assert_exit(shell("feedbench gear %s --hob-speed 300rpm --feed 30mm/min --hob-counts "
                              "4096 --workpiece-counts 36000 --json",
                              ways[i]),
                        0)
                .json;
        assert_near(number_at(gear, "workpiece_speed"), 1.5772668, 5e-8);
        assert_string_equal(dump_at(gear, "count_ratio"),
                            "{\"numerator\": 225, \"denominator\": 512}");
    }
    assert_contains(shell("feedbench gear G81 T20 L1").out, "18° for each turn");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(three_numbers_give_the_bare_paper_object),
        cmocka_unit_test(size_judges_motors_and_writes_a_profile_that_runs),
        cmocka_unit_test(turning_compares_the_six_regimes),
        cmocka_unit_test(geometry_follows_the_five_steps),
        cmocka_unit_test(gear_takes_options_or_a_g81_line),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
