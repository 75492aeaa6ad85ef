/* A quantity with its unit. What is accepted is finite. */
#include <math.h>

#include "bench/base/units.h"
#include "tests/fuzz/target.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count)
{
    static const char *const EXAMPLES[] = {"", "mm/min", "N*m", "s", "A/(rad/s)"};
    char *text = strndup((const char *)bytes, count);
    unit_parse(text, &(struct unit){0});
    for (size_t i = 0; i < COUNT_OF(EXAMPLES); i++) {
        double value = NAN;
        struct error error = {0};
        require(quantity_parse(text, EXAMPLES[i], (struct conversion){0.0016, 0.5}, &value, &error)
                    ? isfinite(value)
                    : error_is_set(&error));
    }
    free(text);
    return 0;
}
