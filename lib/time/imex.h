/* The paper's semi-Lagrangian IMEX Runge-Kutta step (section 4). */
#ifndef SL_TIME_IMEX_H
#define SL_TIME_IMEX_H

#include "time/measure.h"

typedef struct sl_imex sl_imex;

sl_imex *sl_imex_create(sl_pool *pool, const sl_problem *problem, const sl_transport *transport,
                        sl_error *error);
bool sl_imex_step(const sl_imex *imex, const sl_attempt *step, sl_error *error);

sl_step_trail sl_imex_trail(const sl_imex *imex);

#endif
