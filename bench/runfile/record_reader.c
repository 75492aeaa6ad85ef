#include "bench/runfile/record_reader.h"

void record_reader_start(struct record_reader *reader, const struct input *input, uint64_t offset)
{
    memset(reader, 0, offsetof(struct record_reader, record));
    reader->input = input;
    reader->offset = offset;
}

bool record_reader_next(struct record_reader *reader, struct error *error)
{
    reader->record_offset = reader->offset + reader->next;
    for (;;) {
        if (reader->next == reader->count) {
            reader->offset += reader->count;
            const ssize_t count = input_read(reader->input, reader->offset, reader->buffer,
                                             sizeof reader->buffer, error);
            reader->next = 0;
            reader->count = count > 0 ? (size_t)count : 0;
            if (count <= 0)
                return false;
        }
        const uint8_t *next = reader->buffer + reader->next;
        const enum frame_result result = frame_read(
            &reader->frames, &next, reader->buffer + reader->count, Record_fields, &reader->record);
        reader->next = (size_t)(next - reader->buffer);
        reader->damaged += result == FRAME_DAMAGED;
        if (result == FRAME_DECODED)
            return true;
    }
}
