/* An order of elimination for a small mesh: always the triangle that adds the fewest blocks next.
 * It fills less than CHOLMOD's orders, but its cost grows with the square of the mesh. */
#ifndef SL_LINEAR_LEAST_FILL_H
#define SL_LINEAR_LEAST_FILL_H

#include "linear/elimination.h"

/* Fills the plan's triangle, column, start and rows. */
bool sl_order_by_least_fill(sl_pool *pool, const sl_mesh *mesh, sl_elimination *plan,
                            sl_error *error);

#endif
