/* A scratch folder for a suite to work in, and files in it. What these functions return lives
 * until the suite ends. */
#ifndef TESTS_SUPPORT_SCRATCH_H
#define TESTS_SUPPORT_SCRATCH_H

#include "bench/base/pool.h"
#include "tests/support/check.h"

extern struct pool scratch_pool;

/* A group's set-up and tear-down: the folder becomes the working one, and is removed in the end. */
int scratch_enter(void **state);
int scratch_leave(void **state);

#define text_of(...) pool_format(&scratch_pool, __VA_ARGS__)
/* Both return `name`. */
const char *write_bytes(const char *name, const void *bytes, size_t size);
const char *write_text(const char *name, const char *text);
/* With a zero after its end. `size` may be NULL. */
char *read_file(const char *name, size_t *size);
/* The absolute path of a file in the checkout. */
const char *in_checkout(const char *name);
/* `text` with its first `old` replaced, which it must hold. */
const char *replaced(const char *text, const char *old, const char *new);

#endif
