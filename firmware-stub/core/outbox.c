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

size_t outbox_take(struct outbox *outbox, uint8_t *bytes, size_t capacity)
{
    const size_t length = lesser(capacity, outbox->count);
    const size_t before_wrap = lesser(length, OUTBOX_SIZE - outbox->first);
    memcpy(bytes, outbox->bytes + outbox->first, before_wrap);
    memcpy(bytes + before_wrap, outbox->bytes, length - before_wrap);
    outbox->first = (outbox->first + length) % OUTBOX_SIZE;
    outbox->count -= length;
    return length;
}
