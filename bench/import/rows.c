/* Reads the rows of a text table whose shape is known. */
#include <malloc.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "bench/base/number_quick.h"
#include "bench/import/text_table.h"

struct reader {
    struct text_table *table;
    struct lines lines;
    struct error *error;
    size_t capacity;
    long last_line; /* of the last row */
    bool plain;     /* all its cells are numbers with a point, so the quick way may be tried */
    /* Lines that are no rows. Until another row follows, they may be a footer. */
    size_t skipped, pending;
    long first_skipped;
    struct error suspect; /* the first of the pending that looks like a damaged row */
    struct cells cells;
};

static struct place place_of(const struct reader *reader, const struct line_of_text *line)
{
    return (struct place){reader->table->file, line->number, 0};
}

static void create_columns(struct reader *reader)
{
    struct text_table *table = reader->table;
    const struct shape *shape = &table->shape;
    reader->plain = shape->separator != SEPARATOR_LABELS;
    for (size_t k = 0; k < shape->column_count; k++) {
        const struct column_shape *seen = &shape->columns[k];
        reader->plain &= seen->role == ROLE_NUMBERS && seen->mark != ',';
        if (seen->role != ROLE_NUMBERS && seen->role != ROLE_CLOCK)
            continue;
        const char *name = seen->name ? seen->name
                           : seen->role == ROLE_CLOCK
                               ? "time of day"
                               : pool_format(table->pool, "column %zu", k + 1);
        *POOL_APPEND(table->pool, table->columns, table->column_count) =
            (struct column){k + 1,
                            seen->name ? seen->heading : name,
                            name,
                            seen->unit,
                            seen->name != NULL,
                            seen->role == ROLE_CLOCK};
    }
}

/* Counts the lines without keeping them, so that too many are refused before memory runs out. */
static bool has_too_many_rows(const struct input *input)
{
    struct lines lines;
    struct line_of_text line = {0};
    struct error ignored = {0};
    size_t rows = 0;
    for (bool open = lines_open(&lines, input, &ignored);
         open && rows <= TEXT_TABLE_MOST_ROWS && lines_next(&lines, &line, &ignored);)
        rows += line.length > 0;
    lines_close(&lines);
    return rows > TEXT_TABLE_MOST_ROWS;
}

/* Or page faults would take a third of the time of reading a long file. The advice covers whole
 * pages, so that the block stays one mapping, which realloc can move without copying. */
static void ask_for_huge_pages(void *block, size_t size)
{
    const size_t before = (uintptr_t)block % (size_t)getpagesize();
    if (size >= 8 << 20)
        madvise((char *)block - before, malloc_usable_size(block) + before, MADV_HUGEPAGE);
}

/* Grows towards the number of rows that the file's size suggests. */
static bool make_room(struct reader *reader)
{
    struct text_table *table = reader->table;
    const struct lines *lines = &reader->lines;
    const double part =
        (double)(lines->offset - (lines->converting ? 0 : lines->end - lines->first)) /
        (double)lines->input->size;
    const double expected = (double)table->rows / part;
    const struct place place = place_of_file(table->file);
    if (table->rows >= TEXT_TABLE_MOST_ROWS ||
        (expected > TEXT_TABLE_MOST_ROWS / 2.0 && table->rows < 100000 &&
         has_too_many_rows(lines->input)))
        return fail_at(reader->error, place,
                       "it has more rows than the limit of %d; cut it into pieces",
                       TEXT_TABLE_MOST_ROWS);
    reader->capacity =
        (size_t)fmin(fmax(1.02 * expected, 1.1 * (double)table->rows) + 4096, TEXT_TABLE_MOST_ROWS);
    for (size_t i = 0; i < table->column_count; i++) {
        double *grown = realloc(table->columns[i].values, reader->capacity * sizeof *grown);
        if (!grown)
            return fail_at(
                reader->error, place,
                "its %zu columns of about %.0f rows need %.0f MB, more memory than there is",
                table->column_count, expected, 8e-6 * expected * (double)table->column_count);
        table->columns[i].values = grown;
        ask_for_huge_pages(grown, reader->capacity * sizeof *grown);
    }
    return true;
}

