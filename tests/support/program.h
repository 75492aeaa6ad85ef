/* Runs the built program as a user would, and picks its JSON apart. */
#ifndef TESTS_SUPPORT_PROGRAM_H
#define TESTS_SUPPORT_PROGRAM_H

#include <jansson.h>
#include <sys/types.h>

#include "tests/support/scratch.h"

struct ran {
    int code;
    const char *out, *err;
    json_t *json; /* the first line of `out`, if that is JSON */
};

/* A shell command line, in which `feedbench` is the program. */
struct ran shell(const char *format, ...) PRINTF_LIKE(1);
/* The same, without waiting. With `exec` in front, the process is the program itself. */
pid_t shell_start(const char *command);
/* A code of 128 + N means signal N. */
struct ran shell_wait(pid_t process);
/* Waits until a file matches the pattern and has at least `size` bytes, and returns its name. */
const char *await_file(const char *pattern, size_t size);

#define assert_exit(ran, wanted) check_exit(ran, wanted, __FILE__, __LINE__)
/* Exit code 2, and the words on standard error. */
#define assert_refused(ran, words) check_refused(ran, words, __FILE__, __LINE__)
struct ran check_exit(struct ran ran, int wanted, const char *file, int line);
void check_refused(struct ran ran, const char *words, const char *file, int line);

/* By a path such as "tests.0.points.2.paper.T1", which must exist. null is NaN, or NULL. */
json_t *json_at(const json_t *root, const char *path);
double number_at(const json_t *root, const char *path);
const char *text_at(const json_t *root, const char *path);
size_t size_at(const json_t *root, const char *path);
/* As text, for comparing and searching. */
const char *dump_at(const json_t *root, const char *path);
/* Parses JSON that lives until the program ends; NULL if it is none. */
json_t *parse_json(const char *text, size_t length);

/* Runs a profile on a stand, both given as text, with --json. */
struct ran run_texts(const char *profile, const char *stand, const char *options);

#endif
