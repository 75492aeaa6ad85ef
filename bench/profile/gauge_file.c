#include "bench/profile/gauge_file.h"

#include <math.h>

#include "analysis/statistics.h"

static const char *const AXES[] = {"x", "y", "z"};
static const char *const ALONG[] = {"along_x", "along_y", "along_z"};
static const char *const FACES[] = {"outer", "inner", NULL};

/* One reading, or the mean of several. */
static bool read_mean(struct document *document, const struct field *field, const yaml_node_t *node,
                      void *target)
{
    struct numbers numbers;
    struct tally tally = {0};
    if (!read_quantities(document, field, node, &numbers))
        return false;
    for (size_t i = 0; i < numbers.count; i++)
        tally_add(&tally, numbers.items[i]);
    *(double *)target = tally.mean;
    return true;
}

/* The slope of a face, from touches at several places along another axis. */
static bool read_slope(struct document *document, const struct field *field,
                       const yaml_node_t *node, void *target)
{
    struct touches {
        struct numbers at, readings;
    } touches = {0};
    static const struct field FIELDS[] = {
        FIELD(struct touches, at, read_quantities, "mm", -1e3, 1e3, FIELD_REQUIRED),
        FIELD(struct touches, readings, read_quantities, "mm", -1e3, 1e3, FIELD_REQUIRED),
        {0},
    };
    if (!read_section(document, &(struct field){field->key, .detail = FIELDS}, node, &touches))
        return false;
    if (touches.at.count != touches.readings.count)
        return document_fail(document, node, "%s has %zu places and %zu readings; one is missing",
                             field->key, touches.at.count, touches.readings.count);
    *(double *)target =
        statistics_line(touches.at.items, touches.readings.items, touches.at.count).slope;
    return fabs(*(double *)target) < 1e3 ||
           document_fail(document, node, "%s needs touches at two different places at least",
                         field->key);
}

static bool read_faces(struct document *document, const struct field *field,
                       const yaml_node_t *node, void *target)
{
    int index = 0;
    const bool read = read_choice(document, field, node, &index);
    *(bool *)target = index;
    return read;
}

#define READING(member) FIELD(struct gauge_axis, member, read_mean, "mm", -1e3, 1e3, FIELD_REQUIRED)

static bool read_axis(struct document *document, const struct field *field, const yaml_node_t *node,
                      void *target)
{
    const size_t own = (size_t)(*field->key - 'x');
    const size_t others[] = {own == 0 ? 1 : 0, own == 2 ? 1 : 2};
    const struct field fields[] = {
        READING(forward),
        READING(reverse),
        READING(low_face),
        READING(high_face),
        FIELD(struct gauge_axis, length, read_quantity, "mm", 1e-3, 100, FIELD_REQUIRED),
        {"faces", read_faces, offsetof(struct gauge_axis, inner), .rules = FIELD_REQUIRED,
         .detail = FACES},
        FIELD(struct gauge_axis, radius_forward, read_quantity, "mm", 0, 0.1, FIELD_REQUIRED),
        FIELD(struct gauge_axis, radius_reverse, read_quantity, "mm", 0, 0.1, FIELD_REQUIRED),
        {ALONG[others[0]], read_slope,
         offsetof(struct gauge_axis, slopes) + others[0] * sizeof(double), .rules = FIELD_REQUIRED},
        {ALONG[others[1]], read_slope,
         offsetof(struct gauge_axis, slopes) + others[1] * sizeof(double), .rules = FIELD_REQUIRED},
        {0},
    };
    const struct gauge_axis *axis = target;
    if (!read_section(document, &(struct field){field->key, .detail = fields}, node, target))
        return false;
    /* No screw is a hundredth out; the wrong sort of face, or a slip of the pen, is. */
    const double measured = (axis->high_face - axis->low_face) /
                                hypot(1, hypot(axis->slopes[others[0]], axis->slopes[others[1]])) +
                            (axis->inner ? 1 : -1) * (axis->radius_forward + axis->radius_reverse);
    return fabs(measured / axis->length - 1) < 0.005 ||
           document_fail(document, node,
                         "the faces of %s are %.3f mm apart by the readings, and %.3f mm by "
                         "\"length\"; check them, and \"faces\"",
                         field->key, 1e3 * measured, 1e3 * axis->length);
}

bool read_gauge(struct document *document, const struct field *field, const yaml_node_t *node,
                void *target)
{
    static const struct field LIMITS[] = {
        FIELD(struct gauge_limits, setup_angle, read_quantity, "deg", POSITIVE(0.2)),
        FIELD(struct gauge_limits, backlash, read_quantity, "um", POSITIVE(1)),
        FIELD(struct gauge_limits, pitch_error, read_quantity, "um/m", POSITIVE(1)),
        FIELD(struct gauge_limits, squareness, read_quantity, "um/m", POSITIVE(1)),
        {0},
    };
    struct field fields[5] = {[3] =
                                  FIELD(struct gauge_file, limits, read_section, .detail = LIMITS)};
    for (size_t i = 0; i < COUNT_OF(AXES); i++)
        fields[i] = (struct field){
            AXES[i], read_axis, offsetof(struct gauge_file, axes) + i * sizeof(struct gauge_axis),
            .rules = FIELD_REQUIRED};
    *(struct gauge_file *)target = (struct gauge_file){.limits = {M_PI / 180, NAN, NAN, NAN}};
    return read_section(document, &(struct field){field->key, .detail = fields}, node, target);
}
