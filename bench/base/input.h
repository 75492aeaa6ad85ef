/* A file that the user names, opened so that it can be read at any offset. */
#ifndef BENCH_BASE_INPUT_H
#define BENCH_BASE_INPUT_H

#include <stdint.h>
#include <sys/types.h>

#include "bench/base/error.h"

struct input {
    const char *name; /* borrowed */
    int descriptor;
    uint64_t size;
};

/* "-" is standard input. A pipe is first copied to a temporary file, up to `most` bytes. */
bool input_open(struct input *input, const char *name, uint64_t most, struct error *error);
/* Returns how many bytes it read, which is `size` but at the end; -1 on an error. */
ssize_t input_read(const struct input *input, uint64_t offset, void *bytes, size_t size,
                   struct error *error);
void input_close(struct input *input);

/* Writes all the bytes, or sets errno and returns false. */
bool write_whole(int descriptor, const void *bytes, size_t size);

#endif
