/* Equation (1), integrated by its matrix exponential, so that no step size limits its accuracy
 * and it shares no formula with the analysis. */
#include <math.h>
#include <string.h>

#include "firmware-stub/plant/drive.h"

/* product = weight · left · right, plus the identity if asked. It may be one of the factors. */
static void multiply(double left[3][3], double right[3][3], double weight, bool identity,
                     double product[3][3])
{
    double sums[3][3];
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
            sums[i][j] = (identity && i == j) +
                         weight * (left[i][0] * right[0][j] + left[i][1] * right[1][j] +
                                   left[i][2] * right[2][j]);
    memcpy(product, sums, sizeof sums);
}

/* A Taylor series over a short enough piece of the interval, squared back up. */
static struct transition transition_over(double interval, double T1, double T2)
{
    double rates[3][3] = {{0, 1, 0}, {0, 0, 1 / T2}, {0, -1 / T2, -T1 / (T2 * T2)}};
    double piece = interval;
    int halvings = 0;
    for (; piece * (1 + T1 / T2) / T2 > 0.1; halvings++)
        piece /= 2;
    struct transition transition = {interval, T1, T2, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    for (int term = 9; term >= 1; term--)
        multiply(rates, transition.at, piece / term, true, transition.at);
    while (halvings--)
        multiply(transition.at, transition.at, 1, false, transition.at);
    return transition;
}

/* A delay cuts each period into the same two pieces, so a few transitions serve a whole run. */
static const struct transition *cached_transition(struct drive *drive, double interval)
{
    const int count = sizeof drive->transitions / sizeof *drive->transitions;
    for (int i = 0; i < count; i++) {
        const struct transition *known = &drive->transitions[i];
        if (known->interval == interval && known->T1 == drive->T1 && known->T2 == drive->T2)
            return known;
    }
    drive->oldest = (drive->oldest + 1) % count;
    drive->transitions[drive->oldest] = transition_over(interval, drive->T1, drive->T2);
    return &drive->transitions[drive->oldest];
}

void second_order_integrate(struct drive *drive, double droop, const struct drive_input *input,
                            double interval)
{
    const double(*at)[3] = cached_transition(drive, interval)->at;
    const double steady = (input->enabled ? drive->K * input->setpoint : 0) - droop * input->torque;
    /* What has died away is made zero, since denormal numbers are slow. */
    const bool quiet = fabs(drive->speed - steady) + fabs(drive->surge) < 1e-30;
    const double error = quiet ? 0 : drive->speed - steady;
    const double surge = quiet ? 0 : drive->surge;
    drive->position += steady * interval + at[0][1] * error + at[0][2] * surge;
    drive->speed = steady + at[1][1] * error + at[1][2] * surge;
    drive->surge = at[2][1] * error + at[2][2] * surge;
}

void second_order_advance(struct drive *drive, const struct drive_settings *settings,
                          const struct drive_input *input, double interval)
{
    drive->K = settings->K;
    drive->T1 = settings->T1;
    /* A T2 of zero asks for a first-order drive; this one differs from it by a millionth. */
    drive->T2 = fmax(settings->T2, settings->T1 / 1000);
    second_order_integrate(drive, settings->droop, input, interval);
}
