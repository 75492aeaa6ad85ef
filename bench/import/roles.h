/* Tells which columns of a table are the setpoint and the response: by the user's options, by
 * their names, or by their shapes. */
#ifndef BENCH_IMPORT_ROLES_H
#define BENCH_IMPORT_ROLES_H

#include "bench/import/options.h"
#include "bench/import/text_table.h"

/* Each may be NULL, but not both of the last two. */
struct roles {
    struct column *setpoint, *speed, *position;
};

/* "setpoint", "speed" or "position"; NULL for a column that is none of them. */
const char *roles_name(const struct roles *roles, const struct column *column);

/* The table has no time column any more. */
bool roles_find(struct roles *roles, struct text_table *table, const struct import_options *options,
                struct error *error);

#endif
