#include "bench/runfile/readings.h"

#include <math.h>
#include <stdlib.h>

#include "analysis/warnings.h"

const struct channel_name CHANNEL_NAMES[CHANNEL_COUNT] = {
    [CHANNEL_SETPOINT] = {"setpoint", "m/s"},
    [CHANNEL_LOAD] = {"load command", "A"},
    [CHANNEL_TACHO] = {"speed", "m/s"},
    [CHANNEL_ENCODER] = {"position", "m"},
    [CHANNEL_CURRENT] = {"load current", "A"},
    [CHANNEL_SCALE] = {"table scale", "m"},
    [CHANNEL_COMMAND] = {"measured setpoint", "m/s"},
};

static void convert_channel(struct readings *readings, const struct samples *samples,
                            const Calibration *calibration)
{
    const Channel channel = calibration->channel;
    const int32_t *codes = samples->codes[channel];
    double *values = readings->values[channel];
    if (channel != CHANNEL_ENCODER && channel != CHANNEL_SCALE) {
        for (uint32_t i = 0; i < samples->count; i++)
            values[i] = calibration->offset + calibration->scale * codes[i];
        return;
    }
    int64_t counts = readings->counts[channel];
    for (uint32_t i = 0; i < samples->count; i++) {
        counts += (int32_t)((uint32_t)codes[i] - (uint32_t)counts);
        values[i] = calibration->scale * (double)counts;
    }
    readings->counts[channel] = counts;
}

static void mark_gap_before(struct readings *readings)
{
    readings->values[CHANNEL_FLAGS][0] =
        (uint32_t)readings->values[CHANNEL_FLAGS][0] | FLAG_OVERRUN;
    readings->all_flags |= FLAG_OVERRUN;
}

void readings_convert(struct readings *readings, const struct samples *samples,
                      const Calibration *channels, size_t channel_count)
{
    const bool after_gap = readings->count && samples->index != readings->next_index;
    readings->next_index = samples->index + samples->count;
    readings->count = samples->count;
    readings->segment = samples->segment;
    readings->all_flags = 0;
    const bool flagged = samples->channels & CHANNEL_BIT(CHANNEL_FLAGS);
    for (uint32_t i = 0; i < samples->count; i++) {
        const uint32_t flags = flagged ? (uint32_t)samples->codes[CHANNEL_FLAGS][i] : 0;
        readings->values[CHANNEL_TIME][i] =
            (double)((int64_t)samples->start + samples->codes[CHANNEL_TIME][i]) / 1e9;
        readings->values[CHANNEL_FLAGS][i] = flags;
        readings->all_flags |= flags;
    }
    if (after_gap)
        mark_gap_before(readings);
    for (const Calibration *known = channels; known < channels + channel_count; known++)
        if ((unsigned)known->channel < CHANNEL_COUNT && CHANNEL_NAMES[known->channel].name &&
            samples->channels & CHANNEL_BIT(known->channel))
            convert_channel(readings, samples, known);
}

void readings_start(struct readings_cursor *cursor, const struct run_file *run,
                    const struct take *take)
{
    cursor->run = run;
    cursor->take = take;
    cursor->reached_end = false;
    cursor->readings = (struct readings){0};
    record_reader_start(&cursor->records, run->input, take ? take->offset : sizeof RUN_FILE_MAGIC);
}

bool readings_next(struct readings_cursor *cursor, struct error *error)
{
    const Record *record = &cursor->records.record;
    const struct take *take = cursor->take;
    struct readings *readings = &cursor->readings;
    struct samples samples;
    while (record_reader_next(&cursor->records, error)) {
        if (take && record->which_body == Record_take_end_tag &&
            record->body.take_end.first_segment == take->first_segment)
            return false;
        if (record->which_body != Record_block_tag)
            continue;
        const Block *block = &record->body.block;
        const bool inside =
            !take ||
            (block->segment >= take->first_segment && block->segment <= take->last_segment) ||
            (!block->segment && readings->count && !cursor->reached_end);
        if (!inside || !samples_unpack(block, &samples) ||
            (readings->count &&
             (double)samples.start / 1e9 <= readings->values[CHANNEL_TIME][readings->count - 1]))
            continue;
        cursor->reached_end |= take && block->segment == take->last_segment;
        const bool lost_start =
            take && !readings->count && (take->after_gap || block->segment != take->first_segment);
        readings_convert(readings, &samples, cursor->run->header.channels,
                         cursor->run->header.channels_count);
        if (lost_start)
            mark_gap_before(readings);
        return true;
    }
    return false;
}

static bool reserve(struct recorded *recorded, size_t capacity)
{
    for (int channel = 0; channel < CHANNEL_COUNT; channel++) {
        double *grown = realloc(recorded->values[channel], capacity * sizeof *grown);
        if (!grown)
            return false;
        recorded->values[channel] = grown;
    }
    uint32_t *grown = realloc(recorded->segments, capacity * sizeof *grown);
    recorded->segments = grown ? grown : recorded->segments;
    return grown != NULL;
}

bool recorded_load(struct recorded *recorded, const struct run_file *run, const struct take *take,
                   struct error *error)
{
    *recorded = (struct recorded){0};
    struct readings_cursor cursor;
    const struct readings *readings = &cursor.readings;
    readings_start(&cursor, run, take);
    uint32_t segment = 0;
    for (size_t capacity = 0; readings_next(&cursor, error); recorded->count += readings->count) {
        if (recorded->count + readings->count > capacity &&
            !reserve(recorded, capacity = 2 * capacity + 4096))
            return fail_at(error, place_of_file(run->input->name),
                           "a measurement is too long to fit in memory");
        for (int channel = 0; channel < CHANNEL_COUNT; channel++)
            memcpy(recorded->values[channel] + recorded->count, readings->values[channel],
                   readings->count * sizeof(double));
        segment = readings->segment ? readings->segment - take->first_segment : segment;
        for (uint32_t i = 0; i < readings->count; i++)
            recorded->segments[recorded->count + i] = segment;
        recorded->flags |= readings->all_flags;
    }
    if (!cursor.reached_end)
        recorded->flags |= FLAG_OVERRUN;
    return !error_is_set(error);
}

struct series recorded_series(const struct recorded *recorded, Channel channel)
{
    return (struct series){recorded->values[CHANNEL_TIME], recorded->values[channel],
                           recorded->count};
}

double recorded_time_of_change(const struct recorded *recorded, size_t sample)
{
    const bool known = sample < recorded->count &&
                       !((uint32_t)recorded->values[CHANNEL_FLAGS][sample] & FLAG_OVERRUN);
    return known ? recorded->values[CHANNEL_TIME][sample] : NAN;
}

double recorded_segment_start(const struct recorded *recorded, uint32_t segment)
{
    for (size_t i = 0; i < recorded->count; i++)
        if (recorded->segments[i] >= segment)
            return recorded_time_of_change(recorded, i);
    return NAN;
}

unsigned recorded_warnings(uint32_t flags, enum source source)
{
    return (flags & FLAG_OVERRUN ? WARNING_GAP : 0U) |
           (flags & FLAG_TACHO_CLIPPED && source == SOURCE_SPEED ? WARNING_CLIPPED : 0U);
}

void recorded_free(struct recorded *recorded)
{
    for (int channel = 0; channel < CHANNEL_COUNT; channel++)
        free(recorded->values[channel]);
    free(recorded->segments);
    *recorded = (struct recorded){0};
}
