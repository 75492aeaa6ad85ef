/* The operator's side of a live stand: confirmation, progress, and the ways to interrupt. */
#ifndef BENCH_CLI_CONSOLE_H
#define BENCH_CLI_CONSOLE_H

#include "bench/cli/printer.h"
#include "bench/report/terminal.h"
#include "bench/runner/live.h"

enum { CONSOLE_TRACE = 200 };

struct console {
    struct terminal terminal;
    struct printer printer;
    uint64_t next_drawing, next_probe; /* ns of wall time */
    int lines;                         /* that the live display takes up */
    size_t test_number;
    int tenths; /* of the run, as last printed in plain lines */
    size_t count;
    struct {
        double time, setpoint, speed;
    } trace[CONSOLE_TRACE];
};

/* Catches Ctrl-C, SIGTERM, SIGHUP and the like from here on. */
struct observer console_start(struct console *console);
/* Clears the live display. Call it after each console_start. */
void console_finish(struct console *console);
/* Asks on standard error, and reads the answer from standard input. */
bool console_confirm(const char *question, struct error *error);

#define YES_OPTION                                                                                 \
    {                                                                                              \
        "yes", NULL, "do not ask before a real stand moves"                                        \
    }

#endif
