#include "tests/support/scratch.h"

#include <ftw.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

struct pool scratch_pool;
static char checkout[PATH_MAX];
static char *folder;

int scratch_enter(void **state)
{
    folder = text_of("%s/feedbench-test-XXXXXX", getenv("TMPDIR") ? getenv("TMPDIR") : "/tmp");
    return !getcwd(checkout, sizeof checkout) || !mkdtemp(folder) || chdir(folder);
}

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    return remove(path);
}

int scratch_leave(void **state)
{
    const int failed = chdir(checkout) || nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
    pool_free(&scratch_pool);
    return failed;
}

const char *write_bytes(const char *name, const void *bytes, size_t size)
{
    FILE *file = fopen(name, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    return name;
}

const char *write_text(const char *name, const char *text)
{
    return write_bytes(name, text, strlen(text));
}

char *read_file(const char *name, size_t *size)
{
    struct stat status = {0};
    FILE *file = fopen(name, "rb");
    if (!file || fstat(fileno(file), &status))
        fail_msg("cannot read %s", name);
    char *bytes = pool_allocate(&scratch_pool, status.st_size + 1, 1);
    const size_t count = fread(bytes, 1, status.st_size, file);
    fclose(file);
    if (size)
        *size = count;
    return bytes;
}

const char *in_checkout(const char *name)
{
    return text_of("%s/%s", checkout, name);
}

const char *replaced(const char *text, const char *old, const char *new)
{
    assert_contains(text, old);
    const char *found = strstr(text, old);
    return text_of("%.*s%s%s", (int)(found - text), text, new, found + strlen(old));
}
