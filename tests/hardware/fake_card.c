#include "tests/hardware/fake_card.h"

#include <errno.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "tests/support/scratch.h"

struct fake_card *fake;
int fake_ioctl(int descriptor, unsigned long request, ...) __asm__("ioctl");
ssize_t fake_read(int descriptor, void *bytes, size_t size) __asm__("read");
static int streaming = -1; /* the descriptor */

static const comedi_krange RANGES[] = {
    {-10000000, 10000000}, {-5000000, 5000000}, {0, 10000000}, {-1000000, 1000000}};

/* libcomedi 0.11 frees all of a calibration but the struct itself. */
const char *leak_suppressions(void) __asm__("__lsan_default_suppressions");
const char *leak_suppressions(void)
{
    return "leak:comedi_parse_calibration_file";
}

void fake_card_insert(const char *driver)
{
    fake = mmap(NULL, sizeof *fake, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    *fake = (struct fake_card){driver, .outputs = {1234, 1234}};
    for (size_t i = 0; i < COUNT(fake->inputs); i++)
        fake->inputs[i] = 32768;
    fake->directions = strcmp(driver, "s626") == 0 ? 0xFFFF : 0;
    write_text("card", "");
    remove("calibration");
}

static bool is(const char *driver)
{
    return strncmp(fake->driver, driver, strlen(driver)) == 0;
}

static int refuse(int number)
{
    errno = number;
    return -1;
}

char *comedi_get_default_calibration_path(comedi_t *dev)
{
    return strdup("calibration");
}

static void describe(comedi_subdinfo *subdevices)
{
    const unsigned analog = SDF_GROUND | SDF_DIFF | (is("ni_pcimio") ? SDF_SOFT_CALIBRATED : 0);
    const comedi_subdinfo all[FAKE_SUBDEVICES] = {
        {COMEDI_SUBD_AI, 16, analog | SDF_CMD | SDF_CMD_READ, .maxdata = 65535, .range_type = 4},
        {COMEDI_SUBD_AO, 2, analog, .maxdata = 65535, .range_type = is("s626") ? 1 : 4},
        {COMEDI_SUBD_DIO, 16, .maxdata = 1, .range_type = 1},
        {COMEDI_SUBD_DIO, 16, .maxdata = 1, .range_type = 1},
        {COMEDI_SUBD_COUNTER, is("s626") ? 6 : 3, .maxdata = is("s626") ? 0xFFFFFF : 0xFFFFFFFF,
         .range_type = 1},
    };
    memcpy(subdevices, all, sizeof all);
}

static bool configure_line(unsigned bit, lsampl_t *data)
{
    const unsigned group = is("cb_pcimdas") ? (bit & 0xFF ? 0xFF : 0xFF00) : bit;
    if (data[0] == INSN_CONFIG_DIO_QUERY)
        data[1] = fake->directions & bit ? COMEDI_OUTPUT : COMEDI_INPUT;
    else if (data[0] == INSN_CONFIG_DIO_OUTPUT || data[0] == INSN_CONFIG_DIO_INPUT)
        fake->directions = data[0] == INSN_CONFIG_DIO_OUTPUT ? fake->directions | group
                                                             : fake->directions & ~group;
    else
        return false;
    /* s626_dio_insn_config writes the directions to the output register. */
    fake->ever_high |= is("s626") && data[0] != INSN_CONFIG_DIO_QUERY ? fake->directions : 0;
    return true;
}

static bool configure_counter(const comedi_insn *insn)
{
    const lsampl_t *data = insn->data;
    if (is("s626"))
        return fake->armed = insn->n == 1 && data[0] == INSN_CONFIG_DIO_INPUT;
    if (is("ni_660x") &&
        (data[0] == INSN_CONFIG_SET_GATE_SRC || data[0] == INSN_CONFIG_SET_OTHER_SRC))
        return false;
    if (data[0] == INSN_CONFIG_SET_OTHER_SRC)
        fake->counter_sources[data[1]] = data[2];
    fake->counter_mode = data[0] == INSN_CONFIG_SET_COUNTER_MODE ? data[1] : fake->counter_mode;
    fake->armed = data[0] == INSN_CONFIG_ARM;
    return true;
}

static bool use_line(const comedi_insn *insn, unsigned bit)
{
    if (insn->insn == INSN_CONFIG)
        return configure_line(bit, insn->data);
    if (insn->insn == INSN_READ)
        *insn->data = (fake->wires & bit) != 0;
    if (insn->insn == INSN_WRITE)
        fake->driven = *insn->data ? fake->driven | bit : fake->driven & ~bit;
    fake->ever_high |= fake->driven;
    return true;
}

static bool execute(const comedi_insn *insn)
{
    const unsigned channel = CR_CHAN(insn->chanspec);
    if (!insn->n || insn->insn & INSN_MASK_SPECIAL)
        return true;
    if (insn->subdev == FAKE_LINES)
        return use_line(insn, 1U << channel);
    if (insn->subdev == FAKE_MORE_LINES)
        return insn->insn != INSN_CONFIG || *insn->data != INSN_CONFIG_GET_ROUTING || is("ni_");
    if (insn->insn == INSN_CONFIG)
        return insn->subdev == FAKE_COUNTER && configure_counter(insn);
    if (insn->insn == INSN_READ)
        *insn->data = insn->subdev == FAKE_INPUTS ? fake->inputs[channel]
                      : fake->armed               ? fake->count
                                                  : 0;
    if (insn->insn == INSN_WRITE && insn->subdev == FAKE_OUTPUTS) {
        fake->outputs[channel] = *insn->data;
        fake->output_ranges[channel] = CR_RANGE(insn->chanspec);
    }
    return true;
}

static int test_command(comedi_cmd *command)
{
    const bool asking = command->start_src == TRIG_ANY;
    command->start_src &= TRIG_NOW;
    command->scan_begin_src &= TRIG_TIMER | TRIG_FOLLOW;
    command->convert_src &= TRIG_TIMER;
    return asking;
}

int fake_ioctl(int descriptor, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (_IOC_TYPE(request) != CIO)
        return (int)syscall(SYS_ioctl, descriptor, request, argument);
    const comedi_insnlist *list = argument;
    const comedi_rangeinfo *ranges = argument;
    comedi_devinfo *device = argument;
    switch ((unsigned)request) {
    case COMEDI_DEVINFO:
        *device =
            (comedi_devinfo){COMEDI_VERSION_CODE(0, 7, 76), FAKE_SUBDEVICES, .board_name = "fake"};
        snprintf(device->driver_name, sizeof device->driver_name, "%s", fake->driver);
        return 0;
    case COMEDI_SUBDINFO:
        describe(argument);
        return 0;
    case COMEDI_RANGEINFO:
        memcpy(ranges->range_ptr, RANGES, ranges->range_type * sizeof *RANGES);
        return 0;
    case COMEDI_INSN:
        return execute(argument) ? (int)((comedi_insn *)argument)->n : refuse(EINVAL);
    case COMEDI_INSNLIST:
        for (unsigned i = 0; i < list->n_insns; i++)
            if (!execute(&list->insns[i]))
                return refuse(EINVAL);
        return (int)list->n_insns;
    case COMEDI_CMDTEST:
        return test_command(argument);
    case COMEDI_CMD:
        fake->command = *(comedi_cmd *)argument;
        streaming = descriptor;
        return 0;
    default:
        return 0;
    }
}

/* Scans come in large batches, as after a late wake-up, and there is one overrun. */
ssize_t fake_read(int descriptor, void *bytes, size_t size)
{
    if (descriptor != streaming)
        return syscall(SYS_read, descriptor, bytes, size);
    const bool overrun = fake->scans == FAKE_OVERRUN_AT;
    const unsigned scans = overrun ? FAKE_SCANS_LOST : FAKE_BATCH;
    usleep(1000 * scans);
    fake->scans += scans;
    fake->count += FAKE_COUNTS_PER_SCAN * scans;
    if (overrun)
        return refuse(EPIPE);
    const size_t count = (size_t)scans * fake->command.chanlist_len;
    for (size_t i = 0; i < count; i++)
        memcpy((sampl_t *)bytes + i, &(sampl_t){32768}, sizeof(sampl_t));
    return (ssize_t)(count * sizeof(sampl_t));
}
