#include "protocol/frame.h"

#include <pb_decode.h>
#include <pb_encode.h>

enum { CRC_SIZE = 4, LONGEST_RUN = 255 };

#define CRC_BIT(c) (((c) >> 1) ^ ((c) % 2 * 0xEDB88320U))
#define CRC_NIBBLE(c) CRC_BIT(CRC_BIT(CRC_BIT(CRC_BIT(c))))
#define CRC_FOUR(c) CRC_NIBBLE(c), CRC_NIBBLE((c) + 1), CRC_NIBBLE((c) + 2), CRC_NIBBLE((c) + 3)

uint32_t frame_crc(const uint8_t *bytes, size_t count)
{
    static const uint32_t table[16] = {CRC_FOUR(0U), CRC_FOUR(4U), CRC_FOUR(8U), CRC_FOUR(12U)};
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < count; i++) {
        crc ^= bytes[i];
        crc = (crc >> 4) ^ table[crc & 15];
        crc = (crc >> 4) ^ table[crc & 15];
    }
    return ~crc;
}

/* Each run of non-zero bytes gets its length in front. `to` may lie before `from` in one buffer. */
static size_t stuff(const uint8_t *from, size_t count, uint8_t *to)
{
    size_t run = 0;
    size_t length = 1;
    for (size_t i = 0; i < count; i++) {
        if (from[i])
            to[length++] = from[i];
        if (!from[i] || length - run == LONGEST_RUN) {
            to[run] = (uint8_t)(length - run);
            run = length++;
        }
    }
    to[run] = (uint8_t)(length - run);
    return length;
}

/* In place. Returns 0 if the runs do not add up. */
static size_t unstuff(uint8_t *bytes, size_t count)
{
    size_t length = 0;
    for (size_t at = 0; at < count;) {
        const size_t run = bytes[at];
        if (run > count - at)
            return 0;
        memmove(bytes + length, bytes + at + 1, run - 1);
        length += run - 1;
        at += run;
        if (run < LONGEST_RUN && at < count)
            bytes[length++] = 0;
    }
    return length;
}

size_t frame_encode(const pb_msgdesc_t *fields, const void *message, uint8_t *frame)
{
    uint8_t *plain = frame + FRAME_LARGEST - FRAME_LARGEST_MESSAGE - CRC_SIZE;
    pb_ostream_t stream = pb_ostream_from_buffer(plain, FRAME_LARGEST_MESSAGE);
    if (!pb_encode(&stream, fields, message))
        return 0;
    const uint32_t crc = frame_crc(plain, stream.bytes_written);
    for (size_t i = 0; i < CRC_SIZE; i++)
        plain[stream.bytes_written + i] = (uint8_t)(crc >> (8 * i));
    const size_t length = stuff(plain, stream.bytes_written + CRC_SIZE, frame);
    frame[length] = 0;
    return length + 1;
}

static bool decode(uint8_t *bytes, size_t count, const pb_msgdesc_t *fields, void *message)
{
    /* An empty message has a CRC of zero, which damage makes too easily. */
    const size_t length = unstuff(bytes, count);
    if (length <= CRC_SIZE)
        return false;
    uint32_t crc = 0;
    for (size_t i = 0; i < CRC_SIZE; i++)
        crc |= (uint32_t)bytes[length - CRC_SIZE + i] << (8 * i);
    pb_istream_t stream = pb_istream_from_buffer(bytes, length - CRC_SIZE);
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    crc = frame_crc(bytes, length - CRC_SIZE); /* or no changed input would get any further */
#endif
    return crc == frame_crc(bytes, length - CRC_SIZE) && pb_decode(&stream, fields, message);
}

enum frame_result frame_read(struct frame_reader *reader, const uint8_t **bytes, const uint8_t *end,
                             const pb_msgdesc_t *fields, void *message)
{
    while (*bytes < end) {
        const uint8_t *zero = memchr(*bytes, 0, (size_t)(end - *bytes));
        const size_t count = (size_t)((zero ? zero : end) - *bytes);
        reader->overflowed |= count > sizeof reader->bytes - reader->length;
        if (!reader->overflowed) {
            memcpy(reader->bytes + reader->length, *bytes, count);
            reader->length += count;
        }
        *bytes = zero ? zero + 1 : end;
        if (zero && (reader->length || reader->overflowed)) {
            const bool sound =
                !reader->overflowed && decode(reader->bytes, reader->length, fields, message);
            reader->length = 0;
            reader->overflowed = false;
            return sound ? FRAME_DECODED : FRAME_DAMAGED;
        }
    }
    return FRAME_INCOMPLETE;
}
