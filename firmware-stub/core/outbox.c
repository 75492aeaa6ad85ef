#include "firmware-stub/core/outbox.h"

static size_t lesser(size_t a, size_t b)
{
    return a < b ? a : b;
}

void outbox_put(struct outbox *outbox, const uint8_t *frame, size_t length, size_t reserve)
{
    if (outbox->count + length + reserve > OUTBOX_SIZE)
        return;
    const size_t end = (outbox->first + outbox->count) % OUTBOX_SIZE;
    const size_t before_wrap = lesser(length, OUTBOX_SIZE - end);
    memcpy(outbox->bytes + end, frame, before_wrap);
    memcpy(outbox->bytes, frame + before_wrap, length - before_wrap);
    outbox->count += length;
}

size_t outbox_peek(const struct outbox *outbox, const uint8_t **bytes)
{
    *bytes = outbox->bytes + outbox->first;
    return lesser(outbox->count, OUTBOX_SIZE - outbox->first);
}

void outbox_drop(struct outbox *outbox, size_t count)
{
    outbox->first = (outbox->first + count) % OUTBOX_SIZE;
    outbox->count -= count;
}

size_t outbox_take(struct outbox *outbox, uint8_t *bytes, size_t capacity)
{
    const uint8_t *oldest = NULL;
    const size_t length = lesser(capacity, outbox_peek(outbox, &oldest));
    memcpy(bytes, oldest, length);
    outbox_drop(outbox, length);
    return length;
}