/* The usual row: bare numbers and nothing else. */
static inline bool read_plain(const struct column *columns, const struct column *end,
                              char separator, size_t row, const char *at)
{
    for (const struct column *column = columns;; at++) {
        while (*at == ' ')
            at++;
        double *value = &column->values[row];
        if (!(at = number_read_quickly(at, value)) || is_overrange(*value))
            return false;
        if (++column == end)
            break;
        if (*at != separator)
            return false;
    }
    if (*at == '\n')
        return true;
    at += *at == separator;
    return at[*at == '\r'] == '\n';
}

/* After a row, takes as many of the usual sort as follow it in the buffer. Kept apart, it has the
 * registers to itself. */
__attribute__((noinline)) static void read_plain_run(struct reader *reader)
{
    struct text_table *table = reader->table;
    const struct column *columns = table->columns;
    const struct column *end = columns + table->column_count;
    const char separator = table->shape.separator;
    const char *at = lines_peek(&reader->lines);
    size_t row = table->rows;
    /* The line's end is sought apart from its numbers, so the processor can overlap the rows. */
    for (const char *feed; row < reader->capacity && (feed = strchr(at, '\n')) &&
                           read_plain(columns, end, separator, row, at);
         row++)
        at = feed + 1;
    lines_skip(&reader->lines, at, (long)(row - table->rows));
    reader->last_line = reader->lines.number;
    table->rows = row;
}

static bool has_labels(const struct reader *reader)
{
    const struct shape *shape = &reader->table->shape;
    for (size_t k = 0; k < shape->column_count; k++)
        if (shape->columns[k].role == ROLE_LABEL &&
            !cell_is(cells_at(&reader->cells, k), shape->columns[k].heading))
            return false;
    return true;
}

struct census {
    size_t numbers, texts;
    bool begins_with_text;
};

static struct census read_cells(const struct reader *reader)
{
    const struct text_table *table = reader->table;
    struct census census = {0};
    for (const struct column *column = table->columns;
         column < table->columns + table->column_count; column++) {
        const struct span_of_text cell = cells_at(&reader->cells, column->number - 1);
        double *value = &column->values[table->rows];
        const enum content content =
            cell_read(cell, table->shape.columns[column->number - 1].mark, value);
        const bool foreign =
            content == CONTENT_TEXT || content == (column->clock ? CONTENT_NUMBER : CONTENT_CLOCK);
        if (foreign && !census.numbers && !census.texts)
            census.begins_with_text =
                !strchr("0123456789+-.", *cell.text) || (*cell.text == '-' && cell.text[1] == '-');
        census.numbers +=
            !foreign && content != CONTENT_EMPTY && (!column->clock || table->column_count == 1);
        census.texts += foreign;
        *value = foreign ? -INFINITY : *value;
    }
    return census;
}

/* Moves each cell that is no number from the row into its column's fault. */
static void note_faults(const struct reader *reader, const struct line_of_text *line)
{
    const struct text_table *table = reader->table;
    for (struct column *column = table->columns; column < table->columns + table->column_count;
         column++) {
        if (!isinf(column->values[table->rows]))
            continue;
        column->values[table->rows] = NAN;
        const struct span_of_text cell = cells_at(&reader->cells, column->number - 1);
        if (!column->fault)
            column->fault = pool_format(
                table->pool,
                "%s:%ld: \"%.*s\" in column %zu is not a number%s; mend the cell, or empty it",
                table->file, line->number, cell.length < 40 ? (int)cell.length : 40, cell.text,
                column->number,
                cell_read(cell, 0, &(double){0}) == CONTENT_NUMBER
                    ? " with this column's decimal mark"
                    : "");
    }
}

