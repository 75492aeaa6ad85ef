/* Writes a run file, record by record. It only ever appends. */
#ifndef BENCH_RUNFILE_RUN_WRITER_H
#define BENCH_RUNFILE_RUN_WRITER_H

#include "bench/runfile/format.h"
#include "bench/runfile/spooler.h"

struct run_writer {
    struct spooler *spooler;
    uint64_t records;
    Header header;
    const struct named_text *texts; /* borrowed */
    size_t text_count;
    Record record;
};

/* Creates the file, which must not exist, and writes the header and the texts. If the file could
 * be created, `spooler` is set and the writer must be closed. */
bool run_writer_open(struct run_writer *writer, const char *path, const Header *header,
                     const struct named_text *texts, size_t text_count, struct error *error);
bool run_writer_block(struct run_writer *writer, const Block *block, struct error *error);
bool run_writer_take(struct run_writer *writer, Take take, struct error *error);
bool run_writer_take_end(struct run_writer *writer, TakeEnd end, struct error *error);
/* Writes the header and the texts once more, against damage, and then the end. */
bool run_writer_close(struct run_writer *writer, const End *end, struct error *error);

#endif
