/* The one framing, for the wire and the run file: a message and its CRC-32, byte-stuffed (COBS)
 * so that they hold no zero, and then a zero. After any damage, the next zero starts afresh. */
#ifndef PROTOCOL_FRAME_H
#define PROTOCOL_FRAME_H

#include <pb.h>

enum {
    PROTOCOL_VERSION = 1,
    FRAME_LARGEST_MESSAGE = 2816,
    FRAME_LARGEST = FRAME_LARGEST_MESSAGE + 32, /* with its CRC, stuffing and zero */
};

/* Start from all zeros. */
struct frame_reader {
    size_t length;
    bool overflowed;
    uint8_t bytes[FRAME_LARGEST];
};

enum frame_result {
    FRAME_INCOMPLETE, /* all the bytes were taken, and more are needed */
    FRAME_DECODED,
    FRAME_DAMAGED,
};

/* Fills `frame`, of FRAME_LARGEST bytes, and returns its length; 0 if the message is invalid. */
size_t frame_encode(const pb_msgdesc_t *fields, const void *message, uint8_t *frame);
/* Takes bytes up to the end of a frame, and advances `*bytes` past them. */
enum frame_result frame_read(struct frame_reader *reader, const uint8_t **bytes, const uint8_t *end,
                             const pb_msgdesc_t *fields, void *message);
/* The CRC of Ethernet and zlib. */
uint32_t frame_crc(const uint8_t *bytes, size_t count);

#endif
