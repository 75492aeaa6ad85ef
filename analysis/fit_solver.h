/* Walks from a response to the nearest least-squares minimum. Both functions return the sum of
 * squares that is left, in the problem's units. */
#ifndef ANALYSIS_FIT_SOLVER_H
#define ANALYSIS_FIT_SOLVER_H

#include "analysis/fit_problem.h"

/* Sets the initial speed, the change and the offset, which enter linearly, to their best. */
double fit_solver_levels(const struct fit_problem *problem, struct response *response);
/* Levenberg–Marquardt on all parameters. It never goes where fit_solver_admits says no, and
 * returns infinity if it starts there. */
double fit_solver_minimise(const struct fit_problem *problem, struct response *response);
/* No for a model that rings above the Nyquist frequency, which may fit the samples well but
 * means nothing, and for one so extreme that the samples cannot tell it from a milder one. */
bool fit_solver_admits(const struct fit_problem *problem, const struct response *response);

#endif
