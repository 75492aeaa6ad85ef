/* Throws a load on and off at a constant feed. */
#include <math.h>

#include "bench/kinds/repeats.h"

struct settings {
    struct repeated_settings common;
    double band; /* the speed has recovered within this fraction of its dip */
};

static const struct field FIELDS[] = {
    REPEATED_FIELDS(FIELD_REQUIRED | FIELD_NOT_ZERO),
    FIELD(struct settings, band, read_quantity, "%", 0.005, 0.9),
    {0},
};

static const struct settings DEFAULTS = {{.hold = 1, .repeats = 1}, 0.1};

enum { DIP, RECOVERY, DROOP, STIFFNESS, SURGE, STATIC_STIFFNESS, FIGURES };

static const struct quantity QUANTITIES[] = {
    {"speed_dip", "mm/min", "dip"},
    {"recovery_time", "ms", "recovery"},
    {"static_droop", "mm/min", "droop"},
    {"stiffness", "N·m/(rad/s)", "stiffness"},
    {"speed_surge", "mm/min", "surge"},
    {"static_stiffness", "N·m/(rad/s)", "static stiffness"},
    {0},
};

static void play_take(const void *context, size_t index, size_t repeat, struct runner *runner)
{
    const struct repeated_settings *settings = context;
    const struct operating_point point = points_at(repeats_grid(settings), index);
    runner_approach(runner, point.feed);
    runner_hold(runner, settings->hold, point.feed, 0);
    runner_begin_take(runner, index, repeat);
    runner_hold(runner, settings->hold / 2, point.feed, 0);
    runner_hold(runner, settings->hold, point.feed, point.load);
    runner_hold(runner, settings->hold, point.feed, 0);
    runner_end_take(runner, false);
}

static void play(const void *settings, struct runner *runner)
{
    repeats_play(settings, runner, play_take);
}

/* The farthest that the speed goes from `level` towards `sign`, between two times. */
static double excursion(const struct smooth_speed *smooth, double from, double to, double level,
                        double sign)
{
    const struct series part = series_between(curve_series(smooth->curve), from, to);
    if (!part.count)
        return NAN;
    const struct extent extent = series_extent(part);
    return sign > 0 ? extent.high - level : level - extent.low;
}

/* A load over the loss of shaft speed that it causes; unknown where that is lost in its error. */
static struct reading stiffness_of(const struct take_reading *reading, struct reading loss)
{
    const double stiffness = fabs(reading->point.load) / (loss.value / reading->evidence->lead);
    const bool seen = loss.value > 3 * loss.error && loss.value > 1e-6 * fabs(reading->point.feed);
    return seen ? (struct reading){stiffness, stiffness * loss.error / loss.value}
                : (struct reading){NAN, NAN};
}

static void read_take(struct take_reading *reading)
{
    const struct settings *settings = reading->evidence->test->settings;
    const double hold = settings->common.hold;
    const double on = recorded_segment_start(&reading->recorded, 1);
    const double off = recorded_segment_start(&reading->recorded, 2);
    const double slowing = reading->point.feed * reading->point.load > 0 ? -1 : 1;
    const struct reading idle = take_mean_speed(reading, on - hold / 2, on);
    const struct reading loaded = take_mean_speed(reading, off - hold / 3, off);

    /* A first look tells how deep the dip is, and so how much smoothing it needs. */
    struct smooth_speed smooth = take_smooth_speed(reading, INFINITY, 0);
    const double depth = fabs(excursion(&smooth, on, off, idle.value, slowing));
    curve_free(&smooth.curve);
    smooth = take_smooth_speed(reading, fmax(depth * settings->band / 10, 1e-12), hold / 20);
    const struct series speed = curve_series(smooth.curve);
    const struct series before = series_between(speed, -INFINITY, on - hold / 20);
    const struct series after = series_between(speed, off - hold / 3, off - hold / 20);
    struct reading *figures = reading->figures;
    if (before.count && after.count) {
        figures[DIP] = (struct reading){excursion(&smooth, on, off, series_mean(before), slowing),
                                        smooth.noise};
        figures[SURGE] = (struct reading){
            excursion(&smooth, off, INFINITY, series_mean(after), -slowing), smooth.noise};
        figures[RECOVERY] = transient_settling(&smooth, on, off - hold / 3, series_mean(after),
                                               settings->band * figures[DIP].value);
        figures[RECOVERY].value -= on;
    }
    if (isnan(figures[RECOVERY].value))
        reading->outcome->doubt = "the speed had not recovered within two thirds of the hold";
    figures[DROOP] =
        (struct reading){slowing * (loaded.value - idle.value), hypot(idle.error, loaded.error)};
    figures[STIFFNESS] = stiffness_of(reading, figures[DIP]);
    figures[STATIC_STIFFNESS] = stiffness_of(reading, figures[DROOP]);
    const double calibration = hypot(reading->evidence->uncertainty[reading->sensor],
                                     reading->evidence->torque_uncertainty);
    for (int k = 0; k < FIGURES; k++)
        reading->calibrations[k] = k == RECOVERY ? 0 : fabs(figures[k].value) * calibration;
    if (reading->repeat == 0)
        take_plot(reading, speed);
    curve_free(&smooth.curve);
}

static bool analyse(const struct evidence *evidence, struct outcome *outcome)
{
    struct measured_point *points = NULL;
    size_t count = 0;
    if (!repeats_analyse(evidence->test->settings, evidence, outcome, FIGURES, read_take, &points,
                         &count))
        return false;
    for (size_t k = 0; k < FIGURES; k++)
        repeats_put_worst(points, count, k, k != STIFFNESS && k != STATIC_STIFFNESS, outcome);
    outcome_add_points_table(
        outcome, (const char *[]){"speed_dip", "recovery_time", "static_droop", "stiffness", NULL});
    return true;
}

const struct kind LOAD_STEP_KIND = {
    {"load-step", {FIELDS, sizeof DEFAULTS, &DEFAULTS}, QUANTITIES}, play, analyse};
