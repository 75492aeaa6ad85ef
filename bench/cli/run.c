#include <math.h>
#include <time.h>
#include <unistd.h>

#include "bench/cli/console.h"
#include "bench/cli/results.h"
#include "bench/cli/shipped.h"

enum { LONGEST_NAME = 1024 };

static const struct option_syntax OPTIONS[] = {
    STAND_OPTION,
    {"unit", "SERIAL", "the drive under test, for the records"},
    {"operator", "NAME", "who runs the test, likewise"},
    OUT_OPTION,
    {"seed", "N", "the noise of a simulated stand (default: 1)"},
    {"realtime", NULL, "pace a simulated stand to the clock"},
    YES_OPTION,
    {0},
};

static bool confirm(struct campaign *campaign, const struct arguments *arguments,
                    struct error *error)
{
    const struct stand_file *stand = &campaign->stand;
    const struct needs *needs = &campaign->plan.whole;
    struct pool *pool = &campaign->pool;
    if (stand->driver == DRIVER_SIM || arguments_get(arguments, "yes"))
        return true;
    const char *travel = "";
    if (isfinite(stand->travel))
        travel =
            pool_format(pool, " It goes between %.0f and %.0f mm, and %s.", 1e3 * needs->lowest,
                        1e3 * needs->highest,
                        isnan(stand->home.position) ? pool_format(pool, "must stand at %.0f mm now",
                                                                  1e3 * stand->start_position)
                                                    : "homes first");
    return console_confirm(pool_format(pool,
                                       "The axis of \"%s\" will move for about %s, at up to %.5g "
                                       "mm/min and %.3g N·m.%s Is everyone clear?",
                                       stand->name, format_duration(pool, needs->duration),
                                       6e4 * needs->top_speed, needs->top_load, travel),
                           error);
}

static const char *folder_name(const struct campaign *campaign, const char *unit, struct pool *pool)
{
    const char *slash = strrchr(campaign->profile.source.name, '/');
    const char *file = slash ? slash + 1 : campaign->profile.source.name;
    return unit ? unit : pool_copy(pool, file, strcspn(file, "."));
}

/* Whatever became of the run, its file is assessed as it would be a year later. */
static enum exit_code present(const char *folder, const char *path,
                              const struct arguments *arguments, bool recorded)
{
    struct assessment assessment;
    struct error error = {0};
    const bool presented = assessment_make(&assessment, path, NULL, &error) &&
                           results_present(&assessment, folder, arguments, &error);
    const enum exit_code code =
        recorded && presented ? exit_code_of(assessment.verdict) : EXIT_STAND_FAULT;
    if (!presented)
        print_note("%s", error.text);
    assessment_free(&assessment);
    return code;
}

static enum exit_code run_on(struct campaign *campaign, struct rig *rig, struct run_label label,
                             const struct arguments *arguments, struct error *error)
{
    if (campaign->stand.driver != DRIVER_SIM && !campaign_plan(campaign, rig, error))
        return EXIT_BAD_INPUT;
    for (size_t i = 0; i < campaign->plan.warning_count; i++)
        print_note("Warning: %s.", campaign->plan.warnings[i]);
    if (!confirm(campaign, arguments, error))
        return EXIT_BAD_INPUT;
    label.started = time(NULL);
    const char *folder = results_new_folder(
        arguments, folder_name(campaign, label.unit, arguments->pool), label.started, "", error);
    if (!folder)
        return EXIT_BAD_INPUT;

    const char *path = pool_format(arguments->pool, "%s/run.fbrun", folder);
    struct console console;
    const bool recorded =
        campaign_record(campaign, rig, path, label, console_start(&console), error);
    console_finish(&console);
    rig_close(rig);
    return access(path, F_OK) == 0 ? present(folder, path, arguments, recorded) : EXIT_STAND_FAULT;
}

static enum exit_code run(struct arguments *arguments, struct error *error)
{
    const struct run_label label = {
        arguments_get(arguments, "unit"), arguments_get(arguments, "operator"),
        (uint64_t)arguments_integer(arguments, "seed", 1, 0, INT64_MAX, error), 0};
    if ((label.unit && strlen(label.unit) > LONGEST_NAME) ||
        (label.operator_name && strlen(label.operator_name) > LONGEST_NAME))
        error_set(error, (struct place){0}, "--unit and --operator are limited to %d bytes",
                  LONGEST_NAME);
    struct campaign campaign = {0};
    enum exit_code code = EXIT_BAD_INPUT;
    if (!error_is_set(error) && shipped_read_campaign(&campaign, arguments, error)) {
        const struct link_request request =
            campaign_request(&campaign, label.seed, arguments_get(arguments, "realtime"));
        struct rig rig;
        code = rig_open(&rig, link_open(&request, error), &campaign.stand, error)
                   ? run_on(&campaign, &rig, label, arguments, error)
                   : EXIT_STAND_FAULT;
        rig_close(&rig);
    }
    pool_free(&campaign.pool);
    return code;
}

const struct command RUN_COMMAND = {
    "run",
    "PROFILE [OPTIONS]",
    "Run a profile on a stand: record, analyse and judge",
    "feedbench run acceptance --stand dc-servo --unit SN-1042",
    1,
    1,
    {OPTIONS},
    run,
};
