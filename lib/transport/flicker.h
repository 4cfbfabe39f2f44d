/* Stills the feet that would keep a flow from settling.
 *
 * The velocity jumps at edges, and so does a foot that crosses one. The flow may answer by sending
 * it back, step after step. So no foot may move much further from its last place than the others of
 * its triangle do. That is for a run that seeks only the steady state. */
#ifndef SL_TRANSPORT_FLICKER_H
#define SL_TRANSPORT_FLICKER_H

#include "transport/transport.h"

typedef struct {
    sl_vec *paths; /* of the last step */
    double step;
} sl_flicker_guard;

void sl_still_flicker(sl_flicker_guard *guard, const sl_transport *transport, double step,
                      sl_vec *paths);

#endif
