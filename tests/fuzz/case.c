#include "case/case.h"
#include "base/text.h"

#include <stdint.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *const none[] = {NULL};
    sl_pool pool = {0};
    sl_error error = {0};
    char *text = sl_text_decode(&pool, (const char *)data, size, &error);
    const sl_case *spec = text ? sl_case_parse(&pool, text, "fuzz", none, &error) : NULL;
    if (spec) { /* what a document stores must read back as the same case */
        const sl_case *stored =
            sl_case_parse(&pool, sl_ini_text(&spec->ini, &error), "stored", none, &error);
        if (!stored || !sl_case_check_resume(stored, spec, &error))
            abort();
    }
    sl_pool_destroy(&pool);
    return 0;
}
