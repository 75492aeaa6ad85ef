#include <signal.h>
#include <unistd.h>

#include "tests/support/program.h"

static const char STEP[] = "tests: [{kind: step, feed: 15 mm/min}]";
static const char EXAMPLE[] = "sim: {drive: {K: 1.02, T1: 12 ms, T2: 39 ms, delay: 20 ms}, "
                              "tacho_noise: 0.3 mm/min, encoder_resolution: 1 um}\n";

static void papers_campaign_recovers_the_lathe_and_its_laws(void **state)
{
    /* K, T1, T2 and δ at 9, 12, 15 and 30 mm/min */
    const double table[4][4] = {{9.16 / 9, 8.197e-3, 36.962e-3, 0.5039},
                                {12.2 / 12, 10.089e-3, 38.160e-3, 0.5674},
                                {15.7 / 15, 11.834e-3, 39.087e-3, 0.6180},
                                {30.4 / 30, 19.167e-3, 41.829e-3, 0.7721}};
    const char *const names[] = {"K", "T1", "T2", "decrement"};
    for (int seed = 1; seed <= 3; seed++) {
        const json_t *run =
            assert_exit(shell("feedbench run darbinyan --json --seed %d", seed), 0).json;
        assert_true(json_is_true(json_at(run, "simulated")));
        for (int i = 0; i < 4; i++) {
            const json_t *point = json_at(run, text_of("tests.0.points.%d", i));
            assert_near(number_at(point, "repeats"), 15, 0);
            assert_int_equal(size_at(point, "warnings"), 0);
            for (int k = 0; k < 4; k++) {
                assert_within(number_at(point, text_of("least_squares.%s", names[k])), table[i][k],
                              0.003);
                assert_within(number_at(point, text_of("paper.%s", names[k])), table[i][k], 0.01);
            }
        }
        const json_t *laws = json_at(run, "tests.0.results.laws");
        assert_within(number_at(laws, "a.factor"), 1, 0.05);
        assert_within(number_at(laws, "a.exponent"), 0.5, 0.05);
        assert_within(number_at(laws, "omega.factor"), 35, 0.05);
        assert_within(number_at(laws, "omega.exponent"), -0.12, 0.05);
        assert_near(number_at(laws, "phase_deg"), 81, 0.5);
    }
}

static void people_get_the_table_a_plot_and_the_run_file(void **state)
{
    const char *out = assert_exit(shell("feedbench run darbinyan"), 0).out;
    const char *const parts[] = {"(simulated)", "Actual feed", "Decrement",
                                 "└",           "(11)",        "Run file: runs/darbinyan-"};
    for (size_t i = 0; i < COUNT(parts); i++)
        assert_contains(out, parts[i]);
    assert_null(strchr(out, '\033'));
}

static void one_seed_gives_one_run_and_report_gives_it_again(void **state)
{
    const char *profile = "tests: [{name: idle, kind: step, feed: 15 mm/min, repeats: 3, limits: "
                          "{T2: {max: 45 ms}}}]";
    const json_t *first = assert_exit(run_texts(profile, EXAMPLE, "--seed 5"), 0).json;
    const json_t *again = run_texts(profile, EXAMPLE, "--seed 5").json;
    const char *path = text_at(first, "files.run");
    assert_string_equal(dump_at(first, "tests"), dump_at(again, "tests"));
    assert_string_not_equal(path, text_at(again, "files.run"));
    assert_string_not_equal(dump_at(first, "tests"),
                            dump_at(run_texts(profile, EXAMPLE, "--seed 6").json, "tests"));
    assert_string_equal(
        dump_at(first, "tests"),
        dump_at(assert_exit(shell("feedbench report %s --json", path), 0).json, "tests"));

    write_text("strict.yaml", replaced(profile, "45 ms", "30 ms"));
    assert_exit(shell("feedbench report %s --limits strict.yaml", path), 1);
    write_text("other.yaml",
               "tests: [{kind: start-stop, feed: 9 rpm, limits: {stop_time: {max: 1 s}}}]");
    assert_refused(shell("feedbench report %s --limits other.yaml", path),
                   "has no start-stop test");
}

