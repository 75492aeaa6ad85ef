/* What the fuzz targets share. Each is a program of its own, built with libFuzzer. */
#ifndef TESTS_FUZZ_TARGET_H
#define TESTS_FUZZ_TARGET_H

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "bench/base/pool.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count);

static inline void require(bool condition)
{
    if (!condition)
        abort();
}

/* The name of a file in memory that holds these bytes. */
static inline const char *file_of(const uint8_t *bytes, size_t count)
{
    static int descriptor;
    static char name[32];
    descriptor = descriptor ? descriptor : memfd_create("input", 0);
    require(ftruncate(descriptor, 0) == 0 && pwrite(descriptor, bytes, count, 0) == (ssize_t)count);
    snprintf(name, sizeof name, "/proc/self/fd/%d", descriptor);
    return name;
}

#endif
