/* The other end of comedi_test's wires. That driver loops output n back to input n, so a second
 * process can read what the stand puts out, and answer on another output.
 *
 *   play_drive K T1 T2   a drive: setpoint on 0, tachogenerator on 2; the load on 1 is echoed on 3
 *   play_drive           prints the volts on outputs 0 and 1
 *   play_drive on        waits until both of those are on
 */
#include <comedilib.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { INPUTS, OUTPUTS };
enum { SETPOINT, LOAD, TACHOGENERATOR, CURRENT };
static const double VOLTS_PER_CODE = 20.0 / 65535;

static double read_volts(comedi_t *card, unsigned channel)
{
    lsampl_t code = 0;
    if (comedi_data_read(card, OUTPUTS, channel, 0, AREF_GROUND, &code) < 0)
        exit(1);
    return code * VOLTS_PER_CODE - 10;
}

static void write_volts(comedi_t *card, unsigned channel, double volts)
{
    comedi_data_write(card, OUTPUTS, channel, 0, AREF_GROUND,
                      (lsampl_t)lround((volts + 10) / VOLTS_PER_CODE));
}

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

/* T2²·v'' + T1·v' + v = K·u in small steps of real time, so a late turn only coarsens the output.
 */
static void play(comedi_t *card, double K, double T1, double T2)
{
    const double step = 1e-4;
    const double start = now();
    double speed = 0;
    double acceleration = 0;
    double setpoint = 0;
    for (long done = 0;; usleep(1000)) {
        for (const long due = lround((now() - start) / step); done < due; done++) {
            acceleration += step * (K * setpoint - speed - T1 * acceleration) / (T2 * T2);
            speed += step * acceleration;
        }
        setpoint = read_volts(card, SETPOINT);
        write_volts(card, TACHOGENERATOR, speed);
        write_volts(card, CURRENT, read_volts(card, LOAD));
    }
}

int main(int count, char **words)
{
    comedi_t *card = comedi_open("/dev/comedi0");
    if (!card)
        return 1;
    if (count == 4)
        play(card, strtod(words[1], NULL), strtod(words[2], NULL), strtod(words[3], NULL));
    const double start = now();
    while (count == 2 && now() - start < 120 &&
           (read_volts(card, SETPOINT) < 0.5 || read_volts(card, LOAD) < 0.5))
        usleep(20000);
    printf("[%.5f, %.5f]\n", read_volts(card, SETPOINT), read_volts(card, LOAD));
    return 0;
}
