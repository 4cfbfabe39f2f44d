/* A state as a checkpoint: one array of fields, and named numbers. */
#ifndef SL_RUN_CHECKPOINT_H
#define SL_RUN_CHECKPOINT_H

#include "io/store.h"
#include "time/state.h"

/* `snapshots` counts those that had been stored by then. */
void sl_store_checkpoint(sl_document *document, const sl_space *space, const sl_case *spec,
                         const sl_state *state, int snapshots);
bool sl_load_checkpoint(sl_document *document, const sl_space *space, const sl_case *spec,
                        sl_state *state, int *snapshots);

#endif
