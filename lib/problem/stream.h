/* The stream function, with u = d/dy and v = -d/dx of it: the best fit, by one Poisson solve on the
 * mesh with its periodic edges cut. It is zero at the lowest boundary side. */
#ifndef SL_PROBLEM_STREAM_H
#define SL_PROBLEM_STREAM_H

#include "space/space.h"

typedef struct sl_stream sl_stream;

sl_stream *sl_stream_create(sl_pool *pool, const sl_space *space, sl_error *error);
/* A field, which lasts until the next call; or NULL. */
const double *sl_stream_of(sl_stream *stream, const double *velocity, sl_error *error);

#endif
