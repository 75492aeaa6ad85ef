#include "bench/cli/shipped.h"

#include <glob.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode);
}

/* An installed program has them in ../share/feedbench, and one in a checkout further up. */
static const char *shipped_folder(struct pool *pool)
{
    static const char *const PLACES[] = {"../share/feedbench/profiles", "../profiles",
                                         "../../profiles"};
    char program[PATH_MAX] = "";
    char *slash =
        readlink("/proc/self/exe", program, sizeof program - 1) > 0 ? strrchr(program, '/') : NULL;
    for (size_t i = 0; slash && i < COUNT_OF(PLACES); i++) {
        char real[PATH_MAX];
        if (realpath(pool_format(pool, "%.*s/%s", (int)(slash - program), program, PLACES[i]),
                     real) &&
            is_file(pool_format(pool, "%s/darbinyan.yaml", real)))
            return pool_format(pool, "%s", real);
    }
    return NULL;
}

static const char *list_names(const char *folder, struct pool *pool)
{
    glob_t found = {0};
    const char *list = "";
    if (glob(pool_format(pool, "%s*.yaml", folder), 0, NULL, &found) == 0)
        for (size_t i = 0; i < found.gl_pathc; i++)
            list =
                pool_join(pool, list, ", ",
                          pool_copy(pool, found.gl_pathv[i] + strlen(folder),
                                    strlen(found.gl_pathv[i]) - strlen(folder) - strlen(".yaml")));
    globfree(&found);
    return list;
}

const char *shipped_find(const char *name, const char *folder, struct pool *pool,
                         struct error *error)
{
    if (is_file(name) || strchr(name, '/') || strcmp(name, "-") == 0)
        return name;
    const char *top = shipped_folder(pool);
    if (!top)
        return name;
    folder = pool_format(pool, "%s/%s", top, folder);
    for (int bare = 0; bare < 2; bare++) {
        const char *path = pool_format(pool, "%s%s%s", folder, name, bare ? ".yaml" : "");
        if (is_file(path))
            return path;
    }
    error_set(error, place_of_file(name),
              "there is no such file, and it is none of those shipped: %s",
              list_names(folder, pool));
    return NULL;
}

bool shipped_read_stand(struct campaign *campaign, const struct arguments *arguments,
                        struct error *error)
{
    const char *name = arguments_get(arguments, "stand");
    const char *path = name ? shipped_find(name, "stands/", arguments->pool, error) : NULL;
    return !error_is_set(error) && campaign_read_stand(campaign, path, error);
}

bool shipped_read_campaign(struct campaign *campaign, const struct arguments *arguments,
                           struct error *error)
{
    const char *path = shipped_find(arguments->words[0], "", arguments->pool, error);
    if (!path || !shipped_read_stand(campaign, arguments, error) ||
        !campaign_read_profile(campaign, path, error))
        return false;
    struct error unfit = {0};
    const char *hint = arguments_get(arguments, "stand")
                           ? ""
                           : ". The stand is the built-in lathe; --stand names another";
    return campaign_plan(campaign, NULL, &unfit) || fail(error, "%s%s", unfit.text, hint);
}

bool shipped_read_input(const struct arguments *arguments, field_reader *read, void *target,
                        struct error *error)
{
    const char *path = shipped_find(arguments->words[0], "examples/", arguments->pool, error);
    const struct source_text source = document_read_source(path, arguments->pool, error);
    return source.text && fields_read_text(source, read, target, arguments->pool, error);
}
