#include "bench/profile/cut_files.h"

#include <math.h>

enum { MOST_REGIMES = 100, MOST_OPTIONS = 100 };
static const double MOST_STEPS_PER_TURN = 2e6;

#define CUT(member, ...)                                                                           \
    {                                                                                              \
#member, read_quantity, offsetof(struct milling_file, cut.member), __VA_ARGS__             \
    }

static const struct field MOTOR_FIELDS[] = {
    FIELD(struct candidate_motor, name, read_text, .rules = FIELD_REQUIRED),
    FIELD(struct candidate_motor, torque, read_quantity, "N*m", REQUIRED_POSITIVE(1e6)),
    FIELD(struct candidate_motor, speed, read_quantity, "rad/s", REQUIRED_POSITIVE(1e5)),
    {0},
};

static const struct field MILLING_FIELDS[] = {
    CUT(cutter_diameter, "mm", 1e-4, 10, FIELD_REQUIRED),
    {"teeth", read_integer, offsetof(struct milling_file, cut.teeth), "", 1, 1000, FIELD_REQUIRED},
    CUT(feed_per_tooth, "mm", 1e-7, 0.1, FIELD_REQUIRED),
    CUT(cutting_speed, "m/s", 1e-3, 1e3, FIELD_REQUIRED),
    CUT(cut_width, "mm", 1e-6, 10, FIELD_REQUIRED),
    CUT(cut_depth, "mm", 1e-6, 1, FIELD_REQUIRED),
    CUT(lead_angle, "deg", 1e-2, M_PI_2 + 1e-12, FIELD_REQUIRED),
    CUT(specific_force, "MPa", 1e5, 1e11, FIELD_REQUIRED),
    CUT(force_exponent, "", 0, 0.9, FIELD_REQUIRED),
    CUT(feed_power_share, "%", REQUIRED_POSITIVE(1)),
    CUT(rapid_speed, "m/min", 1e-4, 100, FIELD_REQUIRED),
    FIELD(struct milling_file, screw_pitches, read_quantities, "mm", 1e-5, 10),
    FIELD(struct milling_file, motors, read_records,
          .detail = &(const struct record_type){MOTOR_FIELDS, sizeof(struct candidate_motor)}),
    {0},
};

bool read_milling(struct document *document, const struct field *field, const yaml_node_t *node,
                  void *target)
{
    struct milling_file *file = target;
    *file = (struct milling_file){0};
    if (!read_section(document, &(struct field){field->key, .detail = MILLING_FIELDS}, node, file))
        return false;
    if (file->screw_pitches.count > MOST_OPTIONS || file->motors.count > MOST_OPTIONS)
        return document_fail(document, node, "more screw pitches or motors than the limit of %d",
                             MOST_OPTIONS);
    return file->cut.cut_width <= file->cut.cutter_diameter ||
           document_fail(document, document_find(document, node, "cut_width"),
                         "a cut of %g mm is wider than the cutter, whose diameter is %g mm",
                         1e3 * file->cut.cut_width, 1e3 * file->cut.cutter_diameter);
}

#define TURNING(key, member, ...)                                                                  \
    {                                                                                              \
        key, read_quantity, offsetof(struct turning_file, cut.member), __VA_ARGS__                 \
    }

static const struct field RAM_FIELDS[] = {
    TURNING("mass", mass, "kg", 1e-3, 1e6, FIELD_REQUIRED),
    TURNING("stiffness_x", ram_stiffness[0], "N/um", 1e3, 1e13, FIELD_REQUIRED),
    TURNING("stiffness_y", ram_stiffness[1], "N/um", 1e3, 1e13, FIELD_REQUIRED),
    TURNING("damping_x", ram_damping[0], "N*s/m", 1e-2, 1e9, FIELD_REQUIRED),
    TURNING("damping_y", ram_damping[1], "N*s/m", 1e-2, 1e9, FIELD_REQUIRED),
    {0},
};

static const struct field INSERT_FIELDS[] = {
    TURNING("stiffness_xi", insert_stiffness[0], "N/um", 1e3, 1e13, FIELD_REQUIRED),
    TURNING("stiffness_psi", insert_stiffness[1], "N/um", 1e3, 1e13, FIELD_REQUIRED),
    TURNING("T11", insert_inertia_time[0], "ms", 1e-7, 1, FIELD_REQUIRED),
    TURNING("T12", insert_damping_time[0], "ms", 1e-9, 1, FIELD_REQUIRED),
    TURNING("T21", insert_inertia_time[1], "ms", 1e-7, 1, FIELD_REQUIRED),
    TURNING("T22", insert_damping_time[1], "ms", 1e-9, 1, FIELD_REQUIRED),
    {0},
};

