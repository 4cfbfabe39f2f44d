#include "analysis/probe.h"
#include "base/text.h"

#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    sl_pool pool = {0};
    sl_error error = {0};
    sl_point_list points;
    sl_table table = {.pool = &pool, .label = "fuzz"};
    char *text = sl_text_decode(&pool, (const char *)data, size, &error);
    if (text)
        sl_points_read(&pool, sl_pool_format(&pool, "%s", text), "fuzz", &points, &error);
    FILE *nowhere =
        text && sl_table_parse(&table, text, NULL, &error) ? fopen("/dev/null", "w") : NULL;
    if (nowhere) {
        sl_table_write(&table, (sl_table_format)(size % (SL_ALIGNED + 1)), nowhere);
        fclose(nowhere);
    }
    sl_pool_destroy(&pool);
    return 0;
}
