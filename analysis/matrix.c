#include "analysis/matrix.h"

#include <math.h>

#include "analysis/vectorised.h"

struct matrix matrix_factor(const struct matrix *matrix)
{
    struct matrix factor = {.size = matrix->size};
    for (int j = 0; j < matrix->size; j++) {
        double pivot = matrix->at[j][j];
        for (int k = 0; k < j; k++)
            pivot -= factor.at[j][k] * factor.at[j][k];
        factor.at[j][j] = sqrt(fmax(pivot, 1e-13 * matrix->at[j][j] + 1e-60));
        for (int i = j + 1; i < matrix->size; i++) {
            double sum = matrix->at[i][j];
            for (int k = 0; k < j; k++)
                sum -= factor.at[i][k] * factor.at[j][k];
            factor.at[i][j] = sum / factor.at[j][j];
        }
    }
    return factor;
}

void matrix_forward(const struct matrix *factor, double *vector)
{
    for (int i = 0; i < factor->size; i++) {
        for (int k = 0; k < i; k++)
            vector[i] -= factor->at[i][k] * vector[k];
        vector[i] /= factor->at[i][i];
    }
}

void matrix_solve(const struct matrix *factor, double *vector)
{
    matrix_forward(factor, vector);
    for (int i = factor->size - 1; i >= 0; i--) {
        for (int k = i + 1; k < factor->size; k++)
            vector[i] -= factor->at[k][i] * vector[k];
        vector[i] /= factor->at[i][i];
    }
}

struct matrix matrix_inverse(const struct matrix *matrix)
{
    const struct matrix factor = matrix_factor(matrix);
    struct matrix inverse = {.size = matrix->size};
    for (int i = 0; i < matrix->size; i++) {
        inverse.at[i][i] = 1;
        matrix_solve(&factor, inverse.at[i]);
    }
    return inverse;
}

struct matrix matrix_product(const struct matrix *left, const struct matrix *right)
{
    struct matrix product = {.size = left->size};
    for (int i = 0; i < left->size; i++)
        for (int j = 0; j < left->size; j++)
            for (int k = 0; k < left->size; k++)
                product.at[i][j] += left->at[i][k] * right->at[k][j];
    return product;
}

enum { LANES = 4 };
typedef double lanes
    __attribute__((vector_size(LANES * sizeof(double)), aligned(sizeof(double)), may_alias));

/* `size` is a constant where this is inlined, so that the sums stay in registers. */
__attribute__((always_inline)) static inline void multiply(const double *const *columns, int size,
                                                           size_t length,
                                                           double products[][MATRIX_LARGEST + 1])
{
    lanes sums[MATRIX_LARGEST + 1][MATRIX_LARGEST + 1] = {0};
    const size_t whole = length - length % LANES;
    for (size_t at = 0; at < whole; at += LANES) {
#pragma GCC unroll 8
        for (int i = 0; i < size; i++)
#pragma GCC unroll 8
            for (int j = 0; j <= i; j++)
                sums[i][j] += *(const lanes *)(columns[i] + at) * *(const lanes *)(columns[j] + at);
    }
#pragma GCC unroll 8
    for (int i = 0; i < size; i++) {
#pragma GCC unroll 8
        for (int j = 0; j <= i; j++) {
            const lanes s = sums[i][j];
            double sum = (s[0] + s[2]) + (s[1] + s[3]);
            for (size_t at = whole; at < length; at++)
                sum += columns[i][at] * columns[j][at];
            products[i][j] = products[j][i] = sum;
        }
    }
}

VECTORISED void matrix_products(const double *const *columns, int size, size_t length,
                                double products[][MATRIX_LARGEST + 1])
{
    if (size == MATRIX_LARGEST + 1)
        multiply(columns, MATRIX_LARGEST + 1, length, products);
    else if (size == MATRIX_LARGEST)
        multiply(columns, MATRIX_LARGEST, length, products);
    else
        multiply(columns, MATRIX_LARGEST - 1, length, products);
}