static const struct field TURNING_FIELDS[] = {
    {"ram", read_section, .rules = FIELD_REQUIRED, .detail = RAM_FIELDS},
    {"insert", read_section, .detail = INSERT_FIELDS},
    TURNING("specific_force_x", specific_force[0], "MPa", 1e5, 1e11, FIELD_REQUIRED),
    TURNING("specific_force_y", specific_force[1], "MPa", 0, 1e11, FIELD_REQUIRED),
    TURNING("lead_angle", lead_angle, "deg", 1e-2, M_PI - 1e-2, FIELD_REQUIRED),
    TURNING("spindle_speed", spindle_speed, "rpm", 1e-2, 1e4),
    {"feed", read_quantities, offsetof(struct turning_file, feeds), "mm/rev", 1e-8, 1e-2},
    {"depth", read_quantities, offsetof(struct turning_file, depths), "mm", 1e-6, 1},
    TURNING("runout_x", runout[0], "mm", 0, 0.1),
    TURNING("runout_y", runout[1], "mm", 0, 0.1),
    TURNING("random_spread", random_spread, "%", 0, 0.99),
    TURNING("random_time", random_time, "ms", 1e-6, 1e3),
    TURNING("time_step", time_step, "us", 1e-8, 1),
    {"with_insert", read_flag, offsetof(struct turning_file, cut.with_insert)},
    {"regeneration", read_flag, offsetof(struct turning_file, cut.regeneration)},
    FIELD(struct turning_file, revolutions, read_integer, "", 2, 1000),
    FIELD(struct turning_file, seed, read_integer, "", 0, 2e9),
    {0},
};

struct turning_cut turning_file_regime(const struct turning_file *file, size_t index)
{
    struct turning_cut cut = file->cut;
    cut.depth = file->depths.items[index / file->feeds.count];
    cut.feed = 2 * M_PI * file->feeds.items[index % file->feeds.count];
    cut.seed = (uint64_t)file->seed << 32;
    return cut;
}

bool read_turning(struct document *document, const struct field *field, const yaml_node_t *node,
                  void *target)
{
    /* The paper's six regimes, at its 11.8 rpm. */
    static double feeds[] = {0.5e-3 / (2 * M_PI), 1e-3 / (2 * M_PI)};
    static double depths[] = {12e-3, 14e-3, 18e-3};
    struct turning_file *file = target;
    const bool has_insert = document_find(document, node, "insert");
    *file = (struct turning_file){{.spindle_speed = 11.8 * M_PI / 30,
                                   .random_time = 2e-3,
                                   .with_insert = has_insert,
                                   .regeneration = true},
                                  {feeds, COUNT_OF(feeds)},
                                  {depths, COUNT_OF(depths)},
                                  .revolutions = 12,
                                  .seed = 1};
    if (!read_section(document, &(struct field){field->key, .detail = TURNING_FIELDS}, node, file))
        return false;
    if (file->cut.with_insert && !has_insert)
        return document_fail(document, node, "with_insert needs the section \"insert\"");
    if (file->feeds.count * file->depths.count > MOST_REGIMES)
        return document_fail(document, node, "more regimes of depth and feed than the limit of %d",
                             MOST_REGIMES);
    for (size_t i = 0; i < file->feeds.count * file->depths.count; i++) {
        const struct turning_cut cut = turning_file_regime(file, i);
        if (cut.time_step > turning_longest_step(&cut))
            return document_fail(
                document, document_find(document, node, "time_step"),
                "time_step is too long for the fastest oscillator; the most is %.3g us",
                1e6 * turning_longest_step(&cut));
        if (2 * M_PI / cut.spindle_speed / turning_time_step(&cut) > MOST_STEPS_PER_TURN)
            return document_fail(document, node,
                                 "a revolution would take more time steps than the limit of %.0f; "
                                 "check the constants, "
                                 "or set \"with_insert: false\"",
                                 MOST_STEPS_PER_TURN);
    }
    return true;
}
