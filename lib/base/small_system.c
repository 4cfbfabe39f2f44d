#include "base/small_system.h"

#include <math.h>

static void exchange(double *a, double *b) {
    const double kept = *a;
    *a = *b;
    *b = kept;
}

int sl_small_solve(int n, double *A, double *x) {
    int sign = 1;
    for (int k = 0; k < n; k++) {
        int pivot = k;
        for (int i = k + 1; i < n; i++)
            pivot = fabs(A[i * n + k]) > fabs(A[pivot * n + k]) ? i : pivot;
        for (int j = k; j < n; j++)
            exchange(&A[k * n + j], &A[pivot * n + j]);
        exchange(&x[k], &x[pivot]);
        sign *= (pivot == k) == (A[k * n + k] > 0) ? 1 : -1;
        for (int i = k + 1; i < n; i++) {
            const double factor = A[i * n + k] / A[k * n + k];
            for (int j = k + 1; factor != 0 && j < n; j++)
                A[i * n + j] -= factor * A[k * n + j];
            x[i] -= factor * x[k];
        }
    }
    for (int k = n - 1; k >= 0; k--) {
        for (int j = k + 1; j < n; j++)
            x[k] -= A[k * n + j] * x[j];
        x[k] /= A[k * n + k];
        sign = isfinite(x[k]) ? sign : 0;
    }
    return sign;
}
