#include "bench/report/step_figures.h"

#include <math.h>

#include "analysis/warnings.h"
#include "bench/profile/profile.h"
#include "bench/report/json.h"

const struct quantity STEP_FIGURES[FIGURE_COUNT] = {STEP_QUANTITIES};

/* The paper's method reads two peaks, not the whole curve, and scatters up to this much more. */
static const double PAPER_SCATTER = 3;

static void list_paper(const struct paper_result *paper, double *value)
{
    const double all[] = {paper->peaks.period,
                          paper->peaks.first,
                          paper->peaks.second,
                          paper->decrement,
                          paper->omega,
                          paper->a,
                          paper->K,
                          paper->T1,
                          paper->T2,
                          paper->delay,
                          paper->runup};
    memcpy(value + FIGURE_PAPER_T, all, sizeof all);
}

static void list_model(struct model model, struct metrics metrics, double *value)
{
    value[FIGURE_T1] = model.T1;
    value[FIGURE_T2] = model.T2;
    value[FIGURE_DAMPING] = model_damping(model);
    value[FIGURE_OMEGA] = model_omega(model);
    value[FIGURE_A] = model_a(model);
    value[FIGURE_DECREMENT] = model_decrement(model_damping(model));
    value[FIGURE_RISE] = metrics.rise;
    value[FIGURE_OVERSHOOT] = metrics.overshoot;
    value[FIGURE_SETTLING] = metrics.settling;
    value[FIGURE_RUNUP] = metrics.runup;
}

struct step_figures step_figures(const struct step *step)
{
    struct step_figures figures;
    for (int k = 0; k < FIGURE_COUNT; k++)
        figures.value[k] = figures.error[k] = NAN;
    list_model(step->fit.response.model, step->metrics, figures.value);
    figures.value[FIGURE_K] = step->K;
    figures.value[FIGURE_DELAY] = step->delay;
    figures.value[FIGURE_FIT_PERCENT] = step->fit.fit_percent;
    if (!step->paper_reason)
        list_paper(&step->paper, figures.value);
    return figures;
}

static void list_pure_model(struct model model, double band, double *value)
{
    const struct trace trace = {.response = {model, 0, 0, 1, 0},
                                .end = 20 * model_decay_time(model)};
    list_model(model, metrics_measure(&trace, band), value);
}

/* Moves T1 and then T2 by two errors each way, which also catches a settling time that is about to
 * jump by half a period. */
static void propagate(const struct least_squares *fit, double band, double *error)
{
    const struct model model = fit->response.model;
    double centre[FIGURE_COUNT] = {0};
    list_pure_model(model, band, centre);
    double shifts[2][FIGURE_COUNT] = {{0}};
    for (int i = 0; i < 4; i++) {
        const double share = i < 2 ? fit->error.T1 / model.T1 : fit->error.T2 / model.T2;
        const double factor = exp((i % 2 ? -2 : 2) * fmin(share, 2));
        double moved[FIGURE_COUNT] = {0};
        list_pure_model(
            (struct model){model.T1 * (i < 2 ? factor : 1), model.T2 * (i < 2 ? 1 : factor)}, band,
            moved);
        for (int k = 0; k < FIGURE_COUNT; k++)
            shifts[i / 2][k] =
                fmax(shifts[i / 2][k], fabs((isnan(moved[k]) ? 0 : moved[k]) - centre[k]) / 2);
    }
    for (int k = 0; k < FIGURE_COUNT; k++)
        error[k] = hypot(shifts[0][k], shifts[1][k]);
}

struct step_figures step_figures_with_errors(const struct step *step, double steady_band)
{
    const struct least_squares *fit = &step->fit;
    struct step_figures figures = step_figures(step);
    double *error = figures.error;
    if (step->responds)
        propagate(fit, steady_band, error);
    error[FIGURE_K] = step->K_error;
    error[FIGURE_T1] = fit->error.T1;
    error[FIGURE_T2] = fit->error.T2;
    error[FIGURE_DELAY] = step->delay_error;
    error[FIGURE_DAMPING] = fit->error.damping;
    error[FIGURE_DECREMENT] = fit->error.decrement;
    error[FIGURE_FIT_PERCENT] = (100 - fit->fit_percent) / 20;
    error[FIGURE_SETTLING] = hypot(error[FIGURE_SETTLING], fit->error.onset);
    error[FIGURE_RUNUP] = hypot(error[FIGURE_RUNUP], fit->error.onset);

    const double height =
        hypot(fabs(fit->response.change) * error[FIGURE_OVERSHOOT], fit->error.change);
    const struct paper_result like = {
        {figures.value[FIGURE_PAPER_T] * fit->error.T2 / fit->response.model.T2, height, height},
        error[FIGURE_DECREMENT],
        error[FIGURE_OMEGA],
        error[FIGURE_A],
        error[FIGURE_T1],
        error[FIGURE_T2],
        error[FIGURE_K],
        error[FIGURE_DELAY],
        error[FIGURE_RUNUP]};
    list_paper(&like, error);
    for (int k = FIGURE_PAPER_T; k < FIGURE_COUNT; k++)
        error[k] = hypot(PAPER_SCATTER * error[k], 5e-4 * figures.value[k]);
    return figures;
}

static json_t *object_of(const double *value, enum figure first, enum figure end)
{
    json_t *object = json_object();
    for (enum figure k = first; k < end; k++) {
        const char *dot = strchr(STEP_FIGURES[k].name, '.');
        json_put_number(object, dot ? dot + 1 : STEP_FIGURES[k].name, value[k]);
    }
    return object;
}

json_t *paper_json(const struct paper_result *paper)
{
    double value[FIGURE_COUNT];
    list_paper(paper, value);
    return object_of(value, FIGURE_PAPER_T, FIGURE_COUNT);
}

json_t *step_json(const struct step *step)
{
    const struct least_squares *fit = &step->fit;
    const struct step_figures figures = step_figures(step);
    json_t *object = json_object();
    json_put_number(object, "at", step->at);
    json_put_number(object, "size", step->size);
    json_put_number(object, "onset", fit->response.onset);
    json_put_number(object, "change", fit->response.change);
    json_put_number(object, "initial", fit->response.initial);
    json_put_text(object, "source", step->source == SOURCE_SPEED ? "speed" : "position");
    json_put(object, "paper", step->paper_reason ? json_null() : paper_json(&step->paper));
    if (step->paper_reason)
        json_put_text(object, "paper_reason", step->paper_reason);

    json_t *fitted =
        json_put(object, "least_squares", object_of(figures.value, FIGURE_K, FIGURE_RISE));
    json_put_number(fitted, "stderr.K", step->K_error);
    json_put_number(fitted, "stderr.T1", fit->error.T1);
    json_put_number(fitted, "stderr.T2", fit->error.T2);
    json_put_number(fitted, "stderr.delay", step->delay_error);
    json_put_number(fitted, "stderr.decrement", fit->error.decrement);
    json_put_number(fitted, "stderr.change", fit->error.change);
    json_put_number(fitted, "from", fit->from);
    json_put_number(fitted, "to", fit->to);

    json_t *metrics =
        json_put(object, "metrics", object_of(figures.value, FIGURE_RISE, FIGURE_PAPER_T));
    json_put_text(metrics, "basis", step->metrics.from_model ? "fitted" : "smoothed");
    json_t *warnings = json_put(object, "warnings", json_array());
    for (int i = 0; i < WARNING_COUNT; i++)
        if (step->warnings >> i & 1)
            json_array_append_new(warnings, json_string(warnings_text(i)));
    return object;
}
