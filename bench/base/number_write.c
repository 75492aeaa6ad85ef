/* printf would take most of the time of an export, so numbers of the usual sizes do without it. */
#include <math.h>
#include <stdio.h>

#include "bench/base/number_quick.h"

/* size · 10^places, rounded to a whole number of about 17 digits; 0 if it cannot be had exactly. */
static uint64_t scaled(double size, int places)
{
#ifdef __SIZEOF_INT128__
    int power = 0;
    const uint64_t mantissa = (uint64_t)(frexp(size, &power) * 0x1p53);
    const int shift = 53 - power - places;
    if (places >= 0 && places < NUMBER_FIVES_COUNT && shift > 0)
        return (
            uint64_t)((((unsigned __int128)mantissa * NUMBER_FIVES[places] >> (shift - 1)) + 1) >>
                      1);
#endif
    return 0;
}

static void spell(uint64_t whole, int places, char *text)
{
    for (; places > 0 && whole % 10 == 0; places--)
        whole /= 10;
    char backwards[NUMBER_LONGEST];
    int length = 0;
    for (int digit = 0; whole || digit <= places; digit++, whole /= 10) {
        if (digit && digit == places)
            backwards[length++] = '.';
        backwards[length++] = (char)('0' + whole % 10);
    }
    while (length)
        *text++ = backwards[--length];
    *text = '\0';
}

/* In the form that %g gives. */
static bool write_quickly(double size, char *text)
{
    if (!(size >= 1e-11 && size < 1e14))
        return false;
    const int exponent = (int)floor(log10(size));
    for (int places = 14 - exponent; places <= 17 - exponent; places++) {
        const uint64_t whole = scaled(size, places);
        double back = 0;
        if (!number_of_digits(whole, -places, &back) || back != size)
            continue;
        spell(whole, places + (exponent < -4 ? exponent : 0), text);
        if (exponent < -4)
            memcpy(
                strchr(text, '\0'),
                (char[]){'e', '-', (char)('0' - exponent / 10), (char)('0' - exponent % 10), '\0'},
                5);
        return true;
    }
    return false;
}

char *number_write(double value, char text[NUMBER_LONGEST])
{
    *text = '-';
    char *unsigned_part = text + (signbit(value) != 0);
    if (value == 0)
        memcpy(unsigned_part, "0", 2);
    if (value == 0 || write_quickly(fabs(value), unsigned_part))
        return text;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, NUMBER_LONGEST, "%.*g", digits, value);
        double back = 0;
        if (number_read(text, '.', &back) && back == value)
            break;
    }
    return text;
}
