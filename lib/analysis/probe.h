/* The tables of sl-probe. Each function adds the columns, and rows for some snapshots. */
#ifndef SL_ANALYSIS_PROBE_H
#define SL_ANALYSIS_PROBE_H

#include "base/table.h"
#include "io/result.h"
#include "space/region.h"

typedef struct {
    size_t count;
    sl_vec *points;
    const char *label; /* of the file that lists them; */
    const int *lines;  /* or NULL for a line, where points outside the mesh give nan */
} sl_point_list;

bool sl_points_read(sl_pool *pool, char *text, const char *label, sl_point_list *list,
                    sl_error *error);
bool sl_points_on_line(sl_pool *pool, const double ends[4], int count, sl_point_list *list,
                       sl_error *error);

/* Row by row over a box. */
bool sl_points_on_grid(sl_pool *pool, sl_box box, int columns, int rows, sl_point_list *list,
                       sl_error *error);

typedef struct {
    sl_result *run;
    int first, count; /* snapshots */
    sl_table *table;
    const char *const
        *values;   /* further columns at points, each FORMULA or NAME=FORMULA; ends with NULL */
    sl_vec centre; /* of a torque */
    sl_region_name region; /* of all but points */
} sl_probing;

/* With `exact`, the case's exact solution stands beside each field that has one. */
bool sl_probe_points(const sl_probing *probing, const sl_point_list *list, bool exact,
                     sl_error *error);
bool sl_probe_fluxes(const sl_probing *probing, sl_error *error);
bool sl_probe_wall(const sl_probing *probing, sl_error *error);
/* Each is FORMULA or NAME=FORMULA. The list ends with NULL. */
bool sl_probe_integrals(const sl_probing *probing, const char *const *integrals, sl_error *error);

#endif
