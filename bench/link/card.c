#include "bench/link/card.h"

#include <math.h>
#include <unistd.h>

const Channel CARD_INPUTS[CARD_INPUT_COUNT] = {CHANNEL_TACHO, CHANNEL_CURRENT, CHANNEL_COMMAND};
const Channel CARD_COUNTERS[CARD_COUNTER_COUNT] = {CHANNEL_ENCODER, CHANNEL_SCALE};

/* What each input line reports. A ready line's flag is for its being inactive. */
static const struct {
    Flag flag;
    bool when_active;
} LINE_FLAGS[LINE_COUNT] = {
    [LINE_EMERGENCY_STOP] = {FLAG_EMERGENCY_STOP, true},
    [LINE_DRIVE_READY] = {FLAG_DRIVE_NOT_READY, false},
    [LINE_LOAD_READY] = {FLAG_LOAD_NOT_READY, false},
    [LINE_LIMIT_LOW] = {FLAG_LIMIT_LOW, true},
    [LINE_LIMIT_HIGH] = {FLAG_LIMIT_HIGH, true},
    [LINE_HOME] = {FLAG_HOME, true},
    [LINE_TRIGGER] = {FLAG_TRIGGER, true},
};

bool card_has_driver(const struct card *card, const char *name)
{
    const char *driver = comedi_get_driver_name(card->device);
    return driver && strcmp(driver, name) == 0;
}

int card_find_subdevice(const struct card *card, const char *key, struct place place,
                        const int types[2], int subdevice, int channel, struct error *error)
{
    static const char *const NAMES[] = {[COMEDI_SUBD_AI] = "analog inputs",
                                        [COMEDI_SUBD_AO] = "analog outputs",
                                        [COMEDI_SUBD_DI] = "digital inputs",
                                        [COMEDI_SUBD_DO] = "digital outputs",
                                        [COMEDI_SUBD_COUNTER] = "counters"};
    const char *board = comedi_get_board_name(card->device);
    const int stated = subdevice;
    for (int i = 0; i < 2 && subdevice < 0; i++)
        subdevice = comedi_find_subdevice_by_type(card->device, types[i], 0);
    const int type =
        subdevice < 0 ? -1 : comedi_get_subdevice_type(card->device, (unsigned)subdevice);
    if (type != types[0] && type != types[1])
        error_set(error, place, "%s: the card %s has no %s%s; see `feedbench probe`", key, board,
                  NAMES[types[0]], stated < 0 ? "" : " at that subdevice");
    else if (channel >= comedi_get_n_channels(card->device, (unsigned)subdevice))
        error_set(error, place, "%s: the card %s has no channel %d; its %s are 0 to %d", key, board,
                  channel, NAMES[types[0]],
                  comedi_get_n_channels(card->device, (unsigned)subdevice) - 1);
    else if (comedi_get_subdevice_flags(card->device, (unsigned)subdevice) &
             (SDF_BUSY | SDF_LOCKED))
        error_set(error, place_of_file(card->path),
                  "the device is busy: another program uses its %s", NAMES[types[0]]);
    return error_is_set(error) ? -1 : subdevice;
}

static bool write_line(const struct card *card, enum line_role role, bool active)
{
    const struct card_line *line = &card->lines[role];
    return !line->used || comedi_dio_write(card->device, line->subdevice, line->channel,
                                           active == line->active_high) >= 0;
}

/* The s626's lines are open collectors that need no direction, and its driver answers any setting
 * of one by switching on the whole group. */
static bool has_direction(const struct card *card, const struct card_line *line)
{
    return comedi_get_subdevice_type(card->device, line->subdevice) == COMEDI_SUBD_DIO &&
           !card_has_driver(card, "s626");
}

static bool set_direction(const struct card *card, enum line_role role)
{
    const struct card_line *line = &card->lines[role];
    const bool output = role < LINE_EMERGENCY_STOP;
    /* An output gets its level before it is driven. */
    if (output)
        write_line(card, role, false);
    if (has_direction(card, line))
        return comedi_dio_config(card->device, line->subdevice, line->channel,
                                 output ? COMEDI_OUTPUT : COMEDI_INPUT) >= 0;
    return output || !card_has_driver(card, "s626") ||
           comedi_dio_write(card->device, line->subdevice, line->channel, 0) >= 0;
}

