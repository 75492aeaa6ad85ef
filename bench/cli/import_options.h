/* The options of the commands that read text recordings. */
#ifndef BENCH_CLI_IMPORT_OPTIONS_H
#define BENCH_CLI_IMPORT_OPTIONS_H

#include "bench/cli/command.h"
#include "bench/import/options.h"

extern const struct option_syntax IMPORT_OPTIONS[];

bool import_options_read(const struct arguments *arguments, struct import_options *options,
                         struct error *error);

#endif
