/* The process that runs the stand core against a card. */
#ifndef BENCH_LINK_CARD_PROCESS_H
#define BENCH_LINK_CARD_PROCESS_H

#include "bench/link/card_stream.h"

/* Call it in a fresh child. It serves the host on `socket` until that is closed or SIGTERM comes,
 * then finishes the safe stop, zeroes the card and exits. `stream` is NULL to poll. */
_Noreturn void card_process_run(struct card *card, struct card_stream *stream,
                                const struct stand_file *file, int socket);

#endif
