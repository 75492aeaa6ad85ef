/* The paper's lathe: equation (1), with constants that follow the last feed that was not zero. */
#include <math.h>

#include "firmware-stub/plant/drive.h"

/* The paper's table, in mm/min. */
static const double PROGRAMMED[] = {9, 12, 15, 30};
static const double ACTUAL[] = {9.16, 12.2, 15.7, 30.4};

static double gain_at(double feed)
{
    int i = 0;
    while (i < 2 && feed > PROGRAMMED[i + 1])
        i++;
    const double part = fmin((feed - PROGRAMMED[i]) / (PROGRAMMED[i + 1] - PROGRAMMED[i]), 1);
    return (1 - part) * ACTUAL[i] / PROGRAMMED[i] + part * ACTUAL[i + 1] / PROGRAMMED[i + 1];
}

void darbinyan_advance(struct drive *drive, const struct drive_settings *settings,
                       const struct drive_input *input, double interval)
{
    if (input->setpoint != 0 || drive->feed == 0) {
        const double feed = fmin(fmax(fabs(input->setpoint) * 60000, 9), 50);
        if (feed != drive->feed) {
            const double a = sqrt(feed);                /* (9) */
            const double omega = 35 * pow(feed, -0.12); /* (10) */
            drive->feed = feed;
            drive->K = gain_at(feed);
            drive->T2 = 1 / sqrt(a * a + omega * omega);
            drive->T1 = 2 * a * drive->T2 * drive->T2;
        }
    }
    second_order_integrate(drive, settings->droop, input, interval);
}
