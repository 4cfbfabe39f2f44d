#include "case/data.h"

#include "base/file.h"
#include "base/limits.h"
#include "base/table.h"
#include "base/text.h"

#include <string.h>

double sl_data_at(const sl_data *data, double argument) {
    const sl_vec *points = data->points;
    int low = 0, high = data->count - 1;
    if (!(argument > points[low].x && argument < points[high].x))
        return isnan(argument) ? argument : points[argument > points[low].x ? high : low].y;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        *(points[middle].x <= argument ? &low : &high) = middle;
    }
    const sl_vec span = sl_sub(points[high], points[low]);
    const double s = (argument - points[low].x) / span.x, line = points[low].y + s * span.y;
    return !data->slopes ? line
                         : line + s * (1 - s) *
                                      ((1 - s) * (data->slopes[low] * span.x - span.y) -
                                       s * (data->slopes[high] * span.x - span.y));
}

/* The weighted harmonic mean of Fritsch and Butland (1984). */
static double slope_at(const sl_data *data, int i) {
    const sl_vec before = sl_sub(data->points[i ? i : 1], data->points[i ? i - 1 : 0]),
                 after =
                     i + 1 < data->count ? sl_sub(data->points[i + 1], data->points[i]) : before;
    if (before.y * after.y <= 0)
        return 0;
    return 3 * (before.x + after.x) /
           ((2 * after.x + before.x) * before.x / before.y +
            (after.x + 2 * before.x) * after.x / after.y);
}

/* The first point that does not go on in the direction of the first two, or 0. */
static int out_of_order(int count, const sl_vec *points) {
    for (int i = 1; i < count; i++)
        if (points[i].x == points[i - 1].x ||
            (points[i].x > points[i - 1].x) != (points[1].x > points[0].x))
            return i;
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
        return sl_fail(error, "the argument %g is repeated or out of order", data->points[wrong].x);
    const bool falls = data->points[1].x < data->points[0].x;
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
    return !wrong || sl_fail(error, "%s:%d: the argument %g is repeated or out of order", path,
                             table.lines[wrong], points[wrong].x)
               ? text
               : NULL;
}
