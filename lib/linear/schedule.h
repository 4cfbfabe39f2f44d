/* Which thread takes which segment of the elimination tree, and in what order.
 *
 * The segments with the most work between them and the root go first. Each stays with the thread
 * that has its triangles in its cache, unless another would end the pass sooner. A thread waits
 * only for the segments that its next one needs. */
#ifndef SL_LINEAR_SCHEDULE_H
#define SL_LINEAR_SCHEDULE_H

#include "linear/elimination.h"

enum { SL_MOST_SHARES = 64 }; /* the tree has no work for more threads */

typedef struct sl_schedule sl_schedule;
typedef void sl_segment_task(void *context, int segment);

sl_schedule *sl_schedule_create(sl_pool *pool, const sl_elimination *plan);

/* Shares the segments out, by the sum of cost(context, j) over the columns of each, in blocks. */
void sl_schedule_balance(sl_schedule *schedule, double (*cost)(const void *context, int column),
                         const void *context);

/* The segments of one share are taken by one thread. */
int sl_schedule_share(const sl_schedule *schedule, int segment);

/* Calls `up` on each segment after its children, and then `down`, if given, after its parent. */
void sl_schedule_run(sl_schedule *schedule, sl_segment_task *up, sl_segment_task *down,
                     void *context);

#endif
