/* The values of options. */
#include "cli/tool.h"

#include "base/output.h"
#include "base/text.h"

#include <math.h>
#include <string.h>

const char *sl_option_text(const sl_call *call, const char *name) {
    for (int i = call->given_count - 1; i >= 0; i--)
        if (strcmp(call->given_names[i], name) == 0)
            return call->given_values[i];
    return NULL;
}

const char **sl_option_all(const sl_call *call, const char *name) {
    const char **values = sl_new(call->pool, const char *, call->given_count + 1);
    for (int i = 0, count = 0; values && i < call->given_count; i++)
        if (strcmp(call->given_names[i], name) == 0)
            values[count++] = call->given_values[i];
    return sl_pool_ok(call->pool, call->error) ? values : NULL;
}

/* As strsep at a comma, but not at one between parentheses. */
static char *next_item(char **rest) {
    char *item = *rest, *end = item;
    for (int depth = 0; *end && (*end != ',' || depth > 0); end++)
        depth += (*end == '(') - (*end == ')');
    *rest = *end ? end + 1 : NULL;
    *end = '\0';
    return item;
}

const char **sl_option_list(const sl_call *call, const char *name) {
    const char **values = sl_option_all(call, name);
    if (!values)
        return NULL;
    size_t most = 1, count = 0;
    for (int i = 0; values[i]; i++)
        most += strlen(values[i]) + 1;
    const char **items = sl_new(call->pool, const char *, most);
    for (int i = 0; items && values[i]; i++)
        for (char *rest = sl_pool_format(call->pool, "%s", values[i]); rest;)
            items[count++] = sl_text_trim(next_item(&rest));
    return sl_pool_ok(call->pool, call->error) ? items : NULL;
}

sl_call sl_option_alone(const sl_call *call, int given) {
    sl_call one = *call;
    one.given_names += given;
    one.given_values += given;
    one.given_count = 1;
    return one;
}

bool sl_option_integer(const sl_call *call, const char *name, int least, int most, int *value) {
    const char *text = sl_option_text(call, name);
    double number;
    if (!text)
        return true;
    if (!sl_text_number(text, &number) || number != floor(number) || number < least ||
        number > most)
        return sl_fail_usage(call->error, "--%s takes a whole number from %d to %d, not '%.80s'",
                             name, least, most, text);
    *value = (int)number;
    return true;
}

bool sl_option_numbers(const sl_call *call, const char *name, int count, double *values) {
    const char *text = sl_option_text(call, name);
    if (!text || sl_text_numbers(text, count, values))
        return true;
    if (count == 1)
        return sl_fail_usage(call->error, "--%s takes a number, not '%.80s'", name, text);
    return sl_fail_usage(call->error, "--%s takes %d numbers with commas between, not '%.80s'",
                         name, count, text);
}

bool sl_option_choice(const sl_call *call, const char *name, const char *const *choices,
                      int *index) {
    const char *text = sl_option_text(call, name);
    if (!text || sl_names_choose(choices, text, name, index, call->error))
        return true;
    call->error->usage = true;
    return false;
}

bool sl_call_write_table(const sl_call *call, const sl_table *table) {
    int format = SL_TSV;
    if (!sl_pool_ok(table->pool, call->error) ||
        !sl_option_choice(call, "format", sl_table_formats, &format))
        return false;
    sl_output *output = sl_output_open(call->pool, sl_option_text(call, "output"), call->error);
    if (!output)
        return false;
    sl_table_write(table, (sl_table_format)format, output->stream);
    return sl_output_commit(output, call->error);
}
