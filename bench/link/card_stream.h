/* A card's analog inputs, sampled on the card's own clock. */
#ifndef BENCH_LINK_CARD_STREAM_H
#define BENCH_LINK_CARD_STREAM_H

#include "bench/link/card.h"

struct card_stream {
    const struct card *card;
    comedi_cmd command;
    unsigned channel_list[CARD_INPUT_COUNT];
    size_t sample_size;
    uint64_t period; /* ns, as the card has rounded it */
    uint64_t time;   /* ns on the wall clock: of the next scan */
    bool overrun;    /* scans are missing before the next one */
    size_t first, end;
    uint8_t buffer[1 << 14];
};

enum stream_result { STREAM_SCAN, STREAM_WAITING, STREAM_FAILED };

/* Works out a command that the card accepts. Do not move the stream after this. */
bool card_stream_prepare(struct card_stream *stream, const struct card *card, double rate,
                         struct error *error);
bool card_stream_start(struct card_stream *stream);
/* Whether a whole scan has been read from the card already. */
bool card_stream_has_scan(const struct card_stream *stream);
/* How many scans the card has taken that have not been handed out. */
size_t card_stream_backlog(const struct card_stream *stream);
/* Waits about a millisecond at the most. After an overrun it starts again, and flags the scan. */
enum stream_result card_stream_next(struct card_stream *stream, uint64_t *time,
                                    struct stand_inputs *inputs);
void card_stream_stop(const struct card_stream *stream);

#endif
