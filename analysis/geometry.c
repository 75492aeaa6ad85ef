#include "analysis/geometry.h"

#include <math.h>

/* The unit normal of the faces across `axis`, as a square machine of true pitch would see it. */
static void normal_of(const struct gauge_axis axes[3], const double *pitch_errors, int axis,
                      double normal[3])
{
    double squares = 0;
    for (int k = 0; k < 3; k++) {
        normal[k] = (k == axis ? 1 : -axes[axis].slopes[k]) / (1 + pitch_errors[k]);
        squares += normal[k] * normal[k];
    }
    for (int k = 0; k < 3; k++)
        normal[k] /= sqrt(squares);
}

struct geometry geometry_of(const struct gauge_axis axes[3])
{
    struct geometry geometry = {0};
    double normals[3][3];
    for (int i = 0; i < 3; i++) {
        const struct gauge_axis *axis = &axes[i];
        geometry.backlash[i] = axis->forward - axis->reverse;
        /* L = X2 - X1 ± (R1 + R2). The two faces are touched from opposite directions, so the play
         * is in the reading too; and a line through an askew gauge is longer than the gauge. */
        normal_of(axes, (const double[3]){0}, i, normals[i]);
        const double outwards = axis->inner ? 1 : -1;
        const double measured =
            (axis->high_face - axis->low_face - outwards * geometry.backlash[i]) * normals[i][i] +
            outwards * (axis->radius_forward + axis->radius_reverse);
        geometry.pitch_error[i] =
            (axis->length - measured) /
            (measured - outwards * (axis->radius_forward + axis->radius_reverse));
    }
    for (int i = 0; i < 3; i++)
        normal_of(axes, geometry.pitch_error, i, normals[i]);
    for (int plane = 0; plane < 3; plane++) {
        const int first = plane == 0 ? 1 : 0;
        const int second = plane == 2 ? 1 : 2;
        geometry.setup_angle[plane] = atan(axes[second].slopes[first]);
        /* sin α = Dx/Dy with β taken out. The gauge's faces are square however it is set, so the
         * product of their normals does that, for a gauge that is askew about all three axes too.
         */
        double product = 0;
        for (int k = 0; k < 3; k++)
            product += normals[first][k] * normals[second][k];
        geometry.squareness[plane] = asin(-product);
    }
    return geometry;
}
