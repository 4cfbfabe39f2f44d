/* The sections of a case that may use its fields: sources, boundaries and probes. */
#ifndef SL_CASE_SECTIONS_H
#define SL_CASE_SECTIONS_H

#include "case/case.h"
#include "case/values.h"

void sl_read_sources(sl_values *in, sl_case *c);
void sl_read_named_sections(sl_values *in, sl_case *c);

void sl_read_average(sl_values *in, sl_case *c);

#endif
