#include "analysis/warnings.h"

#include <math.h>

#include "analysis/noise.h"
#include "analysis/vectorised.h"

// NOLINTBEGIN(bugprone-suspicious-missing-comma): long texts
static const char *const TEXTS[WARNING_COUNT] = {
    "the drive does not respond: its speed does not change by more than the noise",
    "the speed has not settled when the recording ends, so the final value is a guess; record "
    "for longer",
    "the signal is clipped: it stays flat at its extreme value; check the sensor's range",
    "samples are missing from the response",
    "too few samples per period or per rise to trust T1 and T2; sample faster",
    "the second-order model does not fit this response well, so T1 and T2 only approximate it",
    "the speed moves against the setpoint or the encoder: the tachogenerator may be reversed",
    "the data cannot determine the final speed, nor K",
    "the data cannot determine T1",
    "the data cannot determine T2: the response looks first-order, or is too noisy or too coarse",
    "the paper's method and least squares disagree, so the drive may not be second-order",
    "the fitted delay is negative: the controller may have a zero, or the setpoint is logged late",
    "the speed had not settled before the step",
    "the recording starts after the response began, so the initial speed is a guess",
    "outliers were left out of the fit",
    "the tachogenerator and the encoder disagree on the speed; calibrate the tachogenerator",
};
// NOLINTEND(bugprone-suspicious-missing-comma)

const char *warnings_text(int index)
{
    return TEXTS[index];
}

/* A clipped signal dwells at its extreme, and either arrives there at full speed where the model
 * goes on, or loses its noise there. A clean signal that converges does neither. */
VECTORISED static bool is_clipped(struct series series, const struct response *response)
{
    const struct extent extent = series_extent(series);
    const double sign = response->change > 0 ? 1 : -1;
    const double rail = sign > 0 ? extent.high : extent.low;
    size_t at_rail = 0;
    for (size_t i = 0; i < series.count; i++)
        at_rail += series.value[i] == rail;
    if (at_rail < 3)
        return false;
    const double change = fabs(response->change);
    const double quantum = noise_quantum(series);
    const double band = 0.01 * change + 1.01 * quantum;
    size_t probes = 0;
    size_t bands[2] = {0, 0};
    size_t departures = 0;
    double beyond = 0;
    for (size_t i = 0; i < series.count; i++) {
        const double distance = sign * (rail - series.value[i]);
        if (distance > 0 && distance <= 2 * band)
            bands[distance > band]++;
        if (distance > 0)
            continue;
        departures += i + 1 < series.count && sign * (rail - series.value[i + 1]) > 3 * quantum;
        if (probes++ < 4096)
            beyond = fmax(beyond, sign * (response_speed(response, series.time[i]) - rail));
    }
    const double noise = noise_white(series_between(series, -INFINITY, response->onset));
    const bool cut_off = beyond > fmax(0.004 * change, quantum) && bands[0] <= 2 * bands[1] + 2;
    const bool silenced = at_rail >= 10 && at_rail > 2 * bands[0] &&
                          (departures >= 5 || noise > fmax(quantum, 5e-4 * change));
    return cut_off || silenced;
}

/* Whether samples are missing for longer than a third of the rise, while the speed still moves. */
static bool has_gap(struct series series, const struct response *response)
{
    const double longest = fmax(model_rise_scale(response->model) / 3, 5 * series_interval(series));
    const double until = response->onset + 3 * model_decay_time(response->model);
    for (size_t i = series_index(series, response->onset);
         i < series.count && (i == 0 || series.time[i - 1] < until); i++)
        if (i > 0 && series.time[i] - series.time[i - 1] > longest)
            return true;
    return false;
}

static bool has_few_samples(struct series series, struct model model)
{
    const double interval = series_interval(series);
    if (model_damping(model) < 0.5)
        return 2 * M_PI / model_omega(model) < 12 * interval;
    return model_rise_scale(model) < 4 * interval;
}

static bool differ(double paper, double fitted, double error, double tolerance)
{
    /* Two peaks hold less than the whole curve: the paper's method scatters some 3 times more. */
    return fabs(paper - fitted) > fmax(tolerance * fitted, 10 * error);
}

static bool estimators_disagree(const struct step *step)
{
    const struct least_squares *fit = &step->fit;
    const struct model model = fit->response.model;
    return !step->paper_reason &&
           (differ(step->paper.T1, model.T1, fmin(fit->error.T1, 0.03 * model.T1), 0.15) ||
            differ(step->paper.T2, model.T2, fmin(fit->error.T2, 0.01 * model.T2), 0.05));
}

/* Whether the speed swings by itself before the command. */
static bool starts_unsteady(const struct step *step, const struct trace *trace)
{
    const struct series before =
        series_between(curve_series(trace->departure), -INFINITY, step->at);
    return !isnan(step->at) && before.count > 2 &&
           series_spread(before) > 0.03 * fabs(step->fit.response.change);
}

static unsigned when(bool condition, enum warning warning)
{
    return condition ? warning : 0;
}

unsigned warnings_find(const struct step *step, struct series series, const struct trace *trace,
                       double previous)
{
    const struct least_squares *fit = &step->fit;
    const struct response *response = &fit->response;
    const struct model model = response->model;
    const double change = fabs(response->change);
    const double early = fmax(3 * step->delay_error, series_interval(series));
    return when(isnan(step->metrics.settling), WARNING_NOT_SETTLED) |
           when(step->source == SOURCE_SPEED && is_clipped(series, response), WARNING_CLIPPED) |
           when(has_gap(series, response), WARNING_GAP) |
           when(has_few_samples(series, model), WARNING_FEW_SAMPLES) |
           when(trace->largest > 0.03 * change ||
                    (step->source == SOURCE_SPEED && trace->noise > 0.07 * change),
                WARNING_MISFIT) |
           when(!(fit->error.change < 0.1 * change), WARNING_CHANGE_UNDETERMINED) |
           when(!(fit->error.T1 < 0.25 * model.T1), WARNING_T1_UNDETERMINED) |
           when(fit->T2_hidden || !(fit->error.T2 < 0.25 * model.T2), WARNING_T2_UNDETERMINED) |
           when(estimators_disagree(step), WARNING_DISAGREEMENT) |
           when(step->delay < -early, WARNING_NEGATIVE_DELAY) |
           when((!isnan(previous) && model_remainder(model, response->onset - previous) > 0.03) ||
                    starts_unsteady(step, trace),
                WARNING_UNSTEADY_START) |
           when(fit->extrapolated, WARNING_MISSED_START) |
           when(step->outliers > 0, WARNING_OUTLIERS);
}