static void either_sensor_alone_will_do(void **state)
{
    const char *const cases[][2] = {{"tachogenerator: none", "position"},
                                    {"encoder: none", "speed"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const json_t *point = json_at(
            assert_exit(run_texts("tests: [{kind: step, feed: 9 mm/min, repeats: 5, "
                                  "control_points: [0.2, 0.5, 0.8]}]",
                                  text_of("travel: 300 mm\n%s%s", EXAMPLE, cases[i][0]), ""),
                        0)
                .json,
            "tests.0.points.0");
        assert_string_equal(text_at(point, "source"), cases[i][1]);
        assert_within(number_at(point, "least_squares.T1"), 0.012, 0.02);
        assert_within(number_at(point, "paper.T1"), 0.012, 0.06);
        assert_within(number_at(point, "paper.T2"), 0.039, 0.02);
    }
}

static void size_is_that_of_the_setpoint_really_put_out(void **state)
{
    const struct ran ran =
        assert_exit(run_texts("tests: [{kind: step, feed: 9 mm/min}]",
                              "{max_speed: 20 m/min, sim: {setpoint_bits: 12}}", ""),
                    0);
    assert_contains(ran.err, "only 1 code");
    assert_within(number_at(ran.json, "tests.0.points.0.size"), 1 / 3.0 / 2047, 1e-9);
    assert_within(number_at(ran.json, "tests.0.points.0.least_squares.K"), 1, 1e-3);
}

static void flawed_stands_are_named_and_never_pass(void **state)
{
    const char *profile =
        "tests: [{kind: step, feed: 15 mm/min, source: speed, limits: {K: {min: 0.9}}}]";
    assert_contains(assert_exit(run_texts(profile, "sim: {tacho_gain: -1}", ""), 1).out,
                    "reversed");
    assert_contains(assert_exit(run_texts(profile, "sim: {tacho_range: 20 mm/min}", ""), 3).out,
                    "clipped");
    assert_contains(
        assert_exit(run_texts(profile, "sim: {drive: {K: 0}, tacho_noise: 0.1 mm/min}", ""), 1).out,
        "does not respond");
    assert_exit(run_texts(STEP, "sim: {drive: {K: 0}}", ""), 3);
    assert_contains(
        assert_exit(run_texts("tests: [{kind: step, feed: 3 m/min}]", "sim: {tacho_gain: -1}", ""),
                    4)
            .err,
        "disagree");
    assert_contains(assert_exit(run_texts(replaced(profile, "0.9", "0.999"),
                                          "tachogenerator: {uncertainty: 1 %}", ""),
                                3)
                        .out,
                    "within the uncertainty");
}

static void cnc_commands_the_drive_by_setpoint_or_by_trigger(void **state)
{
    const char *const extras[] = {"", "measured_setpoint: none"};
    for (size_t i = 0; i < COUNT(extras); i++) {
        const struct ran ran = assert_exit(
            run_texts(
                "tests: [{kind: step, feed: 15 mm/min, repeats: 2, control_points: [0.3, 0.6]},"
                "        {kind: load-step, feed: 600 mm/min, load: 2 N*m, hold: 3 s}]",
                text_of("command: external\ntravel: 800 mm\n%s%s", EXAMPLE, extras[i]), ""),
            0);
        assert_contains(ran.err, "Program a feed of 15 mm/min forwards");
        assert_contains(ran.err, "Move the axis");
        assert_within(number_at(ran.json, "tests.0.points.0.least_squares.K"), 1.02, 0.005);
        assert_near(number_at(ran.json, "tests.0.points.0.least_squares.delay"), 0.02, 0.001);
        assert_within(number_at(ran.json, "tests.1.points.0.static_droop"), 1 / 6e4, 0.05);
    }
    assert_refused(run_texts("tests: [{kind: start-stop, feed: 99 rpm}]", "command: external", ""),
                   "command: external");
}

static void signals_end_in_the_safe_state_with_the_results_so_far(void **state)
{
    const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    write_text("long.yaml", "tests: [{kind: step, feed: 15 mm/min, hold: 0.1 s}, {kind: step, "
                            "feed: 15 mm/min, hold: 300 s}]");
    write_text("quick.yaml", "sim: {drive: {T1: 6 ms, T2: 5 ms}}");
    pid_t processes[COUNT(signals)];
    for (size_t i = 0; i < COUNT(signals); i++)
        processes[i] = shell_start(text_of(
            "exec feedbench run long.yaml --stand quick.yaml --realtime --json --out signal-%zu",
            i));
    for (size_t i = 0; i < COUNT(signals); i++) {
        while (!strstr(read_file(await_file(text_of(".err-%d", processes[i]), 1), NULL), "Test 2"))
            usleep(50000);
        kill(processes[i], signals[i]);
        const json_t *run = assert_exit(shell_wait(processes[i]), 4).json;
        assert_string_equal(text_at(run, "verdict"), "aborted");
        assert_contains(text_at(run, "reason"), "interrupted");
        assert_within(number_at(run, "tests.0.points.0.least_squares.T2"), 0.005, 0.01);
        assert_true(json_is_false(json_at(
            shell("feedbench info --json %s", text_at(run, "files.run")).json, "complete")));
    }
}

static void closed_pipe_and_full_disk_end_with_code_4(void **state)
{
    const struct ran piped =
        shell("{ feedbench run darbinyan --realtime; echo code $? >&2; } | true");
    assert_contains(piped.err, "pipe was closed");
    assert_contains(piped.err, "code 4");
    const struct ran full = assert_exit(shell("ulimit -f 1000; feedbench run darbinyan --json"), 4);
    assert_contains(full.err, "cannot write the run file");
    assert_string_equal(text_at(full.json, "verdict"), "aborted");
    assert_true(size_at(full.json, "tests.0.points") > 0);
}

static void run_file_survives_kill_9(void **state)
{
    const pid_t process = shell_start("exec feedbench run darbinyan --realtime --out killed");
    const char *path = await_file("killed/*/run.fbrun", 4000);
    kill(process, SIGKILL);
    shell_wait(process);
    const json_t *info = assert_exit(shell("feedbench info --json %s", path), 0).json;
    assert_true(json_is_false(json_at(info, "complete")));
    assert_between(number_at(info, "samples"), 300, 1e6);
    assert_exit(shell("feedbench report %s", path), 4);
}

static void damage_anywhere_costs_only_its_block(void **state)
{
    const json_t *run =
        run_texts("tests: [{kind: step, feed: 15 mm/min, repeats: 2}]", EXAMPLE, "").json;
    size_t size = 0;
    char *bytes = read_file(text_at(run, "files.run"), &size);
    const double samples = number_at(run, "timing.samples");
    for (size_t at = 20; at < size; at += at < 900 ? 110 : size / 12) {
        bytes[at] ^= 0x55;
        const json_t *info =
            assert_exit(
                shell("feedbench info --json %s", write_bytes("damaged.fbrun", bytes, size)), 0)
                .json;
        assert_true(json_is_false(json_at(info, "complete")));
        assert_between(number_at(info, "samples"), samples - 100, samples);
        assert_within(number_at(shell("feedbench report damaged.fbrun --json").json,
                                "tests.0.points.0.least_squares.T2"),
                      0.039, 0.01);
        bytes[at] ^= 0x55;
    }
}

static void run_file_of_format_1_opens_whole(void **state)
{
    const char *path = in_checkout("tests/fixtures/format-1.fbrun");
    assert_true(json_is_true(
        json_at(assert_exit(shell("feedbench info --json %s", path), 0).json, "complete")));
    const json_t *run = assert_exit(shell("feedbench report --json %s", path), 0).json;
    assert_string_equal(text_at(run, "unit"), "format 1");
    assert_within(number_at(run, "tests.0.points.0.least_squares.T1"), 0.02, 0.01);
    assert_within(number_at(run, "tests.0.points.0.least_squares.T2"), 0.025, 0.01);
    assert_within(
        number_at(shell("feedbench fit --json - <%s", path).json, "steps.0.least_squares.K"), 1.02,
        0.005);
}

static void hostile_unit_name_stays_text_everywhere(void **state)
{
    const json_t *run = assert_exit(run_texts("{name: \"<script>\\e[2J\", tests: [{name: "
                                              "\"a&b<c>\", kind: step, feed: 15 mm/min}]}",
                                              EXAMPLE, "--out here --unit '<b>&\"/../x'"),
                                    0)
                            .json;
    assert_string_equal(text_at(run, "unit"), "<b>&\"/../x");
    assert_int_equal(strncmp(text_at(run, "files.run"), "here/b_x-", 9), 0);
    const char *const files[] = {"files.report", "files.junit"};
    for (size_t i = 0; i < COUNT(files); i++) {
        const char *text = read_file(text_at(run, files[i]), NULL);
        assert_contains(text, "&lt;b&gt;&amp;&quot;/../x");
        assert_true(!strstr(text, "<script") && !strstr(text, "<c>") && !strchr(text, '\033') &&
                    !strstr(text, "http"));
    }
    assert_null(strchr(shell("feedbench report %s", text_at(run, "files.run")).out, '\033'));
}

static void several_units_are_compared(void **state)
{
    for (int i = 0; i < 6; i++)
        run_texts("tests: [{kind: step, feed: 15 mm/min, limits: {T2: {max: 45 ms}}}]",
                  replaced(EXAMPLE, "39 ms", i == 3 ? "50 ms" : text_of("39.%d ms", i)),
                  text_of("--out lot --unit U%d", i));
    const json_t *comparison = assert_exit(shell("feedbench report lot --json"), 1).json;
    assert_near(number_at(comparison, "yield"), 5 / 6.0, 1e-12);
    assert_string_equal(text_at(comparison, "quantities.2.quantity"), "T2");
    assert_string_equal(dump_at(comparison, "quantities.2.outliers"), "[3]");
    assert_contains(read_file(text_at(comparison, "files.report"), NULL), "4. U3");
}

static void huge_test_keeps_its_report_under_2_mb(void **state)
{
    const char *feeds = "";
    for (int i = 0; i < 100; i++)
        feeds = pool_join(&scratch_pool, feeds, ", ", text_of("%d mm/min", 20 + i));
    size_t size = 0;
    read_file(
        text_at(run_texts(text_of("tests: [{kind: step, feed: [%s]}]", feeds), EXAMPLE, "").json,
                "files.report"),
        &size);
    assert_between(size, 5e5, 2e6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(papers_campaign_recovers_the_lathe_and_its_laws),
        cmocka_unit_test(people_get_the_table_a_plot_and_the_run_file),
        cmocka_unit_test(one_seed_gives_one_run_and_report_gives_it_again),
        cmocka_unit_test(either_sensor_alone_will_do),
        cmocka_unit_test(size_is_that_of_the_setpoint_really_put_out),
        cmocka_unit_test(flawed_stands_are_named_and_never_pass),
        cmocka_unit_test(cnc_commands_the_drive_by_setpoint_or_by_trigger),
        cmocka_unit_test(signals_end_in_the_safe_state_with_the_results_so_far),
        cmocka_unit_test(closed_pipe_and_full_disk_end_with_code_4),
        cmocka_unit_test(run_file_survives_kill_9),
        cmocka_unit_test(damage_anywhere_costs_only_its_block),
        cmocka_unit_test(run_file_of_format_1_opens_whole),
        cmocka_unit_test(hostile_unit_name_stays_text_everywhere),
        cmocka_unit_test(several_units_are_compared),
        cmocka_unit_test(huge_test_keeps_its_report_under_2_mb),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
