/* Runs a case on better and better meshes, until each of its figures is known well enough. */
#ifndef SL_ADAPT_LADDER_H
#define SL_ADAPT_LADDER_H

#include "adapt/rung.h"
#include "base/table.h"

enum { SL_MAX_RUNGS = 16 };

/* One of the case's, or without any, an unknown. The value of that is its spread, and its change
 * the root mean square of the difference. */
typedef struct {
    const char *name;
    double enough; /* an error that will do whatever the value */
    double value, error;
    int count, rises; /* of the changes, and of those with a higher degree */
    double changes[SL_MAX_RUNGS];
} sl_tracked;

typedef struct {
    sl_ladder_setup setup;
    double error; /* relative */
    int count;
    sl_tracked *figures;
    sl_table rungs;   /* a row for each figure of each */
    const char *best; /* the last run that has finished, or NULL */
    bool may_go_on;   /* from the runs in the folder, which should stay */
} sl_ladder;

/* Takes the first two members. If it fails, the others hold what was found. */
bool sl_ladder_climb(sl_pool *pool, sl_ladder *ladder, sl_error *error);

#endif
