/* A measured profile or time series as a function. Beyond its ends it keeps their values. */
#ifndef SL_CASE_DATA_H
#define SL_CASE_DATA_H

#include "base/pool.h"
#include "base/vector.h"

typedef struct {
    const char *name;
    int count;
    sl_vec *points; /* by rising argument; one that is repeated is a jump */
    double *slopes; /* at the points, for a cubic; or NULL for straight lines */
} sl_data;

double sl_data_at(const sl_data *data, double argument);
double sl_data_slope(const sl_data *data, double argument);
/* Of all its values between two arguments. */
sl_range sl_data_range(const sl_data *data, sl_range arguments);

/* From "s f, s f, ...", in rising or falling order. The cubic never leaves the range of its two
 * points. */
bool sl_data_parse(sl_pool *pool, const char *text, bool cubic, sl_data *data, sl_error *error);
/* That text, from a user's table. `columns` names two, with a comma between; it may be NULL if
 * there are no more. */
const char *sl_data_text(sl_pool *pool, const char *path, const char *columns, sl_error *error);

#endif