/* A last line with no line end may have been cut anywhere. It counts if it is as full as the rest.
 */
static bool is_cut_off(const struct reader *reader, struct census census)
{
    const struct shape *shape = &reader->table->shape;
    size_t last = shape->column_count;
    while (last > 1 &&
           (shape->columns[last - 1].role != ROLE_NUMBERS || shape->columns[last - 1].digits == -2))
        last--;
    const struct span_of_text cell = cells_at(&reader->cells, last - 1);
    size_t whole = 0;
    while (whole < cell.length && cell.text[whole] != '.' && cell.text[whole] != ',')
        whole++;
    return census.texts || !cell.length || cell_is(cell, "-") ||
           (reader->cells.count == last &&
            (int)(cell.length - whole) < shape->columns[last - 1].digits);
}

static bool has_extra_numbers(const struct reader *reader)
{
    for (size_t k = reader->table->shape.column_count; k < reader->cells.count; k++)
        if (cell_read(reader->cells.items[k], 0, &(double){0}) == CONTENT_NUMBER)
            return true;
    return false;
}

static bool skip(struct reader *reader, const struct line_of_text *line)
{
    reader->first_skipped =
        reader->skipped + reader->pending++ ? reader->first_skipped : line->number;
    return false;
}

/* Returns whether the line is a row. */
static bool read_thoroughly(struct reader *reader, const struct line_of_text *line)
{
    struct text_table *table = reader->table;
    const struct shape *shape = &table->shape;
    if (strlen(line->text) < line->length)
        return fail_at(reader->error, place_of(reader, line),
                       "the line has zero bytes in it, so the file is damaged or is not text");
    if (!line->text[strspn(line->text, " \t,;\"")] || shape_is_comment(line->text))
        return false;
    cells_split(line->text, shape->separator, &reader->cells);
    const struct census census = read_cells(reader);
    const bool first_is_foreign = shape->columns[0].role == ROLE_IGNORED &&
                                  shape->columns[0].digits == -2 && shape->chatty &&
                                  reader->cells.items[0].length;
    if (census.begins_with_text && census.numbers && census.texts == 1 &&
        reader->cells.count == shape->column_count && !shape->chatty)
        error_set(
            &reader->suspect, place_of(reader, line),
            "\"%.40s\" begins with text, in the middle of the rows; mend the line, or delete it",
            line->text);
    if (line->unfinished && !census.begins_with_text && is_cut_off(reader, census)) {
        text_table_warn(table, "the last line, %ld, is cut off and was left out", line->number);
        return false;
    }
    if (census.begins_with_text || first_is_foreign || !has_labels(reader) ||
        (shape->chatty && (census.texts || !census.numbers)))
        return skip(reader, line);
    /* Where blanks part the cells, a missing one would shift the rest into the wrong columns. */
    if (has_extra_numbers(reader) ||
        (shape->separator == SEPARATOR_BLANKS &&
         reader->cells.count < table->columns[table->column_count - 1].number)) {
        if (!shape->chatty)
            error_set(&reader->suspect, place_of(reader, line),
                      "the line has %zu cells, and the rows before it %zu; mend it, or delete it",
                      reader->cells.count, shape->column_count);
        return skip(reader, line);
    }
    note_faults(reader, line);
    return true;
}

static bool accept_row(struct reader *reader, long number)
{
    struct text_table *table = reader->table;
    if (error_is_set(&reader->suspect))
        return fail(reader->error, "%s", reader->suspect.text);
    /* Beyond this many jumps, as with a blank line after each row, line numbers go unknown. */
    if (number != reader->last_line + 1 && table->jump_count < 1 << 20)
        *POOL_APPEND(table->pool, table->jumps, table->jump_count) =
            (struct line_jump){table->rows, number};
    reader->last_line = number;
    reader->skipped += reader->pending;
    reader->pending = 0;
    table->rows++;
    return true;
}

