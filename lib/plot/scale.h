/* The range of a colour scale. */
#ifndef SL_PLOT_SCALE_H
#define SL_PLOT_SCALE_H

#include "plot/panel.h"

typedef struct {
    double range[2];
    bool is_cut[2]; /* some pixels lie beyond that end */
} sl_colour_scale;

bool sl_panels_share_scale(const sl_panel *a, const sl_panel *b);
bool sl_range_is_diverging(const double range[2]);

/* For the panels that share the scale of `own`. The `given` range may be NAN. */
bool sl_find_colour_scale(int count, const sl_panel *panels, const sl_panel *own,
                          const sl_canvas *canvas, const double given[2], sl_colour_scale *scale,
                          sl_error *error);

#endif
