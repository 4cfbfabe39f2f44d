/* The sweeps through a factor, for one type of number and of vector. vector_factors.h includes this
 * once for each, with REAL, VECTOR, WIDTH, SUM_EACH and NAMED defined.
 *
 * They are bound by memory, so each reads the factor once for both fields, in one direction only,
 * and asks ahead. */

#define AT(pointer) (*(VECTOR *)(pointer))
#define READ(pointer) (*(const VECTOR *)(pointer))

INLINE VECTOR NAMED(entries)(const REAL *block, int at, int ahead) {
    if (at * (int)sizeof(REAL) % 64 == 0)
        __builtin_prefetch((const char *)(block + at) + ahead);
    return READ(block + at);
}

/* The columns meet the triangles out of their order, which no processor foresees. */
INLINE void NAMED(ask_for)(int size, int fields, const sl_sweep *w, const double *x, int column) {
    UNROLL for (int f = 0; f < fields; f++) UNROLL for (int n = 0; n < size; n += 8)
        __builtin_prefetch(x + f * w->apart + (ptrdiff_t)w->triangle[column] * sl_padded(size) + n);
}

/* x = keep x - y B, in strips that fit the registers. Few sums are split, to hide the latency. */
INLINE void NAMED(scatter)(int size, int fields, const REAL *block, const REAL *restrict y,
                           bool keep, REAL *restrict x) {
    const int stride = sl_padded(size), strip = fields * stride > 12 * WIDTH ? stride / 2 : stride,
              vectors = fields * strip / WIDTH, chains = vectors <= 4 ? 3 : 1;
    for (int first = 0; first < stride; first += strip) {
        VECTOR sums[3][2][SL_MAX_BASIS / WIDTH];
        UNROLL for (int c = 0; c < chains; c++) UNROLL for (int f = 0; f < fields; f++)
            UNROLL for (int i = 0; i < strip; i += WIDTH) {
            sums[c][f][i / WIDTH] = (VECTOR){0};
            if (keep && c == chains - 1)
                sums[c][f][i / WIDTH] = READ(x + f * stride + first + i);
        }
        UNROLL_FEW for (int n = 0; n < size; n += chains)
            UNROLL for (int c = 0; c < chains; c++)
                UNROLL for (int i = 0; i < strip; i += WIDTH) if (n + c < size) {
            const VECTOR entries = NAMED(entries)(block + n * stride + first, c * stride + i, AHEAD);
            UNROLL for (int f = 0; f < fields; f++) sums[c][f][i / WIDTH] -=
                y[f * stride + n + c] * entries;
        }
        UNROLL for (int f = 0; f < fields; f++) UNROLL for (int i = 0; i < strip; i += WIDTH) {
            UNROLL for (int c = 1; c < chains; c++) sums[0][f][i / WIDTH] += sums[c][f][i / WIDTH];
            AT(x + f * stride + first + i) = sums[0][f][i / WIDTH];
        }
    }
}

/* y = keep y - sum of B_b x[rows[b]], for WIDTH functions at a time. */
INLINE void NAMED(gather)(int size, int fields, const REAL *blocks, int count, const int *rows,
                          const REAL *x, bool keep, REAL *y) {
    const int stride = sl_padded(size);
    for (int first = stride - WIDTH; first >= 0; first -= WIDTH) {
        VECTOR sums[2][WIDTH];
        UNROLL for (int f = 0; f < fields; f++) UNROLL for (int n = 0; n < WIDTH; n++) sums[f][n] =
            (VECTOR){0};
        for (ptrdiff_t b = count - 1; b >= 0; b--) {
            const REAL *row = x + (ptrdiff_t)rows[b] * fields * stride,
                       *block = blocks + (b * size + first) * stride;
            UNROLL for (int i = stride - WIDTH; i >= 0; i -= WIDTH)
                UNROLL for (int n = WIDTH - 1; n >= 0; n--) if (first + n < size) {
                const VECTOR entries = NAMED(entries)(block, n * stride + i, -AHEAD);
                UNROLL for (int f = 0; f < fields; f++) sums[f][n] +=
                    entries * READ(row + f * stride + i);
            }
        }
        UNROLL for (int f = 0; f < fields; f++) {
            VECTOR result = -SUM_EACH(sums[f]);
            if (keep)
                result += READ(y + f * stride + first);
            AT(y + f * stride + first) = result;
        }
    }
}

INLINE void NAMED(forward)(int size, int fields, const sl_sweep *w, int count, const int *columns) {
    const ptrdiff_t stride = sl_padded(size), row = fields * stride;
    const double scale = w->scale;
    REAL *work = w->work;
    for (const int *j = columns; j < columns + count; j++) {
        const REAL *block = (const REAL *)w->blocks + w->first[*j] * (size_t)(size * stride);
        const int *slots = w->slots + w->first[*j];
        _Alignas(64) REAL right[2 * SL_MAX_BASIS];
        REAL *y = work + *j * row;
        if (j + COLUMNS_AHEAD < columns + count)
            NAMED(ask_for)(size, fields, w, w->moments, j[COLUMNS_AHEAD]);
        UNROLL for (int f = 0; f < fields; f++) {
            const double *moments = w->moments + f * w->apart + w->triangle[*j] * stride;
#pragma omp simd
            for (ptrdiff_t n = 0; n < stride; n++)
                right[f * stride + n] = y[f * stride + n] + (REAL)(scale * moments[n]);
        }
        NAMED(scatter)(size, fields, block, right, false, y);
        for (int b = 1, length = w->length[*j]; b < length; b++)
            NAMED(scatter)(size, fields, block + b * size * stride, y, true, work + slots[b] * row);
    }
}

INLINE void NAMED(backward)(int size, int fields, const sl_sweep *w, int count,
                            const int *columns) {
    const ptrdiff_t stride = sl_padded(size), row = fields * stride;
    const double scale = 1 / w->scale;
    REAL *work = w->work;
    for (int i = count - 1; i >= 0; i--) {
        const int j = columns[i];
        const REAL *block = (const REAL *)w->blocks + w->first[j] * (size_t)(size * stride);
        _Alignas(64) REAL left[2 * SL_MAX_BASIS];
        REAL *y = work + j * row;
        if (i >= COLUMNS_AHEAD)
            NAMED(ask_for)(size, fields, w, w->x, columns[i - COLUMNS_AHEAD]);
        NAMED(gather)(size, fields, block + size * stride, w->length[j] - 1,
                      w->rows + w->first[j] + 1, work, true, y);
        memcpy(left, y, (size_t)row * sizeof *y);
        NAMED(gather)(size, fields, block, 1, &(int){0}, left, false, y);
        UNROLL for (int f = 0; f < fields; f++) {
            double *x = w->x + f * w->apart + w->triangle[j] * stride;
#pragma omp simd
            for (ptrdiff_t n = 0; n < stride; n++)
                x[n] = scale * y[f * stride + n];
        }
    }
}

INLINE void NAMED(sweep)(int size, const sl_sweep *w, bool forward, int count, const int *columns) {
    UNROLL for (int fields = 1; fields <= 2; fields++) if (fields == w->fields) {
        if (forward)
            NAMED(forward)(size, fields, w, count, columns);
        else
            NAMED(backward)(size, fields, w, count, columns);
    }
}

#undef AT
#undef READ
#undef REAL
#undef VECTOR
#undef WIDTH
#undef SUM_EACH
#undef NAMED