static bool open_line(struct card *card, const struct digital_line *wanted, enum line_role role,
                      struct error *error)
{
    const bool output = role < LINE_EMERGENCY_STOP;
    const int types[] = {output ? COMEDI_SUBD_DO : COMEDI_SUBD_DI, COMEDI_SUBD_DIO};
    const int subdevice = card_find_subdevice(card, LINE_KEYS[role], wanted->place, types,
                                              wanted->subdevice, wanted->channel, error);
    if (subdevice < 0)
        return false;
    struct card_line *line = &card->lines[role];
    *line = (struct card_line){true, wanted->active_high, (unsigned)subdevice,
                               (unsigned)wanted->channel};
    for (enum line_role other = 0; other < role; other++)
        if (other < LINE_EMERGENCY_STOP && card->lines[other].used &&
            card->lines[other].subdevice == line->subdevice &&
            card->lines[other].channel == line->channel)
            return fail_at(error, wanted->place, "%s is on the same line as %s", LINE_KEYS[role],
                           LINE_KEYS[other]);
    card->description.flags |= LINE_FLAGS[role].flag;
    if (output &&
        comedi_get_routing(card->device, line->subdevice, line->channel, &(unsigned){0}) >= 0 &&
        strncmp(comedi_get_driver_name(card->device), "ni_", strlen("ni_")) == 0) {
        line->used = false;
        return fail_at(
            error, wanted->place,
            "%s: that is a PFI line, which puts out the card's own timing signals; use port 0",
            LINE_KEYS[role]);
    }
    return set_direction(card, role) ||
           fail_at(error, wanted->place, "%s: the card will not make that line an %s",
                   LINE_KEYS[role], output ? "output" : "input");
}

/* Many cards turn eight lines round together, which would leave an input driven or an output idle.
 */
static bool check_directions(const struct card *card, const struct stand_file *stand,
                             struct error *error)
{
    for (enum line_role role = 0; role < LINE_COUNT; role++) {
        const struct card_line *line = &card->lines[role];
        unsigned direction = 0;
        if (line->used && has_direction(card, line) &&
            comedi_dio_get_config(card->device, line->subdevice, line->channel, &direction) >= 0 &&
            (direction == COMEDI_OUTPUT) != (role < LINE_EMERGENCY_STOP))
            return fail_at(error, stand->lines[role].place,
                           "%s: this card sets the direction of its lines in groups; "
                           "put inputs and outputs in different groups",
                           LINE_KEYS[role]);
    }
    return true;
}

static bool set_up(struct card *card, const struct link_request *request, struct error *error)
{
    static const Channel ORDER[] = {CHANNEL_LOAD,    CHANNEL_SETPOINT, CHANNEL_TACHO,
                                    CHANNEL_CURRENT, CHANNEL_COMMAND,  CHANNEL_ENCODER,
                                    CHANNEL_SCALE};
    const struct stand_file *stand = request->stand;
    for (size_t i = 0; i < COUNT_OF(ORDER); i++) {
        const bool counts = ORDER[i] == CHANNEL_ENCODER || ORDER[i] == CHANNEL_SCALE;
        if (stand_file_has(stand, ORDER[i]) &&
            !(counts ? card_open_counter(card, stand, ORDER[i], error)
                     : card_open_analog(card, request, ORDER[i], error)))
            return false;
    }
    for (enum line_role role = 0; role < LINE_COUNT; role++)
        if (stand->lines[role].listed && !open_line(card, &stand->lines[role], role, error))
            return false;
    return check_directions(card, stand, error);
}

bool card_open(struct card *card, const struct link_request *request, struct error *error)
{
    const char *path = request->stand->device;
    *card = (struct card){.path = path, .claim = link_claim_device(path, "iocard", error)};
    if (card->claim < 0)
        return false;
    comedi_loglevel(0);
    card->device = comedi_open(path);
    if (!card->device || comedi_get_n_subdevices(card->device) <= 0)
        return fail_at(error, place_of_file(path),
                       "it is not a Comedi card, or has no driver attached; see `feedbench probe`");
    snprintf(card->description.name, sizeof card->description.name, "Comedi %.20s",
             comedi_get_board_name(card->device));
    card->description.shortest_period = request->stand->streaming ? 1000 : 50000;
    /* Outputs that an earlier program left on are zeroed even if the rest of the set-up fails. */
    const bool ready = set_up(card, request, error);
    return (card_make_safe(card, false) ||
            fail_at(error, place_of_file(path), "cannot write to the card: %s",
                    comedi_strerror(comedi_errno()))) &&
           ready;
}

