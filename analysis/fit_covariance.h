/* The covariance of a fit's parameters, allowing for correlated noise.
 *
 * It is the sandwich (JᵀJ)⁻¹·JᵀΣJ·(JᵀJ)⁻¹. Σ comes from an autoregression on the residuals,
 * averaged in bins of a fraction of the rise time, since only noise that slow moves the fit. */
#ifndef ANALYSIS_FIT_COVARIANCE_H
#define ANALYSIS_FIT_COVARIANCE_H

#include "analysis/fit_problem.h"

struct fit_covariance {
    struct matrix matrix; /* in the problem's units */
    /* NaN, or for a drive that looks first-order, the T2 that the data could just have shown. The
     * matrix is then taken at that T2, since at the fitted one it is singular. */
    double hidden_T2;
    double squares; /* of the residuals */
};

bool fit_covariance(const struct fit_problem *problem, const struct response *response,
                    struct fit_covariance *covariance);

#endif
