/* Finds the eddies that are too weak for evenly spaced streamlines. */
#ifndef SL_PLOT_EDDIES_H
#define SL_PLOT_EDDIES_H

#include "plot/panel.h"

/* Writes a few closed streamlines in each eddy that spans less than two such spacings. `work` has
 * room for two numbers for each pixel. */
void sl_put_weak_eddies(const double *pixels, const sl_canvas *canvas, double spacing, int *work,
                        FILE *stream);

#endif
