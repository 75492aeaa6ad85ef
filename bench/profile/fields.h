/* Reads a YAML mapping into a struct, as a table of its keys describes. Keys that the mapping
 * lacks leave the struct's defaults alone. */
#ifndef BENCH_PROFILE_FIELDS_H
#define BENCH_PROFILE_FIELDS_H

#include "bench/profile/document.h"

enum field_rule {
    FIELD_REQUIRED = 1,
    FIELD_ABOVE_LOW = 2, /* `low` itself is not allowed */
    FIELD_NOT_ZERO = 4,
    FIELD_LOAD = 8, /* a torque that may be given as a current, or as a force at the table */
};

struct field;
typedef bool field_reader(struct document *document, const struct field *field,
                          const yaml_node_t *node, void *target);

/* A table of them ends with a NULL key. */
struct field {
    const char *key;
    field_reader *read;
    size_t offset;
    const char *unit;   /* an example, which sets the dimension */
    double low, high;   /* in SI; no limits if both are 0 */
    unsigned rules;     /* bits of enum field_rule */
    const void *detail; /* as the reader says */
};

/* A row for a key that is named as its member is. */
#define FIELD(type, member, reader, ...)                                                           \
    {                                                                                              \
        .key = #member, .read = (reader), .offset = offsetof(type, member), __VA_ARGS__            \
    }
#define POSITIVE(most) .high = (most), .rules = FIELD_ABOVE_LOW
#define REQUIRED_POSITIVE(most) .high = (most), .rules = FIELD_ABOVE_LOW | FIELD_REQUIRED

struct numbers {
    double *items;
    size_t count;
};

/* Structs, each with the place of its mapping in its first member. */
struct records {
    void *items;
    size_t count;
};

struct record_type {
    const struct field *fields;
    size_t size;
    const void *defaults; /* or NULL */
};

field_reader read_quantity;   /* double, in SI */
field_reader read_quantities; /* struct numbers, from one value or a list */
field_reader read_integer;    /* int */
field_reader read_text;       /* const char * */
field_reader read_flag;       /* bool */
field_reader read_choice;     /* int: the index in `detail`, a list of words that ends with NULL */
field_reader read_section;    /* a struct; `detail` is its table */
field_reader read_records;    /* struct records; `detail` is their struct record_type */
field_reader read_nothing;    /* for a key that is read elsewhere */

bool fields_read(struct document *document, const yaml_node_t *mapping, const struct field *fields,
                 void *target);
/* The same, where the mapping may also have the keys of `others`, which are left unread. */
bool fields_read_among(struct document *document, const yaml_node_t *mapping,
                       const struct field *fields, const struct field *others, void *target);
/* Reads a whole text with one reader, as for a command's own input file. */
bool fields_read_text(struct source_text source, field_reader *read, void *target,
                      struct pool *pool, struct error *error);
/* The items of a list that is not empty; anything else counts as a list of one. 0 on an error. */
size_t fields_list(struct document *document, const char *key, const yaml_node_t *node,
                   const yaml_node_t ***items);
/* Fails with "unknown `what`", and the nearest of the names or all of them. */
bool fields_fail_unknown(struct document *document, const yaml_node_t *node, const char *what,
                         const char *const *names, size_t count);

#endif
