/* Reads a run file's records in order from any record's offset, stepping over damage. */
#ifndef BENCH_RUNFILE_RECORD_READER_H
#define BENCH_RUNFILE_RECORD_READER_H

#include "bench/base/input.h"
#include "bench/runfile/format.h"

struct record_reader {
    const struct input *input;
    uint64_t offset;        /* in the file, of the buffer's first byte */
    uint64_t record_offset; /* where `record` began */
    size_t next, count;
    uint64_t damaged; /* frames stepped over */
    struct frame_reader frames;
    Record record;
    uint8_t buffer[1 << 14];
};

void record_reader_start(struct record_reader *reader, const struct input *input, uint64_t offset);
/* Fills in `record`. False at the end, and on an error. */
bool record_reader_next(struct record_reader *reader, struct error *error);

#endif
