#include "plot/eddies.h"

#include <string.h>

#define FAINTEST 1e-7 /* of the spacing: a shallower eddy is rounding */
enum { LEAST_PIXELS = 150, HALVINGS = 6, LINES = 3 };

typedef struct {
    const double *pixels;
    const sl_canvas *canvas;
    int *marks, *queue, mark;
    int centre;
    double sign; /* of the rise from it */
} basin;

/* Marks what lies round the centre, within this depth. Returns its count of pixels; or 0 if it is
 * not closed, or holds a deeper one. */
static int flood(basin *b, double depth) {
    const int columns = b->canvas->columns;
    int count = 1;
    b->queue[0] = b->centre;
    b->marks[b->centre] = ++b->mark;
    for (int next = 0; next < count; next++) {
        const int at = b->queue[next], row = at / columns, column = at % columns;
        if (row == 0 || column == 0 || row == b->canvas->rows - 1 || column == columns - 1)
            return 0;
        for (int k = 0; k < 9; k++) {
            const int other = at + (k / 3 - 1) * columns + k % 3 - 1;
            const double rise = b->sign * (b->pixels[other] - b->pixels[b->centre]);
            if (!(rise >= 0) || (rise == 0 && other < b->centre))
                return 0;
            if (rise < depth && b->marks[other] != b->mark) {
                b->marks[other] = b->mark;
                b->queue[count++] = other;
            }
        }
    }
    return count;
}

static void put_eddy(basin *b, double spacing, FILE *stream) {
    sl_range depth = {0, FAINTEST * spacing};
    while (depth.low < 2 * spacing && flood(b, depth.high))
        depth = (sl_range){depth.high, 2 * depth.high};
    if (depth.low == 0 || depth.low >= 2 * spacing)
        return;
    for (int i = 0; i < HALVINGS; i++) {
        const double middle = (depth.low + depth.high) / 2;
        *(flood(b, middle) ? &depth.low : &depth.high) = middle;
    }
    if (depth.low >= 2 * spacing || flood(b, depth.low) < LEAST_PIXELS)
        return;
    for (int i = 1; i <= LINES; i++)
        sl_put_contour(b->pixels, b->canvas,
                       b->pixels[b->centre] + b->sign * depth.low * pow(i / (LINES + 0.1), 1.5),
                       b->marks, b->mark, stream);
}

void sl_put_weak_eddies(const double *pixels, const sl_canvas *canvas, double spacing, int *work,
                        FILE *stream) {
    const int count = canvas->columns * canvas->rows;
    basin b = {.pixels = pixels, .canvas = canvas, .marks = work, .queue = work + count};
    memset(work, 0, (size_t)count * sizeof *work);
    for (int i = 0; spacing > 0 && i < 2 * count; i++) {
        b.centre = i / 2;
        b.sign = i % 2 ? 1 : -1;
        put_eddy(&b, spacing, stream);
    }
}
