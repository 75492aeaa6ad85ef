/* How warm a card's last run left the load motor. Each run has a new process, so its I²t is kept in
 * a file under ~/.local/state/feedbench. Where that cannot be done, the motor counts as cold. */
#ifndef BENCH_LINK_HEAT_RECORD_H
#define BENCH_LINK_HEAT_RECORD_H

/* A², after the cooling since it was written. */
double heat_record_read(const char *device, double thermal_time);
void heat_record_write(const char *device, double heat);

#endif
