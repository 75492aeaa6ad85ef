/* number_read's usual case, inline, for the loop over a table's rows. */
#ifndef BENCH_BASE_NUMBER_QUICK_H
#define BENCH_BASE_NUMBER_QUICK_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "bench/base/number.h"

enum { NUMBER_FIVES_COUNT = 28 };
extern const uint64_t NUMBER_FIVES[NUMBER_FIVES_COUNT]; /* the powers of five that fit in 63 bits */

/* Stages that number.c shares. The last two give whole · 10^exponent, or false. */
const char *number_read_exponent(const char *text, long *exponent);
bool number_of_many_digits(uint64_t whole, long exponent, double *value);

/* Clinger's case: both factors are exact doubles, so one rounding gives the right answer. */
static inline bool number_of_few_digits(uint64_t whole, long exponent, double *value)
{
    static const double POWERS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (whole > UINT64_C(1) << 53 || exponent < -22 || exponent > 22)
        return false;
    const double exact = (double)(int64_t)whole;
    *value = exponent <= 0 ? exact / POWERS[-exponent] : exact * POWERS[exponent];
    return true;
}

#define EACH_BYTE(byte) (UINT64_C(0x0101010101010101) * (byte))

/* Takes up to eight digits at once, with no branch on how many there are. */
static inline unsigned number_take_digits(const char *text, uint64_t *whole)
{
    static const uint64_t TENS[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000};
    uint64_t bytes = 0;
    memcpy(&bytes, text, sizeof bytes);
    bytes ^= EACH_BYTE('0');
    const uint64_t others = (bytes | (bytes + EACH_BYTE(0x80 - 10))) & EACH_BYTE(0x80);
    const unsigned count = others ? (unsigned)__builtin_ctzll(others) / 8 : 8;
    /* Zeros come in at the front. Then neighbours join into twos, fours and the eight. */
    bytes = bytes << (32 - 4 * count) << (32 - 4 * count);
    bytes = (bytes * 10 + (bytes >> 8)) & UINT64_C(0x00FF00FF00FF00FF);
    bytes = (bytes * 100 + (bytes >> 16)) & UINT64_C(0x0000FFFF0000FFFF);
    *whole = *whole * TENS[count] + (uint32_t)(bytes * 10000 + (bytes >> 32));
    return count;
}

/* As number_read with a decimal point, but it may look at 8 bytes past the number's end. */
static inline const char *number_read_quickly(const char *text, double *value)
{
    const bool negative = *text == '-';
    const char *first = text + negative;
    const char *at = first;
    uint64_t whole = 0;
    for (; (unsigned char)(*at - '0') < 10; at++)
        whole = whole * 10 + (uint64_t)(*at - '0');
    long digits = at - first;
    long exponent = 0;
    if (*at == '.') {
        const char *fraction = ++at;
        do
            at += number_take_digits(at, &whole);
        while ((unsigned char)(*at - '0') < 10);
        exponent = fraction - at;
        digits -= exponent;
    }
    if ((*at | 0x20) == 'e')
        at = number_read_exponent(at, &exponent);
    if (digits < 1 || digits > 19 || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ ||
        !(number_of_few_digits(whole, exponent, value) ||
          number_of_many_digits(whole, exponent, value)))
        return number_read(text, '.', value);
    *value *= 1 - 2 * negative;
    return at;
}

#endif
