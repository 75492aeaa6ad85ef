#include "bench/import/text_table.h"

#include <stdlib.h>
#include <string.h>

#include "bench/base/text.h"

void text_table_free(struct text_table *table)
{
    for (size_t i = 0; i < table->column_count; i++)
        free(table->columns[i].values);
    table->column_count = 0;
}

struct place text_table_place(const struct text_table *table, size_t row)
{
    size_t i = table->jump_count;
    while (i > 1 && table->jumps[i - 1].row > row)
        i--;
    return (struct place){
        table->file, i ? table->jumps[i - 1].line + (long)(row - table->jumps[i - 1].row) : 0, 0};
}

void text_table_warn(struct text_table *table, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *text = pool_vformat(table->pool, format, arguments);
    va_end(arguments);
    for (size_t i = 0; i < table->warning_count; i++)
        if (strcmp(table->warnings[i], text) == 0)
            return;
    *POOL_APPEND(table->pool, table->warnings, table->warning_count) = text;
}

const char *text_table_column_list(const struct text_table *table)
{
    const size_t most = 12;
    const char *list = "";
    for (size_t i = 0; i < table->column_count && i < most; i++) {
        const struct column *column = &table->columns[i];
        list = pool_join(table->pool, list, ", ",
                         column->named ? pool_format(table->pool, "%zu \"%.40s\"", column->number,
                                                     column->heading)
                                       : pool_format(table->pool, "%zu", column->number));
    }
    return table->column_count > most ? pool_join(table->pool, list, ", ", "and more") : list;
}

/* 2 for the very name, 1 for the name in another case, 0 for no match. */
static int likeness(struct pool *pool, const struct column *column, const char *wanted)
{
    if (strcmp(column->heading, wanted) == 0 || strcmp(column->name, wanted) == 0)
        return 2;
    const char *folded = text_folded(pool, wanted);
    return strcmp(text_folded(pool, column->heading), folded) == 0 ||
           strcmp(text_folded(pool, column->name), folded) == 0;
}

struct column *text_table_find(struct text_table *table, const char *option, const char *wanted,
                               struct error *error)
{
    struct column *found = NULL;
    const struct column *twin = NULL;
    int best = 0;
    for (struct column *column = table->columns; column < table->columns + table->column_count;
         column++) {
        const int like = likeness(table->pool, column, wanted);
        twin = like > best ? NULL : like && like == best ? column : twin;
        found = like > best ? column : found;
        best = like > best ? like : best;
    }
    if (twin && memcmp(twin->values, found->values, table->rows * sizeof(double)) != 0) {
        error_set(error, place_of_file(table->file),
                  "%s \"%s\" fits columns %zu and %zu; give the number", option, wanted,
                  found->number, twin->number);
        return NULL;
    }
    char *end = NULL;
    const unsigned long number = strtoul(wanted, &end, 10);
    for (size_t i = 0; !found && !*end && i < table->column_count; i++)
        found = table->columns[i].number == number ? &table->columns[i] : NULL;
    if (!found)
        error_set(error, place_of_file(table->file),
                  "%s \"%s\" is none of its columns of numbers, which are %s", option, wanted,
                  text_table_column_list(table));
    return found;
}
