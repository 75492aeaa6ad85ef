/* Cards that no emulator has, beneath the real libcomedi: this takes the place of ioctl and read at
 * link time, and behaves as the drivers of Linux 6.1 do, quirks included. */
#ifndef TESTS_HARDWARE_FAKE_CARD_H
#define TESTS_HARDWARE_FAKE_CARD_H

#include <comedilib.h>
#include <stdbool.h>

/* The subdevices. On an NI card, the second set of lines is its PFI lines. */
enum { FAKE_INPUTS, FAKE_OUTPUTS, FAKE_LINES, FAKE_MORE_LINES, FAKE_COUNTER, FAKE_SUBDEVICES };
enum { FAKE_BATCH = 100, FAKE_COUNTS_PER_SCAN = 17, FAKE_OVERRUN_AT = 600, FAKE_SCANS_LOST = 50 };

struct fake_card {
    const char *driver; /* ni_pcimio, ni_660x, s626, or cb_pcimdas with its jumpers and 8255 */
    lsampl_t inputs[16], outputs[2], count;
    unsigned output_ranges[2];
    unsigned driven, directions, ever_high, wires; /* bits of FAKE_LINES */
    unsigned counter_mode, counter_sources[3];
    bool armed;
    comedi_cmd command;
    unsigned scans;
};

/* It is shared with child processes. */
extern struct fake_card *fake;

/* A fresh card on the file "card", whose calibration file is "calibration". */
void fake_card_insert(const char *driver);

#endif
