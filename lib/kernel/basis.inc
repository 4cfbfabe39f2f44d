/* For one type of number and of vector, with REAL, VECTOR and NAMED defined. */

/* As sl_basis_values, times a factor. Unrolling turns every coefficient into a constant. */
INLINE void NAMED(basis_values)(int degree, VECTOR factor, VECTOR xi, VECTOR eta, VECTOR *values) {
    const VECTOR argument = 2 * xi + eta - 1, square = (1 - eta) * (1 - eta);
    VECTOR legendre = factor, legendre_before = {0};
    UNROLL for (int i = 0; i <= degree; i++) {
        values[sl_basis_index(i, 0)] = (REAL)sl_basis_scale(i, 0) * legendre;
        UNROLL for (int j = 1; i + j <= degree; j++) {
            const sl_recurrence r = sl_basis_recurrence(i, j);
            const double ratio = sl_basis_scale(i, j) / sl_basis_scale(i, j - 1);
            VECTOR value =
                ((REAL)(ratio * r.a) * eta + (REAL)(ratio * r.b)) * values[sl_basis_index(i, j - 1)];
            if (j > 1)
                value -= (REAL)(r.c * sl_basis_scale(i, j) / sl_basis_scale(i, j - 2)) *
                         values[sl_basis_index(i, j - 2)];
            values[sl_basis_index(i, j)] = value;
        }
        VECTOR next = (REAL)((2.0 * i + 1) / (i + 1)) * argument * legendre;
        if (i > 0)
            next -= (REAL)(i / (i + 1.0)) * square * legendre_before;
        legendre_before = legendre;
        legendre = next;
    }
}
