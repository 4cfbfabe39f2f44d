/* Reads the viscosity and the diffusivities, which may vary, and the solids. */
#ifndef SL_CASE_MATERIALS_H
#define SL_CASE_MATERIALS_H

#include "case/case.h"
#include "case/values.h"

/* From the present section. */
void sl_read_diffusivity(sl_values *in, const char *key, sl_unknown *unknown);

void sl_read_solids(sl_values *in, sl_case *c);

/* Chooses the transport that they need, and refuses another. */
void sl_check_materials(sl_values *in, sl_case *c);

#endif