void card_close(struct card *card)
{
    if (card->device)
        comedi_close(card->device);
    if (card->claim >= 0)
        close(card->claim);
}

int32_t card_code(const struct card_channel *channel, lsampl_t raw)
{
    const int32_t highest = (int32_t)channel->highest * (channel->curved ? CARD_CURVED_STEPS : 1);
    if (raw >= channel->highest || raw == 0)
        return raw ? highest : 0;
    if (!channel->curved)
        return (int32_t)raw;
    const double code = (comedi_to_physical(raw, &channel->to_volts) - channel->volts_at_zero) /
                        channel->volts_per_code;
    return (int32_t)lround(fmin(fmax(code, 1), highest - 1));
}

bool card_read_analog(const struct card *card, struct stand_inputs *inputs)
{
    for (size_t i = 0; i < CARD_INPUT_COUNT; i++) {
        const struct card_channel *channel = &card->channels[CARD_INPUTS[i]];
        lsampl_t raw = 0;
        if (channel->used && comedi_data_read_delayed(
                                 card->device, channel->subdevice, channel->channel, channel->range,
                                 channel->reference, &raw, CARD_SETTLING_TIME) < 0)
            return false;
        inputs->codes[CARD_INPUTS[i]] = card_code(channel, raw);
    }
    return true;
}

bool card_read_counters_and_lines(const struct card *card, struct stand_inputs *inputs)
{
    for (size_t i = 0; i < CARD_COUNTER_COUNT; i++) {
        const struct card_channel *channel = &card->channels[CARD_COUNTERS[i]];
        lsampl_t raw = 0;
        if (channel->used &&
            comedi_data_read(card->device, channel->subdevice, channel->channel, 0, 0, &raw) < 0)
            return false;
        inputs->codes[CARD_COUNTERS[i]] = (int32_t)(raw & channel->highest);
    }
    for (enum line_role role = LINE_EMERGENCY_STOP; role < LINE_COUNT; role++) {
        const struct card_line *line = &card->lines[role];
        unsigned level = 0;
        if (line->used && comedi_dio_read(card->device, line->subdevice, line->channel, &level) < 0)
            return false;
        if (line->used && ((level != 0) == line->active_high) == LINE_FLAGS[role].when_active)
            inputs->flags |= LINE_FLAGS[role].flag;
    }
    return true;
}

static bool write_analog(const struct card *card, Channel which, lsampl_t code)
{
    const struct card_channel *channel = &card->channels[which];
    return !channel->used ||
           comedi_data_write(card->device, channel->subdevice, channel->channel, channel->range,
                             channel->reference,
                             code <= channel->highest ? code : channel->zero) >= 0;
}

bool card_write(struct card *card, const struct stand_outputs *outputs)
{
    const struct stand_outputs *last = card->written ? &card->outputs : NULL;
    bool good = (last && last->load == outputs->load) ||
                write_analog(card, CHANNEL_LOAD, (lsampl_t)outputs->load);
    good &= (last && last->setpoint == outputs->setpoint) ||
            write_analog(card, CHANNEL_SETPOINT, (lsampl_t)outputs->setpoint);
    good &=
        (last && last->enable == outputs->enable) || write_line(card, LINE_ENABLE, outputs->enable);
    /* A card that has failed stops the heartbeat, and so calls on the relay. */
    good = good && ((last && last->heartbeat == outputs->heartbeat) ||
                    write_line(card, LINE_HEARTBEAT, outputs->heartbeat));
    card->outputs = *outputs;
    card->written = good;
    return good;
}

bool card_make_safe(struct card *card, bool load_only)
{
    card->written = false;
    bool good = write_analog(card, CHANNEL_LOAD, card->channels[CHANNEL_LOAD].zero);
    if (!load_only) {
        good &= write_analog(card, CHANNEL_SETPOINT, card->channels[CHANNEL_SETPOINT].zero);
        good &= write_line(card, LINE_ENABLE, false);
        good &= write_line(card, LINE_HEARTBEAT, false);
    }
    return good;
}
