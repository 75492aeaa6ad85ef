#include "analysis/fit_solver.h"

#include <cminpack.h>
#include <math.h>

enum { MOST_ROWS = MATRIX_LARGEST + 1, MOST_EVALUATIONS = 120 };

/* MINPACK gets a problem of n + 1 rows with the same JᵀJ, Jᵀr and rᵀr as the real one. It takes
 * the same steps on it, and a fit of any length costs one pass over the samples for each. */
struct reduced {
    const struct fit_problem *problem;
    struct response start;
    struct matrix factor; /* of JᵀJ at the last admitted point */
};

bool fit_solver_admits(const struct fit_problem *problem, const struct response *response)
{
    const struct model model = response->model;
    const double length = series_end(problem->series) - problem->series.time[0];
    const double nyquist = M_PI / problem->interval;
    const double rise = model_rise_scale(model);
    return model_omega_squared(model) < nyquist * nyquist && model_damping(model) < 300 &&
           model_damping(model) > 1e-5 && rise > problem->interval / 10 && rise < 300 * length &&
           response->onset < series_end(problem->series) &&
           response->onset > problem->series.time[0] - 3 * length;
}

double fit_solver_levels(const struct fit_problem *problem, struct response *response)
{
    static const int linear[] = {FIT_INITIAL, FIT_CHANGE, FIT_OFFSET};
    const struct fit_sums sums = fit_problem_sums(problem, response);
    struct matrix curvature = {.size = problem->source == SOURCE_POSITION ? 3 : 2};
    double solution[MATRIX_LARGEST] = {0};
    for (int i = 0; i < curvature.size; i++) {
        solution[i] = sums.gradient[linear[i]];
        for (int j = 0; j < curvature.size; j++)
            curvature.at[i][j] = sums.curvature.at[linear[i]][linear[j]];
    }
    const struct matrix factor = matrix_factor(&curvature);
    matrix_solve(&factor, solution);

    double shift[MATRIX_LARGEST] = {0};
    double squares = sums.squares;
    for (int i = 0; i < curvature.size; i++) {
        shift[linear[i]] = solution[i];
        squares -= solution[i] * sums.gradient[linear[i]];
    }
    *response = fit_problem_shift(problem, *response, shift);
    return fmax(squares, 0);
}

static void reduce(struct reduced *reduced, const double *shift, double *rows)
{
    const int count = reduced->problem->parameters;
    const struct response response = fit_problem_shift(reduced->problem, reduced->start, shift);
    if (!fit_solver_admits(reduced->problem, &response)) {
        for (int i = 0; i <= count; i++)
            rows[i] = 1e100;
        return;
    }
    struct fit_sums sums = fit_problem_sums(reduced->problem, &response);
    reduced->factor = matrix_factor(&sums.curvature);
    matrix_forward(&reduced->factor, sums.gradient);
    for (int i = 0; i < count; i++) {
        rows[i] = -sums.gradient[i];
        sums.squares -= rows[i] * rows[i];
    }
    rows[count] = sqrt(fmax(sums.squares, 0));
}

/* lmder asks for a Jacobian only at the point whose residuals it has just accepted. */
static int evaluate(void *context, int m, int n, const double *shift, double *rows,
                    double *jacobian, int stride, int wanted)
{
    struct reduced *reduced = context;
    if (wanted == 1)
        reduce(reduced, shift, rows);
    else
        for (int column = 0; column < n; column++)
            for (int row = 0; row < m; row++)
                jacobian[column * stride + row] = row < n ? reduced->factor.at[column][row] : 0;
    return 0;
}

double fit_solver_minimise(const struct fit_problem *problem, struct response *response)
{
    if (!fit_solver_admits(problem, response))
        return INFINITY;
    struct reduced reduced = {.problem = problem, .start = *response};
    const int n = problem->parameters;
    double shift[MATRIX_LARGEST] = {0};
    double scales[MATRIX_LARGEST] = {1, 1, 1, 1, 1, 1};
    double rows[MOST_ROWS];
    double jacobian[MOST_ROWS * MATRIX_LARGEST];
    double work[5][MOST_ROWS];
    int pivots[MATRIX_LARGEST];
    int evaluations = 0;
    int jacobians = 0;
    /* Stop once a step gains a thousandth of one sample's share of the squares. */
    const double tolerance = 1e-3 / (double)problem->series.count;
    const int given_scales = 2;
    const double first_step = 0.5;
    lmder(evaluate, &reduced, n + 1, n, shift, rows, jacobian, MOST_ROWS, tolerance, 1e-8, 0,
          MOST_EVALUATIONS, scales, given_scales, first_step, 0, &evaluations, &jacobians, pivots,
          work[0], work[1], work[2], work[3], work[4]);
    *response = fit_problem_shift(problem, reduced.start, shift);
    return pow(enorm(n + 1, rows), 2);
}