static bool read_rows(struct reader *reader)
{
    struct text_table *table = reader->table;
    struct line_of_text line;
    lines_rewind(&reader->lines);
    while (lines_next(&reader->lines, &line, reader->error)) {
        if (line.number < table->shape.first_line)
            continue;
        if (table->rows == reader->capacity && !make_room(reader))
            return false;
        const bool row = read_thoroughly(reader, &line);
        if (row ? !accept_row(reader, line.number) : error_is_set(reader->error))
            return false;
        if (row && reader->plain)
            read_plain_run(reader);
    }
    if (reader->pending > table->rows && reader->pending > 20)
        return fail_at(
            reader->error, (struct place){table->file, reader->last_line + 1, 0},
            "from here on, the lines are unlike the rows before; keep one table to a file");
    if (reader->skipped || reader->pending > 20)
        text_table_warn(
            table, "%zu lines that are no rows of numbers were left out; the first is line %ld",
            reader->skipped + reader->pending, reader->first_skipped);
    return !error_is_set(reader->error) &&
           (table->rows || fail_at(reader->error, place_of_file(table->file),
                                   "there are no whole rows of numbers in it"));
}

/* A separator at the end of each line makes a column with nothing in it. */
static void drop_empty_columns(struct text_table *table)
{
    const size_t count = table->column_count;
    table->column_count = 0;
    for (size_t i = 0; i < count; i++) {
        size_t row = 0;
        while (row < table->rows && isnan(table->columns[i].values[row]))
            row++;
        if (row < table->rows) {
            table->columns[table->column_count++] = table->columns[i];
            continue;
        }
        table->empty_column =
            table->columns[i].named ? table->columns[i].heading : table->empty_column;
        free(table->columns[i].values);
    }
}

/* Whole numbers that go from 999 to 1.001, and never reach 1000, have a thousands separator. */
static size_t first_grouped(const double *values, size_t rows)
{
    size_t found = 0;
    bool fractions = false;
    for (size_t row = 0; row < rows; row++) {
        const double size = fabs(values[row]);
        const bool whole = size == floor(size);
        if (whole ? size >= 1000 : size < 1 || fabs(1000 * size - round(1000 * size)) > 1e-6)
            return 0;
        fractions |= !whole;
        if (!found && row && size >= 1 && size < 2 && fabs(values[row - 1]) >= 500 &&
            values[row - 1] == floor(values[row - 1]))
            found = row;
    }
    return fractions ? found : 0;
}

static void check_grouping(const struct text_table *table)
{
    for (struct column *column = table->columns; column < table->columns + table->column_count;
         column++) {
        const size_t row = column->fault ? 0 : first_grouped(column->values, table->rows);
        if (row)
            column->fault =
                pool_format(table->pool,
                            "%s:%ld: column %zu goes from %g to %.3f, so it seems to have a "
                            "thousands separator; save it without one",
                            table->file, text_table_place(table, row).line, column->number,
                            column->values[row - 1], column->values[row]);
    }
}

bool text_table_read(struct text_table *table, const struct input *input, struct pool *pool,
                     struct error *error)
{
    *table = (struct text_table){.file = input->name, .pool = pool};
    struct reader reader = {.table = table, .error = error, .last_line = -1};
    bool read = lines_open(&reader.lines, input, error) &&
                shape_sniff(&table->shape, &reader.lines, pool, error);
    if (read) {
        create_columns(&reader);
        read = table->column_count ? read_rows(&reader)
                                   : fail_at(error, place_of_file(input->name),
                                             "there are no columns of numbers in it");
    }
    lines_close(&reader.lines);
    if (read) {
        drop_empty_columns(table);
        check_grouping(table);
    }
    return read && (table->column_count ||
                    fail_at(error, place_of_file(input->name), "all its values are missing"));
}
