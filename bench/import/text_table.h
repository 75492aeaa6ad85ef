/* A text recording in memory, column by column. */
#ifndef BENCH_IMPORT_TEXT_TABLE_H
#define BENCH_IMPORT_TEXT_TABLE_H

#include "bench/import/shape.h"

enum { TEXT_TABLE_MOST_ROWS = 100000000 };

struct column {
    size_t number;              /* in the file, from 1 */
    const char *heading, *name; /* "column 3" where the file gives none */
    const char *unit;           /* or NULL */
    bool named, clock;
    double *values; /* owned; NaN where a value is missing */
    /* NULL, or the message for its first cell that is no number. Only a column in use is an error.
     */
    const char *fault;
};

struct text_table {
    const char *file;
    struct pool *pool; /* for all but the values */
    struct shape shape;
    struct column *columns; /* those that hold numbers */
    size_t column_count;
    const char
        *empty_column; /* NULL, or the heading of one that was left out for having no values */
    size_t rows;
    const char **warnings;
    size_t warning_count;
    /* Where the rows stop following one another line by line. */
    struct line_jump {
        size_t row;
        long line;
    } * jumps;
    size_t jump_count;
};

/* Free the table in any case. */
bool text_table_read(struct text_table *table, const struct input *input, struct pool *pool,
                     struct error *error);
void text_table_free(struct text_table *table);
struct place text_table_place(const struct text_table *table, size_t row);
void text_table_warn(struct text_table *table, const char *format, ...) PRINTF_LIKE(2);
/* By a name or by a number from 1, as `option` gave it. NULL on an error. */
struct column *text_table_find(struct text_table *table, const char *option, const char *wanted,
                               struct error *error);
/* 1 "t", 2 "speed", ... for messages. */
const char *text_table_column_list(const struct text_table *table);

#endif
