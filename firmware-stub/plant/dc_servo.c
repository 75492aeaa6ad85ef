/* A DC motor under a PI current loop and a speed loop, with limits and friction.
 *
 * The speed loop integrates the error and feeds back the speed alone, so the setpoint meets no
 * zero, and the drive is (1) with T1 = Ti and T2² = J·Ti/(Kp·Kt), but for the current loop's lag.
 */
#include <math.h>

#include "firmware-stub/plant/drive.h"

static const double LONGEST_STEP = 25e-6; /* s */

static double limit(double value, double most)
{
    return value > most ? most : value < -most ? -most : value;
}

/* Each loop's integral is held to what its limited output can use. */
static double regulate(struct drive *drive, const struct drive_settings *motor, double wanted,
                       double turning, double step)
{
    drive->speed_integral += motor->speed_gain / motor->integral_time * (wanted - turning) * step;
    const double current =
        limit(drive->speed_integral - motor->speed_gain * turning, motor->current_limit);
    drive->speed_integral = current + motor->speed_gain * turning;

    /* The current loop cancels the armature's own lag and its back-EMF. */
    const double error = (current - drive->current) * motor->current_bandwidth;
    const double unlimited =
        motor->inductance * error + drive->current_integral + motor->torque_constant * turning;
    const double voltage = limit(unlimited, motor->voltage_limit);
    drive->current_integral = voltage == unlimited
                                  ? drive->current_integral + motor->resistance * error * step
                                  : motor->resistance * drive->current;
    return voltage;
}

static double accelerate(const struct drive_settings *motor, double turning, double torque,
                         double step)
{
    if (turning == 0 && fabs(torque) <= fmax(motor->stiction, motor->friction))
        return 0;
    const double dry = copysign(motor->friction, turning != 0 ? turning : torque);
    const double next = (turning * motor->inertia + (torque - dry) * step) /
                        (motor->inertia + motor->viscous_friction * step);
    const bool sticks = next * turning < 0 && (motor->friction > 0 || motor->stiction > 0);
    return sticks || fabs(next) < 1e-30 ? 0 : next;
}

void dc_servo_advance(struct drive *drive, const struct drive_settings *settings,
                      const struct drive_input *input, double interval)
{
    const double longest = fmin(LONGEST_STEP, 0.1 / settings->current_bandwidth);
    const int steps = (int)ceil(interval / longest * (1 - 1e-12));
    const double step = interval / steps;
    const double wanted = input->setpoint / input->lead;
    const double admittance = step / (settings->inductance + settings->resistance * step / 2);
    double turning = drive->speed / input->lead;
    for (int i = 0; i < steps; i++) {
        if (input->enabled) {
            const double voltage = regulate(drive, settings, wanted, turning, step);
            drive->current += admittance * (voltage - settings->torque_constant * turning -
                                            settings->resistance * drive->current);
        } else {
            drive->current = drive->current_integral = 0;
            drive->speed_integral = settings->speed_gain * turning;
        }
        const double before = turning;
        turning = accelerate(settings, turning,
                             settings->torque_constant * drive->current - input->torque, step);
        drive->position += (before + turning) / 2 * input->lead * step;
    }
    drive->speed = turning * input->lead;
    if (fabs(drive->current) + fabs(drive->speed_integral) + fabs(turning) < 1e-25)
        drive->current = drive->speed_integral = drive->current_integral = drive->speed = 0;
}
