#include "analysis/fit_problem.h"

#include <math.h>

/* The unit step s at one time, with its derivatives by time, ln T1 and ln T2. */
struct shape {
    double value, by_time, by_T1, by_T2;
};

struct constants {
    double T1, a, omega_squared, stiffness; /* stiffness = 1/T2² */
    double half_over_omega_squared;
};

static bool is_even(struct series series, double interval)
{
    for (size_t i = 0; i < series.count; i++)
        if (fabs(series.time[i] - series.time[0] - (double)i * interval) > 1e-7 * interval)
            return false;
    return true;
}

struct fit_problem fit_problem_create(struct series series, enum source source,
                                      const struct response *guess)
{
    struct fit_problem problem = {
        .series = series,
        .source = source,
        .parameters = source == SOURCE_POSITION ? FIT_OFFSET + 1 : FIT_OFFSET,
        .interval = series_interval(series),
        .speed_unit = guess->change != 0 ? fabs(guess->change) : 1,
        .time_unit = model_rise_scale(guess->model),
    };
    problem.even = is_even(series, problem.interval);
    problem.value_unit = problem.speed_unit * (source == SOURCE_POSITION ? problem.time_unit : 1);
    return problem;
}

struct response fit_problem_shift(const struct fit_problem *problem, struct response response,
                                  const double *shift)
{
    response.initial += shift[FIT_INITIAL] * problem->speed_unit;
    response.change += shift[FIT_CHANGE] * problem->speed_unit;
    response.onset += shift[FIT_ONSET] * problem->time_unit;
    response.model.T1 *= exp(shift[FIT_LOG_T1]);
    response.model.T2 *= exp(shift[FIT_LOG_T2]);
    if (problem->source == SOURCE_POSITION)
        response.offset += shift[FIT_OFFSET] * problem->value_unit;
    return response;
}

/* ∂W/∂T1 = -p·W², so ∂s/∂T1 is the impulse response convolved with itself. Stretching T1, T2 and
 * time together changes nothing, which gives ∂s/∂T2. */
static inline struct shape shape_at(const struct constants *c, struct free_motion motion,
                                    double time)
{
    const double angle_squared = c->omega_squared * time * time;
    const double twice = fabs(angle_squared) > 1e-4
                             ? (motion.sine - time * motion.cosine) * c->half_over_omega_squared
                             : motion.sine * time * time / 6 * (1 + angle_squared / 15);
    struct shape shape = {
        .value = 1 - motion.cosine - c->a * motion.sine,
        .by_time = c->stiffness * motion.sine,
        .by_T1 = -c->T1 * c->stiffness * c->stiffness * twice,
    };
    shape.by_T2 = -time * shape.by_time - shape.by_T1;
    return shape;
}

/* The same for ∫s = t - T1·s - T2²·s'. */
static inline struct shape integrate(const struct constants *c, struct shape step, double sine,
                                     double time)
{
    struct shape shape = {
        .value = time - c->T1 * step.value - sine,
        .by_time = step.value,
        .by_T1 = -c->T1 * (step.value + step.by_T1 + step.by_T2 / 2),
    };
    shape.by_T2 = shape.value - time * step.value - shape.by_T1;
    return shape;
}

/* Fills in the free motions from the onset on, and returns the first sample that has one. */
static size_t free_motions(const struct fit_problem *problem, const struct response *response,
                           struct series block, struct free_motion *motions)
{
    const struct model model = response->model;
    const size_t first = series_index(block, response->onset);
    if (first == block.count)
        return first;
    /* Far down the tail they are zero to the last bit, and would only cost denormal numbers. */
    const size_t gone = series_index(block, response->onset + 50 * model_decay_time(model));
    const struct free_motion turn = model_free_motion(model, problem->interval);
    const double turn_back = model_omega_squared(model) * turn.sine;
    for (size_t i = first; i < gone; i++) {
        if (i == first || !problem->even) {
            motions[i] = model_free_motion(model, block.time[i] - response->onset);
            continue;
        }
        const struct free_motion last = motions[i - 1];
        motions[i] = (struct free_motion){last.cosine * turn.cosine - last.sine * turn_back,
                                          last.sine * turn.cosine + last.cosine * turn.sine};
    }
    for (size_t i = gone; i < block.count; i++)
        motions[i] = (struct free_motion){0, 0};
    return first;
}

void fit_problem_rows(const struct fit_problem *problem, const struct response *response,
                      size_t first, struct fit_rows *rows)
{
    const size_t left = problem->series.count - first;
    rows->count = left < FIT_BLOCK ? left : FIT_BLOCK;
    const struct series block = series_slice(problem->series, first, first + rows->count);
    struct free_motion motions[FIT_BLOCK];
    const size_t moving = free_motions(problem, response, block, motions);

    const struct model model = response->model;
    const struct constants c = {model.T1, model_a(model), model_omega_squared(model),
                                1 / (model.T2 * model.T2), 0.5 / model_omega_squared(model)};
    const bool position = problem->source == SOURCE_POSITION;
    const double per_value = 1 / problem->value_unit;
    const double per_speed = problem->speed_unit * per_value;
    const double change = response->change * per_value;
    const double drift = position ? response->initial * per_value : 0;
    const double base = position ? response->offset : response->initial;
    for (size_t i = 0; i < rows->count; i++) {
        const double time = block.time[i] - response->onset;
        struct shape shape = {0};
        if (i >= moving) {
            shape = shape_at(&c, motions[i], time);
            shape = position ? integrate(&c, shape, motions[i].sine, time) : shape;
        }
        rows->residual[i] =
            (block.value[i] - base) * per_value - drift * time - change * shape.value;
        rows->slope[FIT_INITIAL][i] = position ? time * per_speed : 1;
        rows->slope[FIT_CHANGE][i] = shape.value * per_speed;
        rows->slope[FIT_ONSET][i] = -(drift + change * shape.by_time) * problem->time_unit;
        rows->slope[FIT_LOG_T1][i] = change * shape.by_T1;
        rows->slope[FIT_LOG_T2][i] = change * shape.by_T2;
        rows->slope[FIT_OFFSET][i] = 1;
    }
}

/* Four separate sums let the compiler use vector instructions without reordering anything. */
static double dot(const double *a, const double *b, size_t count)
{
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (size_t lane = 0; lane < 4; lane++)
            sums[lane] += a[i + lane] * b[i + lane];
    for (; i < count; i++)
        sums[0] += a[i] * b[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

struct fit_sums fit_problem_sums(const struct fit_problem *problem, const struct response *response)
{
    struct fit_sums sums = {.curvature.size = problem->parameters};
    struct fit_rows rows;
    for (size_t first = 0; first < problem->series.count; first += FIT_BLOCK) {
        fit_problem_rows(problem, response, first, &rows);
        sums.squares += dot(rows.residual, rows.residual, rows.count);
        for (int i = 0; i < problem->parameters; i++) {
            sums.gradient[i] += dot(rows.slope[i], rows.residual, rows.count);
            for (int j = 0; j <= i; j++)
                sums.curvature.at[j][i] = sums.curvature.at[i][j] +=
                    dot(rows.slope[i], rows.slope[j], rows.count);
        }
    }
    const double miss = (problem->known_initial - response->initial) / problem->speed_unit;
    sums.curvature.at[FIT_INITIAL][FIT_INITIAL] += problem->known_weight;
    sums.gradient[FIT_INITIAL] += problem->known_weight * miss;
    sums.squares += problem->known_weight * miss * miss;
    return sums;
}
