/* Keeps the threads at hand for a whole run.
 *
 * A step has some two hundred parallel regions, and GCC's OpenMP makes system calls at each region
 * and barrier, even on one thread. On a small mesh that costs more than a second thread gains. So
 * where the linker can, it sends those two calls here: a lone thread just runs the body, and a team
 * waits by spinning. Elsewhere OpenMP works as it is. */
#ifndef SL_BASE_TEAM_H
#define SL_BASE_TEAM_H

#include <stdatomic.h>

/* Until a counter, which may wrap around, has reached a value. */
void sl_wait_for(atomic_uint *counter, unsigned value);

/* Calls work(context) on this thread, while the others wait for its parallel regions. */
void sl_with_team(void (*work)(void *), void *context);

#endif
