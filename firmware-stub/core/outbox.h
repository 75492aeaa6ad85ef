/* The bytes that wait for the link, between the sampling and a port that may be slow. */
#ifndef FIRMWARE_STUB_CORE_OUTBOX_H
#define FIRMWARE_STUB_CORE_OUTBOX_H

#include "protocol/frame.h"

enum { OUTBOX_SIZE = 4096 };

/* Start from all zeros. */
struct outbox {
    size_t first, count;
    uint8_t bytes[OUTBOX_SIZE];
};

/* Adds a whole frame if it leaves `reserve` bytes free, and otherwise nothing. */
void outbox_put(struct outbox *outbox, const uint8_t *frame, size_t length, size_t reserve);
/* The oldest bytes that lie in one piece, and dropping those of them that have gone. */
size_t outbox_peek(const struct outbox *outbox, const uint8_t **bytes);
void outbox_drop(struct outbox *outbox, size_t count);
/* Both at once, into the caller's buffer. */
size_t outbox_take(struct outbox *outbox, uint8_t *bytes, size_t capacity);

#endif
