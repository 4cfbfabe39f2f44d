/* Vector kernels of the sweeps through a factor. They are bound by memory, so each reads it once
 * for both fields, in one direction only, and asks ahead. */
#ifndef SL_KERNEL_VECTOR_SWEEPS_H
#define SL_KERNEL_VECTOR_SWEEPS_H

#include "kernel/lanes.h"

enum { AHEAD = 2048 }; /* bytes */

/* What is constant in each form of a kernel. */
typedef struct {
    int stride, fields;
    bool single;
} sweep_form;

INLINE lanes load_entries(sweep_form form, const void *blocks, ptrdiff_t at, int i, int ahead) {
    const ptrdiff_t bytes = form.single ? 4 : 8;
    if (i * bytes % 64 == 0)
        __builtin_prefetch((const char *)blocks + (at + i) * bytes + ahead);
    return form.single ? load_floats((const float *)blocks + at + i)
                       : load((const double *)blocks + at + i);
}

/* In strips that fit the registers. */
INLINE void scatter_as(sweep_form form, const sl_block_column *column, const double *restrict y,
                       double *restrict x) {
    const int size = sl_basis_count(column->degree), stride = form.stride,
              strip = form.fields * stride > 12 * LANES ? stride / 2 : stride;
    const void *blocks = column->blocks;
    for (ptrdiff_t b = 0; b < column->count; b++)
        for (int first = 0; first < stride; first += strip) {
            double *row = x + (ptrdiff_t)column->rows[b] * form.fields * stride + first;
            lanes sums[2][SL_MAX_BASIS / LANES];
            UNROLL for (int f = 0; f < form.fields; f++)
                UNROLL for (int i = 0; i < strip; i += LANES) sums[f][i / LANES] =
                    load(row + f * stride + i);
            for (int n = 0; n < size; n++)
                UNROLL for (int i = 0; i < strip; i += LANES) {
                    const lanes entries =
                        load_entries(form, blocks, (b * size + n) * stride + first, i, AHEAD);
                    UNROLL for (int f = 0; f < form.fields; f++) sums[f][i / LANES] -=
                        y[f * stride + n] * entries;
                }
            UNROLL for (int f = 0; f < form.fields; f++)
                UNROLL for (int i = 0; i < strip; i += LANES)
                    store(row + f * stride + i, sums[f][i / LANES]);
        }
}

INLINE void gather_as(sweep_form form, const sl_block_column *column, const double *restrict x,
                      double *restrict y) {
    const int size = sl_basis_count(column->degree), stride = form.stride;
    const void *blocks = column->blocks;
    _Alignas(64) lanes sums[2][SL_MAX_BASIS];
    UNROLL for (int f = 0; f < form.fields; f++) UNROLL for (int n = 0; n < stride; n++)
        sums[f][n] = (lanes){0};
    for (ptrdiff_t b = column->count - 1; b >= 0; b--) {
        const double *row = x + (ptrdiff_t)column->rows[b] * form.fields * stride;
        for (int n = size - 1; n >= 0; n--) {
            lanes sum[2] = {sums[0][n], sums[form.fields - 1][n]};
            UNROLL for (int i = stride - LANES; i >= 0; i -= LANES) {
                const lanes entries =
                    load_entries(form, blocks, (b * size + n) * stride, i, -AHEAD);
                UNROLL for (int f = 0; f < form.fields; f++) sum[f] +=
                    entries * load(row + f * stride + i);
            }
            UNROLL for (int f = 0; f < form.fields; f++) sums[f][n] = sum[f];
        }
    }
    UNROLL for (int f = 0; f < form.fields; f++) UNROLL for (int n = 0; n < stride; n += LANES)
        store(y + f * stride + n, load(y + f * stride + n) - sum_each(sums[f] + n));
}

INLINE void sweep_as(sweep_form form, bool forward, const sl_block_column *column,
                     const double *from, double *to) {
    if (forward)
        scatter_as(form, column, from, to);
    else
        gather_as(form, column, from, to);
}

INLINE void sweep_of(int degree, bool forward, const sl_block_column *column, const double *from,
                     double *to) {
    const int stride = sl_padded(sl_basis_count(degree));
    if (column->single && column->fields == 1)
        sweep_as((sweep_form){stride, 1, true}, forward, column, from, to);
    else if (column->single)
        sweep_as((sweep_form){stride, 2, true}, forward, column, from, to);
    else if (column->fields == 1)
        sweep_as((sweep_form){stride, 1, false}, forward, column, from, to);
    else
        sweep_as((sweep_form){stride, 2, false}, forward, column, from, to);
}

static void scatter(const sl_block_column *column, const double *y, double *x) {
    BY_DEGREE(sweep_of, column->degree, true, column, y, x);
}

static void gather(const sl_block_column *column, const double *x, double *y) {
    BY_DEGREE(sweep_of, column->degree, false, column, x, y);
}

#endif
