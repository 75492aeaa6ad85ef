/* Standard error, written by a thread of its own, so that Ctrl-S or a stalled connection cannot
 * hold up the thread that feeds the stand's watchdog. */
#ifndef BENCH_CLI_PRINTER_H
#define BENCH_CLI_PRINTER_H

#include <pthread.h>
#include <stdbool.h>

struct printer {
    int ends[2]; /* of a pipe to the thread */
    pthread_t thread;
    bool threaded;
};

/* Do not move the printer after this. */
void printer_start(struct printer *printer);
/* Never waits. Past 64 KiB of waiting text, the rest is dropped. */
void printer_put(struct printer *printer, const char *text);
/* Whether some text has not gone out yet. */
bool printer_is_behind(const struct printer *printer);
/* Waits until all has gone out. */
void printer_finish(struct printer *printer);

#endif
