/* Warnings about cases that are valid, but seldom what is meant. */
#ifndef SL_MONITOR_ADVICE_H
#define SL_MONITOR_ADVICE_H

#include "problem/problem.h"

/* The boundary must have its values. */
void sl_advise(const sl_problem *problem, const sl_error *error);

#endif
