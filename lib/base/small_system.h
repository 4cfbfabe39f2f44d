/* Gauss's elimination with row exchanges, for a few unknowns. */
#ifndef SL_BASE_SMALL_SYSTEM_H
#define SL_BASE_SMALL_SYSTEM_H

/* x = A^-1 x, for A by rows, which is overwritten. Returns the sign of the determinant, or 0 if the
 * result is not finite. */
int sl_small_solve(int n, double *A, double *x);

#endif
