/* What every tool shares. One table of options drives parsing, help, man page and completion. */
#ifndef SL_CLI_TOOL_H
#define SL_CLI_TOOL_H

#include "base/table.h"

#include <stdio.h>

typedef struct {
    const char *name;
    char letter;          /* or 0 */
    const char *argument; /* NULL for a flag; "[N]" or "[FILE.gp]" if it is optional */
    const char *help;
} sl_option;

/* One call of a tool. Its pool is destroyed when the tool ends. */
typedef struct {
    sl_pool *pool;
    sl_error *error;
    const char *command; /* the command line, for a document's history */
    int operand_count;
    const char **operands; /* ends with NULL */
    int given_count;
    const char **given_names, **given_values;
} sl_call;

typedef struct {
    const char *name, *summary, *operands, *description, *example;
    int most_operands;
    const sl_option *options; /* ends with {0} */
    const char *repeatable;   /* those of which every value counts, each between spaces; or NULL */
    bool (*run)(const sl_call *call);
    /* These two are for one of several ranks, and may be left out. */
    bool is_silent; /* it prints no help and no notices */
    void (*conclude)(const sl_error *error,
                     bool ok); /* reports an error, before anything is released */
} sl_tool;

/* Parses, runs and reports. Returns the exit status. */
int sl_tool_main(const sl_tool *tool, int argc, char **argv);

/* The option's last value, "" for a flag, NULL if it was not given. */
const char *sl_option_text(const sl_call *call, const char *name);
/* All its values in order, ending with NULL. NULL if memory is short. */
const char **sl_option_all(const sl_call *call, const char *name);
/* The items of all its values, which commas separate. Likewise. */
const char **sl_option_list(const sl_call *call, const char *name);

/* The call as if it had no option but the one at this index. */
sl_call sl_option_alone(const sl_call *call, int given);

/* These leave the value alone when the option was not given. */
bool sl_option_integer(const sl_call *call, const char *name, int least, int most, int *value);
bool sl_option_numbers(const sl_call *call, const char *name, int count, double *values);
bool sl_option_choice(const sl_call *call, const char *name, const char *const *choices,
                      int *index);

#define SL_OUTPUT_OPTION                                                                           \
    { "output", 'o', "PATH", "write to PATH instead of standard output" }
#define SL_FORMAT_OPTION                                                                           \
    { "format", 0, "FORMAT", "tsv (default), markdown, latex, html or text" }
/* Writes a table as those two options ask. */
bool sl_call_write_table(const sl_call *call, const sl_table *table);

extern const sl_option sl_common_options[];
void sl_tool_help(const sl_tool *tool, FILE *stream);
void sl_tool_man_page(const sl_tool *tool, FILE *stream);
void sl_tool_completion(const sl_tool *tool, FILE *stream);

#endif
