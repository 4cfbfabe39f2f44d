/* How far a field jumps across the edges, which tells how well the mesh resolves it. */
#ifndef SL_SPACE_JUMPS_H
#define SL_SPACE_JUMPS_H

#include "space/space.h"

typedef struct {
    const sl_space *space;
    sl_matrix to_traces;
    double *traces;
} sl_jump_meter;

sl_jump_meter sl_jump_meter_create(sl_pool *pool, const sl_space *space);

/* squares[t] = the mean over triangle t's sides of the square of the jump, summed over the fields.
 */
void sl_measure_jumps(const sl_jump_meter *meter, const int *across, int fields, const double *x,
                      double *squares);

#endif
