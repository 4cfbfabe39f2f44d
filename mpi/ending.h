/* How the ranks end.
 *
 * Most errors are agreed on where they arise, and all the ranks come here with the same one. The
 * rest, such as want of memory, leave the others waiting in some exchange. So a rank that has
 * failed tells all the others by a channel of its own, and if they do not come, the first of those
 * that have failed reports and aborts the run. The last checkpoint on disk is whole either way. */
#ifndef SL_MPI_ENDING_H
#define SL_MPI_ENDING_H

#include "base/error.h"

void sl_ending_prepare(void);

/* Prints the error once. Returns only if all the ranks have come. */
void sl_ending_conclude(const sl_error *error, bool ok);

#endif
