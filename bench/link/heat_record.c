#include "bench/link/heat_record.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "bench/base/output.h"

struct record {
    double heat, time; /* A²; s since 1970 */
};

static double time_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static FILE *open_record(const char *device, bool writing)
{
    const char *state = getenv("XDG_STATE_HOME");
    const char *home = getenv("HOME");
    if (!(state && *state) && !home)
        return NULL;
    struct pool pool = {0};
    const char *folder = state && *state ? pool_format(&pool, "%s/feedbench", state)
                                         : pool_format(&pool, "%s/.local/state/feedbench", home);
    if (writing)
        output_make_folders(folder, &pool, &(struct error){0});
    FILE *file = fopen(pool_format(&pool, "%s/heat-%s", folder, output_safe_name(&pool, device)),
                       writing ? "wb" : "rb");
    pool_free(&pool);
    return file;
}

double heat_record_read(const char *device, double thermal_time)
{
    FILE *file = open_record(device, false);
    if (!file)
        return 0;
    struct record record;
    const bool whole = fread(&record, sizeof record, 1, file) == 1;
    fclose(file);
    return whole && record.heat > 0 && record.heat < 1e12
               ? record.heat * exp(-fmax(time_now() - record.time, 0) / thermal_time)
               : 0;
}

void heat_record_write(const char *device, double heat)
{
    FILE *file = heat > 0 ? open_record(device, true) : NULL;
    if (file) {
        fwrite(&(struct record){heat, time_now()}, sizeof(struct record), 1, file);
        fclose(file);
    }
}
