#include "case/data.h"

#include "base/file.h"
#include "base/limits.h"
#include "base/table.h"
#include "base/text.h"

#include <string.h>

/* The last point that is not past the argument, or -1. */
static int row_before(const sl_data *data, double argument) {
    int low = -1, high = data->count;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(data->points[middle].x <= argument ? &low : &high) = middle;
    }
    return low;
}

/* The value and the slope. */
static sl_vec interpolate(const sl_data *data, double argument) {
    const int row = row_before(data, argument);
    if (row < 0 || row == data->count - 1)
        return (sl_vec){isnan(argument) ? argument : data->points[row < 0 ? 0 : row].y, 0};
    const sl_vec from = data->points[row], span = sl_sub(data->points[row + 1], from);
    const double s = (argument - from.x) / span.x,
                 early = data->slopes ? data->slopes[row] * span.x - span.y : 0,
                 late = data->slopes ? data->slopes[row + 1] * span.x - span.y : 0;
    return (sl_vec){from.y + s * span.y + s * (1 - s) * ((1 - s) * early - s * late),
                    (span.y + (1 - s) * (1 - 3 * s) * early - s * (2 - 3 * s) * late) / span.x};
}

double sl_data_at(const sl_data *data, double argument) {
    return interpolate(data, argument).x;
}

double sl_data_slope(const sl_data *data, double argument) {
    return interpolate(data, argument).y;
}

sl_range sl_data_range(const sl_data *data, sl_range arguments) {
    sl_range range = sl_range_with(sl_range_with(SL_EMPTY_RANGE, sl_data_at(data, arguments.low)),
                                   sl_data_at(data, arguments.high));
    for (int i = row_before(data, arguments.low) + 1;
         i < data->count && data->points[i].x <= arguments.high; i++)
        range = sl_range_with(range, data->points[i].y);
    return range;
}

/* The weighted harmonic mean of Fritsch and Butland (1984). A jump is like an end. */
static double slope_at(const sl_data *data, int i) {
    const sl_vec *point = &data->points[i];
    sl_vec before = sl_sub(*point, point[-(i > 0)]),
           after = sl_sub(point[i + 1 < data->count], *point);
    before = before.x > 0 ? before : after;
    after = after.x > 0 ? after : before;
    if (before.x == 0 || before.y * after.y <= 0)
        return 0;
    return 3 * (before.x + after.x) /
           ((2 * after.x + before.x) * before.x / before.y +
            (after.x + 2 * before.x) * after.x / after.y);
}

#define DISORDER "the argument %g is out of order, or repeated more than the once that makes a jump"

/* The first point that does not go on in the direction of those before it, or 0. */
static int out_of_order(int count, const sl_vec *points) {
    double direction = 0;
    for (int i = 1; i < count; i++) {
        const double step = points[i].x - points[i - 1].x;
        if (step * direction < 0 || (step == 0 && i > 1 && points[i].x == points[i - 2].x))
            return i;
        direction = step == 0 ? direction : copysign(1, step);
    }
    return 0;
}

static bool read_pair(char *text, sl_vec *point) {
    text = sl_text_trim(text);
    char *second = text + strcspn(text, " \t");
    if (*second)
        *second++ = '\0';
    return sl_text_number(text, &point->x) && sl_text_number(sl_text_trim(second), &point->y) &&
           isfinite(point->x) && isfinite(point->y);
}

bool sl_data_parse(sl_pool *pool, const char *text, bool cubic, sl_data *data, sl_error *error) {
    char *rest = sl_pool_format(pool, "%s", text);
    size_t most = 1;
    for (const char *c = text; *c; c++)
        most += *c == ',';
    data->points = sl_new(pool, sl_vec, most);
    data->slopes = cubic ? sl_new(pool, double, most) : NULL;
    if (!sl_pool_ok(pool, error))
        return false;
    for (data->count = 0; rest; data->count++)
        if (!read_pair(strsep(&rest, ","), &data->points[data->count]))
            return sl_fail(error, "pair %d is not two numbers; write them as in 0 1.5, 2 3.5",
                           data->count + 1);
    if (data->count < 2)
        return sl_fail(error, "it takes at least two pairs");
    const int wrong = out_of_order(data->count, data->points);
    if (wrong)
        return sl_fail(error, DISORDER, data->points[wrong].x);
    const bool falls = data->points[data->count - 1].x < data->points[0].x;
    for (int i = 0, j = data->count - 1; falls && i < j; i++, j--) {
        const sl_vec first = data->points[i];
        data->points[i] = data->points[j];
        data->points[j] = first;
    }
    for (int i = 0; data->slopes && i < data->count; i++)
        data->slopes[i] = slope_at(data, i);
    return true;
}

static bool choose_columns(const sl_table *table, const char *columns, int chosen[2],
                           sl_error *error) {
    if (!columns)
        return table->columns == 2 ||
               sl_fail(error,
                       "%s: it has %d columns; name two of them, as in columns = time, speed",
                       table->label, table->columns);
    char *second = sl_pool_format(table->pool, "%s", columns), *first = strsep(&second, ",");
    if (!second)
        return sl_fail(error, "'columns' takes two names with a comma between");
    return sl_table_column(table, sl_text_trim(first), &chosen[0], error) &&
           sl_table_column(table, sl_text_trim(second), &chosen[1], error);
}

const char *sl_data_text(sl_pool *pool, const char *path, const char *columns, sl_error *error) {
    enum { PAIR = 54 }; /* letters */
    sl_table table = {.pool = pool, .label = path};
    char *content = sl_file_read_text(pool, path, SL_MAX_TABLE_BYTES, error);
    int chosen[2] = {0, 1};
    if (!content ||
        !sl_table_parse(&table, content, (const char *[]){"argument", "value", NULL}, error) ||
        !choose_columns(&table, columns, chosen, error))
        return NULL;
    const size_t rows = sl_table_rows(&table);
    if (rows < 2 || rows > SL_MAX_DATA_ROWS)
        return sl_fail(error, "%s: it has %zu rows, and must have from 2 to %d", path, rows,
                       SL_MAX_DATA_ROWS)
                   ? ""
                   : NULL;
    char *text = sl_new(pool, char, PAIR *rows), *end = text;
    sl_vec *points = sl_new(pool, sl_vec, rows);
    if (!sl_pool_ok(pool, error))
        return NULL;
    for (size_t i = 0; i < rows; i++) {
        if (!sl_table_number(&table, i, chosen[0], &points[i].x, error) ||
            !sl_table_number(&table, i, chosen[1], &points[i].y, error) ||
            !(isfinite(points[i].x + points[i].y) ||
              sl_fail(error, "%s:%d: a number is missing or not finite", path, table.lines[i])))
            return NULL;
        end += snprintf(end, PAIR, "%s%.15g %.15g", i ? ", " : "", points[i].x, points[i].y);
    }
    const int wrong = out_of_order((int)rows, points);
    return !wrong || sl_fail(error, "%s:%d: " DISORDER, path, table.lines[wrong], points[wrong].x)
               ? text
               : NULL;
}
