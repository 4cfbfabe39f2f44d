/* The data of one panel of a picture of a mesh or a field. */
#ifndef SL_PLOT_PANEL_H
#define SL_PLOT_PANEL_H

#include "analysis/derived.h"

/* The part of the plane that is shown, cut into pixels. */
typedef struct {
    sl_box box;
    int columns, rows;
} sl_canvas;

typedef struct {
    sl_result *document;
    sl_derived derived; /* if it has a field */
    bool has_field;
    int snapshot;
    double *pixels; /* [row][column]: the polynomial at each; NAN outside the mesh */
    double *stream; /* likewise, if streamlines are drawn */
    int *solids;    /* [triangle] 1 + its place among the case's, or 0; NULL without a field */
    int arrow_count;
    sl_vec *arrow_places, *arrow_velocities;
    double arrow_spacing;
} sl_panel;

bool sl_panel_sample(sl_panel *panel, const sl_canvas *canvas, bool arrows, bool streamlines,
                     sl_error *error);

/* Each writes the rows of a gnuplot data block. Lines are rows of x, y, dx, dy. */
void sl_panel_put_pixels(const sl_panel *panel, const sl_canvas *canvas, FILE *stream);
void sl_panel_put_contours(const double *pixels, const sl_canvas *canvas, const double range[2],
                           int count, FILE *stream);
/* With `marks`, only beside the pixels that have this one. */
void sl_put_contour(const double *pixels, const sl_canvas *canvas, double level, const int *marks,
                    int mark, FILE *stream);
void sl_panel_put_arrows(const sl_panel *panel, double greatest_speed, FILE *stream);

typedef enum { SL_OUTLINE, SL_MAIN_GRID, SL_DUAL_GRID } sl_mesh_lines;
void sl_panel_put_mesh(const sl_panel *panel, sl_mesh_lines which, FILE *stream);

#endif
