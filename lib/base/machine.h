/* What the machine offers: memory, threads and a clock. */
#ifndef SL_BASE_MACHINE_H
#define SL_BASE_MACHINE_H

#include "base/error.h"

#include <stddef.h>

/* The least of physical memory, the control group's limit and the address space, in bytes. */
double sl_memory_limit(void);
/* Refuses `bytes` past that limit. `what` is the subject of the message. */
bool sl_memory_check(double bytes, const char *what, sl_error *error);
/* Whether the address space has room for so much more. */
bool sl_memory_is_free(size_t bytes);
/* Puts the start of the heap on huge pages, where it can. Page faults are otherwise a third of a
 * short run. Call it first. */
void sl_memory_prepare(void);
/* The most memory that this process has held, in bytes. */
double sl_memory_peak(void);

int sl_thread_count(void);
/* Takes `wanted` threads, or with 0 as many as pay for so many unknowns. */
void sl_threads_choose(int wanted, double unknowns);
double sl_wall_seconds(void);

/* The greatest count in these variables of the environment, or 1. The list ends with NULL. */
int sl_launcher_count(const char *const *names);

#endif
