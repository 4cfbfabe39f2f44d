/* One run of a ladder, made by the other tools in the ladder's folder. */
#ifndef SL_ADAPT_RUNG_H
#define SL_ADAPT_RUNG_H

#include "io/result.h"

/* What the rungs share. Lists end with NULL. */
typedef struct {
    const sl_case *spec;
    const char *case_path, *geometry;
    const char *const *settings, *const *parameters; /* of the case, and of a .geo file */
    const char *const *runner;                       /* the words that start sl-run */
    const char *const *settler;                      /* likewise sl-steady */
    const char *tools, *folder;                      /* the first ends in a slash, or is empty */
    double deadline;                                 /* by sl_wall_seconds */
} sl_ladder_setup;

typedef struct {
    int index, degree;
    double accuracy;
    double mesh_error, growth; /* of sl-adapt, and the least of the count of triangles */
    double pause;   /* a run that gets so far is not at rest, and the case has time left */
    bool is_steady; /* it has ended at a steady state, from which Newton's method can go on */
    const char *path;
    sl_result *run;      /* which is unfinished after a failure */
    const char *failure; /* or NULL */
    const char *log;
} sl_rung;

/* Each rung has a better mesh and a smaller step than the last, and most a higher degree. */
sl_rung sl_rung_plan(int index);

/* Goes on from what the folder holds. A run that fails after its start is no error. */
bool sl_rung_climb(sl_pool *pool, const sl_ladder_setup *setup, const sl_rung *below, sl_rung *rung,
                   sl_error *error);

#endif
