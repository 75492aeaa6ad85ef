#include "bench/link/card_stream.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

static const uint64_t WAIT = 1000000; /* ns */

static bool list_channels(struct card_stream *stream, unsigned *count)
{
    const struct card *card = stream->card;
    for (size_t i = 0; i < CARD_INPUT_COUNT; i++) {
        const struct card_channel *channel = &card->channels[CARD_INPUTS[i]];
        if (!channel->used)
            continue;
        if ((int)channel->subdevice != comedi_get_read_subdevice(card->device))
            return false;
        stream->channel_list[(*count)++] =
            CR_PACK(channel->channel, channel->range, channel->reference);
    }
    return true;
}

/* Stages 3 and 4 mean that the card has adjusted the timing, which is then tested again. */
static int test_command(const struct card *card, comedi_cmd *command)
{
    int stage = 3;
    for (int tries = 0; tries < 4 && (stage == 3 || stage == 4); tries++)
        stage = comedi_command_test(card->device, command);
    return stage;
}

/* libcomedi spreads a scan's channels over the whole period. They share one time, so they are
 * brought together where the card allows it. */
static void close_up(const struct card *card, comedi_cmd *command, unsigned period)
{
    comedi_cmd close = *command;
    close.scan_begin_src = TRIG_TIMER;
    close.scan_begin_arg = period;
    close.convert_arg = CARD_SETTLING_TIME;
    if (command->convert_src == TRIG_TIMER && command->convert_arg > close.convert_arg &&
        test_command(card, &close) == 0)
        *command = close;
}

bool card_stream_prepare(struct card_stream *stream, const struct card *card, double rate,
                         struct error *error)
{
    const struct place place = place_of_file(card->path);
    const unsigned subdevice = card->channels[CHANNEL_TACHO].subdevice;
    const unsigned wanted = (unsigned)nanoseconds_of(1 / rate);
    *stream = (struct card_stream){.card = card};
    comedi_cmd *command = &stream->command;
    unsigned count = 0;
    if (!list_channels(stream, &count) ||
        comedi_get_cmd_generic_timed(card->device, subdevice, command, count, wanted) < 0)
        return fail_at(error, place, "the card cannot stream those inputs; take out \"streaming\"");
    command->chanlist = stream->channel_list;
    command->chanlist_len = command->scan_end_arg = count;
    command->stop_src = TRIG_NONE;
    command->stop_arg = 0;
    /* Otherwise a card may hold scans back until its FIFO is half full, and the interlocks with
     * them. */
    command->flags |= TRIG_WAKE_EOS;

    close_up(card, command, wanted);
    const int stage = test_command(card, command);
    if (stage != 0)
        return fail_at(error, place, "the card refuses to stream those inputs%s",
                       stage == 5 ? ": it may need them on channels in a row, with one range" : "");
    stream->period = command->scan_begin_src == TRIG_TIMER ? command->scan_begin_arg
                                                           : (uint64_t)command->convert_arg * count;
    if (stream->period > wanted + wanted / 20 || stream->period < wanted - wanted / 20)
        return fail_at(error, place, "the card cannot stream at %g Hz; the nearest is %.6g Hz",
                       rate, 1e9 / (double)stream->period);
    stream->sample_size = comedi_get_subdevice_flags(card->device, subdevice) & SDF_LSAMPL
                              ? sizeof(lsampl_t)
                              : sizeof(sampl_t);
    return true;
}

bool card_stream_start(struct card_stream *stream)
{
    comedi_t *device = stream->card->device;
    comedi_cmd command = stream->command;
    const uint64_t now = link_wall_clock(NULL);
    stream->first = stream->end = 0;
    stream->time = now > stream->time ? now : stream->time;
    return fcntl(comedi_fileno(device), F_SETFL, O_NONBLOCK) == 0 &&
           comedi_command(device, &command) >= 0;
}

void card_stream_stop(const struct card_stream *stream)
{
    comedi_cancel(stream->card->device, stream->command.subdev);
}

bool card_stream_has_scan(const struct card_stream *stream)
{
    return stream->end - stream->first >= stream->command.chanlist_len * stream->sample_size;
}

size_t card_stream_backlog(const struct card_stream *stream)
{
    const int unread = comedi_get_buffer_contents(stream->card->device, stream->command.subdev);
    return (stream->end - stream->first + (size_t)(unread > 0 ? unread : 0)) /
           (stream->command.chanlist_len * stream->sample_size);
}

static bool refill(struct card_stream *stream)
{
    const int descriptor = comedi_fileno(stream->card->device);
    stream->end -= stream->first;
    memmove(stream->buffer, stream->buffer + stream->first, stream->end);
    stream->first = 0;
    link_await(descriptor, WAIT, &(bool){false});
    const ssize_t count =
        read(descriptor, stream->buffer + stream->end, sizeof stream->buffer - stream->end);
    stream->end += count > 0 ? (size_t)count : 0;
    if (count > 0 || (count < 0 && (errno == EAGAIN || errno == EINTR)))
        return true;
    /* An overrun ends the command: after the data that are left comes EPIPE. */
    const bool overrun = count < 0 && errno == EPIPE;
    stream->overrun = true;
    card_stream_stop(stream);
    return overrun && card_stream_start(stream);
}

enum stream_result card_stream_next(struct card_stream *stream, uint64_t *time,
                                    struct stand_inputs *inputs)
{
    if (!card_stream_has_scan(stream) && !refill(stream))
        return STREAM_FAILED;
    if (!card_stream_has_scan(stream))
        return STREAM_WAITING;
    for (size_t i = 0; i < CARD_INPUT_COUNT; i++) {
        const struct card_channel *channel = &stream->card->channels[CARD_INPUTS[i]];
        if (!channel->used)
            continue;
        sampl_t narrow = 0;
        lsampl_t wide = 0;
        memcpy(stream->sample_size == sizeof wide ? (void *)&wide : (void *)&narrow,
               stream->buffer + stream->first, stream->sample_size);
        stream->first += stream->sample_size;
        inputs->codes[CARD_INPUTS[i]] = card_code(channel, wide | narrow);
    }
    inputs->flags |= stream->overrun ? FLAG_OVERRUN : 0U;
    stream->overrun = false;
    *time = stream->time;
    stream->time += stream->period;
    return STREAM_SCAN;
}
