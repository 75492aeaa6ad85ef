#include "bench/runfile/run_writer.h"

_Static_assert(Record_size <= FRAME_LARGEST_MESSAGE, "a record must fit a frame");

static bool append(struct run_writer *writer, pb_size_t body, struct error *error)
{
    uint8_t frame[FRAME_LARGEST];
    writer->record.number = ++writer->records;
    writer->record.which_body = body;
    const size_t length = frame_encode(Record_fields, &writer->record, frame);
    return length ? spooler_append(writer->spooler, frame, length, error)
                  : fail(error, "a record of the run file is malformed");
}

static bool append_text(struct run_writer *writer, struct named_text named, struct error *error)
{
    const size_t length = strlen(named.text);
    Text *text = &writer->record.body.text;
    size_t offset = 0;
    do {
        const size_t left = length - offset;
        *text = (Text){.length = (uint32_t)length, .offset = (uint32_t)offset};
        strncpy(text->name, named.name, sizeof text->name - 1);
        text->piece.size =
            (pb_size_t)(left < sizeof text->piece.bytes ? left : sizeof text->piece.bytes);
        memcpy(text->piece.bytes, named.text + offset, text->piece.size);
        offset += text->piece.size;
        if (!append(writer, Record_text_tag, error))
            return false;
    } while (offset < length);
    return true;
}

static bool append_front(struct run_writer *writer, struct error *error)
{
    writer->record.body.header = writer->header;
    bool written = append(writer, Record_header_tag, error);
    for (size_t i = 0; written && i < writer->text_count; i++)
        written = append_text(writer, writer->texts[i], error);
    return written;
}

bool run_writer_open(struct run_writer *writer, const char *path, const Header *header,
                     const struct named_text *texts, size_t text_count, struct error *error)
{
    *writer = (struct run_writer){.spooler = spooler_open(path, error),
                                  .header = *header,
                                  .texts = texts,
                                  .text_count = text_count};
    writer->header.format = RUN_FILE_FORMAT;
    return writer->spooler &&
           spooler_append(writer->spooler, RUN_FILE_MAGIC, sizeof RUN_FILE_MAGIC, error) &&
           append_front(writer, error);
}

bool run_writer_block(struct run_writer *writer, const Block *block, struct error *error)
{
    writer->record.body.block = *block;
    return append(writer, Record_block_tag, error);
}

bool run_writer_take(struct run_writer *writer, Take take, struct error *error)
{
    writer->record.body.take = take;
    return append(writer, Record_take_tag, error);
}

bool run_writer_take_end(struct run_writer *writer, TakeEnd end, struct error *error)
{
    writer->record.body.take_end = end;
    return append(writer, Record_take_end_tag, error);
}

bool run_writer_close(struct run_writer *writer, const End *end, struct error *error)
{
    bool written = append_front(writer, error);
    writer->record.body.end = *end;
    written = written && append(writer, Record_end_tag, error);
    written = spooler_close(writer->spooler, error) && written;
    writer->spooler = NULL;
    return written;
}
