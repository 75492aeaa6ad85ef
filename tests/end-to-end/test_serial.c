/* The serial stand on a pseudo-terminal, in real time, and the technician's commands. */
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/program.h"

/* The watchdog is long, so that a busy machine cannot fail these. */
static const char *stand_on(const char *device)
{
    const char *shipped = read_file(in_checkout("profiles/stands/serial.yaml"), NULL);
    return write_text("serial.yaml", replaced(replaced(shipped, "device: /dev/ttyUSB0",
                                                       text_of("device: %s", device)),
                                              "100 ms", "2 s"));
}

static void profile_runs_on_the_firmware_and_only_one_program_holds_it(void **state)
{
    const pid_t firmware = shell_start("exec timeout 300 firmware-pty line");
    await_file(text_of(".out-%d", firmware), 1);
    write_text("step.yaml", "tests: [{kind: step, feed: 30 mm/min, hold: 1.5 s}]");
    assert_refused(shell("feedbench run step.yaml --stand %s", stand_on("line")), "give --yes");
    assert_refused(shell("echo no | feedbench run step.yaml --stand serial.yaml"),
                   "nothing has moved");
    assert_int_not_equal(access("runs", F_OK), 0);

    const pid_t host = shell_start("echo yes | feedbench run step.yaml --stand serial.yaml --json");
    await_file("runs/*/run.fbrun", 1);
    assert_contains(assert_exit(shell("feedbench monitor --stand serial.yaml"), 4).err,
                    "the device is busy");
    const json_t *run = assert_exit(shell_wait(host), 0).json;
    assert_true(json_is_true(json_at(run, "simulated")));
    assert_within(number_at(run, "tests.0.points.0.least_squares.T1"), 0.019167, 0.01);
    assert_within(number_at(run, "tests.0.points.0.least_squares.T2"), 0.041829, 0.01);

    const pid_t second = shell_start("feedbench run step.yaml --stand serial.yaml --yes --out cut");
    await_file("cut/*/run.fbrun", 1500);
    kill(firmware, SIGTERM);
    shell_wait(firmware);
    assert_contains(assert_exit(shell_wait(second), 4).err, "check the cable");
}

static void each_trouble_with_a_device_has_its_own_message(void **state)
{
    assert_contains(
        assert_exit(shell("feedbench run darbinyan --yes --stand %s", stand_on("absent")), 4).err,
        "no such device");
    assert_contains(
        assert_exit(shell("feedbench monitor --stand %s", stand_on(write_text("plain", "x"))), 4)
            .err,
        "not a working serial port");
    write_text("card.yaml", replaced(read_file(in_checkout("profiles/stands/comedi.yaml"), NULL),
                                     "/dev/comedi0", "plain"));
    assert_contains(assert_exit(shell("feedbench monitor --stand card.yaml"), 4).err,
                    "not a Comedi card");
    chmod("plain", 0);
    if (geteuid() != 0)
        assert_contains(assert_exit(shell("feedbench monitor --stand card.yaml"), 4).err,
                        "no permission");
    assert_true(
        json_is_array(json_at(assert_exit(shell("feedbench probe --json"), 0).json, "comedi")));
}

static void monitor_shows_the_readings(void **state)
{
    const json_t *line =
        assert_exit(shell("feedbench monitor --time 0.5 --json --stand %s",
                          write_text("offset.yaml", "sim: {tacho_offset: 6 mm/min}")),
                    0)
            .json;
    assert_string_equal(text_at(line, "channels.2.name"), "speed");
    assert_within(number_at(line, "channels.2.mean"), 1e-4, 1e-6);
}

static void calibrate_prints_lines_that_mend_the_stand_file(void **state)
{
    const char *stand = "travel: 500 mm\nsim: {tacho_gain: -0.8, tacho_offset: 4 mm/min, "
                        "tacho_noise: 0.3 mm/min}\n";
    const json_t *found =
        assert_exit(shell("feedbench calibrate --json --stand %s", write_text("wrong.yaml", stand)),
                    0)
            .json;
    assert_within(number_at(found, "gain"), -1.25, 1e-3);
    assert_near(6e4 * number_at(found, "offset"), -5, 0.05);
    const char *mended =
        text_of("%s%s", stand, shell("feedbench calibrate --stand wrong.yaml").out);
    const json_t *point = json_at(
        assert_exit(run_texts("tests: [{kind: step, feed: 600 mm/min, source: speed}]", mended, ""),
                    0)
            .json,
        "tests.0.points.0");
    assert_within(number_at(point, "least_squares.K"), 1, 2e-3);
    assert_near(6e4 * number_at(point, "initial"), 0, 0.5);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(profile_runs_on_the_firmware_and_only_one_program_holds_it),
        cmocka_unit_test(each_trouble_with_a_device_has_its_own_message),
        cmocka_unit_test(monitor_shows_the_readings),
        cmocka_unit_test(calibrate_prints_lines_that_mend_the_stand_file),
    };
    return cmocka_run_group_tests(tests, scratch_enter, scratch_leave);
}
