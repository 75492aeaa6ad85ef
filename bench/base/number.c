#include "bench/base/number.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double POWERS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

static inline bool is_digit(char c)
{
    return (unsigned char)(c - '0') < 10;
}

static inline const char *read_digits(const char *text, uint64_t *whole)
{
    for (; is_digit(*text); text++)
        *whole = *whole * 10 + (uint64_t)(*text - '0');
    return text;
}

static inline const char *read_exponent(const char *text, long *exponent)
{
    if ((*text | 0x20) != 'e')
        return text;
    const char *digit = text + 1 + (text[1] == '-' || text[1] == '+');
    if (!is_digit(*digit))
        return text;
    long size = 0;
    for (; is_digit(*digit); digit++)
        size = size < 100000 ? size * 10 + (*digit - '0') : size;
    *exponent += text[1] == '-' ? -size : size;
    return digit;
}

/* feedbench never sets a locale, so strtod takes a point. */
static bool read_slowly(const char *first, const char *end, char mark, double *value)
{
    char copy[512];
    const size_t length = (size_t)(end - first);
    if (length >= sizeof copy)
        return false;
    for (size_t i = 0; i < length; i++)
        copy[i] = (char)(first[i] == mark ? '.' : first[i]);
    copy[length] = '\0';
    *value = strtod(copy, NULL);
    return true;
}

const char *number_read(const char *text, char mark, double *value)
{
    bool negative = *text == '-';
    if (negative || *text == '+') {
        text++;
    } else if (*text == '\xE2' && strncmp(text, "\u2212", 3) == 0) {
        negative = true;
        text += 3;
    }
    const char *first = text;
    uint64_t whole = 0;
    text = read_digits(text, &whole);
    long digits = text - first;
    long exponent = 0;
    if (*text == '.' || (*text == mark && is_digit(text[1]))) {
        const char *fraction = text + 1;
        text = read_digits(fraction, &whole);
        exponent = fraction - text;
        digits -= exponent;
    }
    if (!digits)
        return NULL;
    text = read_exponent(text, &exponent);

    /* Clinger's case: both factors are exact doubles, so one rounding gives the right answer. */
    if (digits <= 19 && whole <= UINT64_C(1) << 53 && labs(exponent) <= 22)
        *value =
            exponent < 0 ? (double)whole / POWERS[-exponent] : (double)whole * POWERS[exponent];
    else if (!read_slowly(first, text, mark, value))
        return NULL;
    *value = negative ? -*value : *value;
    return text;
}

char *number_write(double value, char text[NUMBER_LONGEST])
{
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, NUMBER_LONGEST, "%.*g", digits, value);
        double back = 0;
        if (number_read(text, '.', &back) && back == value)
            break;
    }
    return text;
}
