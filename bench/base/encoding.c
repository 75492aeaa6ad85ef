#include "bench/base/encoding.h"

#include <stdint.h>
#include <string.h>
#include <strings.h>
#include <uchardet.h>

#include "bench/base/text.h"

#define SAVE_AS_CSV "; open it in the spreadsheet program and use File > Save As > CSV"
#define SAVE_SAMPLES "; save the samples themselves as CSV"
#define BYTES(literal) literal, sizeof(literal) - 1

static const struct signature {
    const char *bytes;
    size_t length;
    struct encoding encoding;
} SIGNATURES[] = {
    {BYTES("\xEF\xBB\xBF"), {NULL, 3, NULL}},
    {BYTES("\xFF\xFE\0\0"), {"UTF-32LE", 4, NULL}},
    {BYTES("\0\0\xFE\xFF"), {"UTF-32BE", 4, NULL}},
    {BYTES("\xFF\xFE"), {"UTF-16LE", 2, NULL}},
    {BYTES("\xFE\xFF"), {"UTF-16BE", 2, NULL}},
    {BYTES("PK\3\4"), {NULL, 0, "a workbook or a ZIP archive, not text" SAVE_AS_CSV}},
    {BYTES("\xD0\xCF\x11\xE0"), {NULL, 0, "an Excel workbook, not text" SAVE_AS_CSV}},
    {BYTES("\x89PNG"), {NULL, 0, "a picture (PNG), not text" SAVE_SAMPLES}},
    {BYTES("\xFF\xD8\xFF"), {NULL, 0, "a picture (JPEG), not text" SAVE_SAMPLES}},
    {BYTES("GIF8"), {NULL, 0, "a picture (GIF), not text" SAVE_SAMPLES}},
    {BYTES("II*\0"), {NULL, 0, "a picture (TIFF), not text" SAVE_SAMPLES}},
    {BYTES("%PDF-"), {NULL, 0, "a PDF document, not text" SAVE_SAMPLES}},
    {BYTES("MATLAB "), {NULL, 0, "a MAT file, not text" SAVE_SAMPLES}},
    {BYTES("\x1F\x8B"), {NULL, 0, "compressed (gzip); unpack it, or pipe it in through zcat"}},
};

/* One stray byte among sound characters does not make a code page. */
static bool is_utf8(const char *head, size_t size)
{
    uint64_t bits = 0;
    for (size_t i = 0; i + sizeof bits <= size; i += sizeof bits) {
        uint64_t eight = 0;
        memcpy(&eight, head + i, sizeof eight);
        bits |= eight;
    }
    size_t sound = 0;
    size_t malformed = 0;
    /* The head may end inside a character. */
    const bool ascii = !(bits & UINT64_C(0x8080808080808080));
    for (const char *at = head + (ascii ? size - size % sizeof bits : 0); at + 3 < head + size;) {
        if ((unsigned char)*at < 0x80)
            at++;
        else
            *(text_next(&at) == TEXT_MALFORMED ? &malformed : &sound) += 1;
    }
    return sound >= 2 * malformed;
}

/* A table has few words, too few for uchardet alone to tell ° from a Cyrillic letter. Whole words
 * of high bytes do tell a script that is not Latin; uchardet then picks its code page. */
static const char *code_page(const char *head, size_t size)
{
    static const char *const KNOWN[] = {"KOI8-R", "IBM866", "SHIFT_JIS",
                                        "EUC-JP", "EUC-KR", "BIG5"};
    size_t longest = 0;
    size_t upper_half = 0;
    size_t high = 0;
    for (size_t i = 0, run = 0; i < size; i++) {
        const unsigned char byte = (unsigned char)head[i];
        run = byte >= 0x80 ? run + 1 : 0;
        longest = run > longest ? run : longest;
        high += byte >= 0x80;
        upper_half += byte >= 0xC0;
    }
    if (longest < 3)
        return "WINDOWS-1252";
    const char *name = "WINDOWS-1251";
    uchardet_t detector = uchardet_new();
    if (detector && uchardet_handle_data(detector, head, size) == 0) {
        uchardet_data_end(detector);
        /* Letters of Windows-1251 all lie from 0xC0 up, so it takes some text to overrule that. */
        for (size_t i = 0; i < COUNT_OF(KNOWN) && (upper_half < high || high > 24); i++)
            name = strcasecmp(uchardet_get_charset(detector), KNOWN[i]) == 0 ? KNOWN[i] : name;
    }
    if (detector)
        uchardet_delete(detector);
    return name;
}

struct encoding encoding_detect(const char *head, size_t size)
{
    for (const struct signature *known = SIGNATURES; known < SIGNATURES + COUNT_OF(SIGNATURES);
         known++)
        if (size >= known->length && memcmp(head, known->bytes, known->length) == 0)
            return known->encoding;

    /* Loggers pad the end of a file with zeros, so only its beginning is judged. */
    const size_t judged = size < 512 ? size : 512;
    size_t zeros[2] = {0, 0};
    size_t controls = 0;
    for (size_t i = 0; i < judged; i++) {
        const unsigned char byte = (unsigned char)head[i];
        zeros[i % 2] += byte == 0;
        controls += byte < '\t' || (byte > '\r' && byte < 0x1A);
    }
    if (zeros[1] > judged / 4 && zeros[0] == 0)
        return (struct encoding){"UTF-16LE", 0, NULL};
    if (zeros[0] > judged / 4 && zeros[1] == 0)
        return (struct encoding){"UTF-16BE", 0, NULL};
    if (controls > judged / 32)
        return (struct encoding){NULL, 0, "a binary file, not text" SAVE_SAMPLES};
    return (struct encoding){is_utf8(head, size) ? NULL : code_page(head, size), 0, NULL};
}
