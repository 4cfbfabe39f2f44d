/* From argv to an exit status. */
#include "cli/tool.h"

#include "base/cleanup.h"
#include "base/escape.h"
#include "base/file.h"
#include "base/machine.h"
#include "base/text.h"
#include "base/version.h"

#include <errno.h>
#include <getopt.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_OPTIONS = 48, FIRST_CODE = 256 };

const sl_option sl_common_options[] = {
    {"quiet", 'q', NULL, "print errors only"},
    {"help", 'h', NULL, "print this help"},
    {"version", 0, NULL, "print the version"},
    {"man", 0, NULL, "print the man page"},
    {"completion", 0, NULL, "print the completion script for bash"},
    {0},
};

typedef struct {
    int count;
    struct option longs[MOST_OPTIONS];
    const char *names[MOST_OPTIONS];
    char letters[2 * MOST_OPTIONS];
} getopt_tables;

static void add_options(getopt_tables *tables, const sl_option *options) {
    for (const sl_option *o = options; o->name; o++) {
        int argument = !o->argument          ? no_argument
                       : *o->argument == '[' ? optional_argument
                                             : required_argument;
        tables->names[tables->count] = o->name;
        tables->longs[tables->count] = (struct option){
            o->name, argument, NULL, o->letter ? o->letter : FIRST_CODE + tables->count};
        tables->count++;
        size_t end = strlen(tables->letters);
        tables->letters[end] = o->letter;
        tables->letters[end + 1] = o->letter && o->argument ? ':' : '\0';
    }
}

static const char *name_of(const getopt_tables *tables, int code) {
    for (int i = 0; i < tables->count; i++)
        if (tables->longs[i].val == code)
            return tables->names[i];
    return NULL;
}

static bool refuse_option(const getopt_tables *tables, int code, const char *word,
                          sl_error *error) {
    const char *name = name_of(tables, optopt);
    if (name)
        return sl_fail_usage(error, "--%s %s", name,
                             code == ':' ? "needs a value" : "takes no value");
    if (optopt)
        return sl_fail_usage(error, "unknown option '-%c'", optopt);
    sl_error_set(error, "unknown option '%.80s'", word);
    sl_names_suggest(tables->names, word + strspn(word, "-"), error);
    error->usage = true;
    return false;
}

/* Getopt takes an optional value only after '='. A word that can be nothing else counts too. */
static bool is_optional_value(const sl_tool *tool, const char *name, const char *word) {
    for (const sl_option *o = tool->options; word && *word && o->name; o++)
        if (o->name == name && o->argument && *o->argument == '[')
            return strcmp(o->argument, "[N]") == 0 ? !word[strspn(word, "0123456789")]
                                                   : sl_text_ends(word, ".gp");
    return false;
}

static bool parse(const sl_tool *tool, int argc, char **argv, sl_call *call) {
    getopt_tables tables = {.letters = "-:"}; /* operands in place, and no messages */
    add_options(&tables, tool->options);
    add_options(&tables, sl_common_options);
    size_t most = 1;
    for (int i = 0; i < argc; i++)
        most += 1 + strlen(argv[i]);
    call->operands = sl_new(call->pool, const char *, argc + 1);
    call->given_names = sl_new(call->pool, const char *, most);
    call->given_values = sl_new(call->pool, const char *, most);
    if (!sl_pool_ok(call->pool, call->error))
        return false;
    for (int code; (code = getopt_long(argc, argv, tables.letters, tables.longs, NULL)) != -1;) {
        if (code == '?' || code == ':')
            return refuse_option(&tables, code, argv[optind - 1], call->error);
        if (code == 1) {
            call->operands[call->operand_count++] = optarg;
            continue;
        }
        const char *name = name_of(&tables, code);
        call->given_names[call->given_count] = name;
        call->given_values[call->given_count++] = optarg ? optarg
                                                  : is_optional_value(tool, name, argv[optind])
                                                      ? argv[optind++]
                                                      : "";
    }
    while (optind < argc)
        call->operands[call->operand_count++] = argv[optind++];
    if (call->operand_count <= tool->most_operands)
        return true;
    return sl_fail_usage(call->error, "unexpected argument '%s'",
                         call->operands[tool->most_operands]);
}

/* A second value would replace the first in silence. */
static bool check_repeats(const sl_tool *tool, const sl_call *call) {
    for (int i = 0; i < call->given_count; i++) {
        char word[64];
        const char *name = call->given_names[i], *last = sl_option_text(call, name);
        snprintf(word, sizeof word, " %s ", name);
        if (strcmp(call->given_values[i], last) != 0 &&
            !(tool->repeatable && strstr(tool->repeatable, word)))
            return sl_fail_usage(call->error,
                                 "--%s is given twice, as '%.60s' and '%.60s'; keep one", name,
                                 call->given_values[i], last);
    }
    return true;
}

/* The command without the options that cannot change its result, so that the same input gives
 * the same bytes wherever it is written. */
static bool record_command(const sl_tool *tool, sl_call *call) {
    static const char *const neutral[] = {"output", "quiet", "resume", "threads", "profile", NULL};
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        return sl_out_of_memory(call->error);
    fputs(tool->name, stream);
    for (int i = 0; i < call->operand_count; i++) {
        fputc(' ', stream);
        sl_put_shell(stream, call->operands[i]);
    }
    for (int i = 0; i < call->given_count; i++) {
        if (sl_names_find(neutral, call->given_names[i]) >= 0)
            continue;
        fprintf(stream, " --%s ", call->given_names[i]);
        sl_put_shell(stream, call->given_values[i]);
    }
    fclose(stream);
    call->command = text;
    return (text && sl_pool_defer(call->pool, free, text)) || sl_out_of_memory(call->error);
}

static const char *tool_name;

static void print_notice(const char *message) {
    fprintf(stderr, "%s: %s\n", tool_name, message);
}

/* A resumed run only adds to its output, which may thus be its input too. */
static bool check_output(const sl_call *call) {
    const char *output = sl_option_text(call, "output");
    bool reads_it = false;
    for (int i = 0; i < call->operand_count && !sl_option_text(call, "resume"); i++)
        reads_it |= sl_path_same(output, call->operands[i]);
    for (int i = 0; i < call->given_count; i++)
        reads_it |= sl_names_find((const char *[]){"points", "against", "join", NULL},
                                  call->given_names[i]) >= 0 &&
                    sl_path_same(output, call->given_values[i]);
    return !reads_it ||
           sl_fail_usage(call->error, "%s: the output would replace an input; choose another name",
                         output);
}

static bool dispatch(const sl_tool *tool, sl_call *call) {
    if (tool->is_silent && (sl_option_text(call, "help") || sl_option_text(call, "version") ||
                            sl_option_text(call, "man") || sl_option_text(call, "completion")))
        return true;
    if (sl_option_text(call, "help"))
        sl_tool_help(tool, stdout);
    else if (sl_option_text(call, "version"))
        printf("%s %s\n", tool->name, SL_VERSION);
    else if (sl_option_text(call, "man"))
        sl_tool_man_page(tool, stdout);
    else if (sl_option_text(call, "completion"))
        sl_tool_completion(tool, stdout);
    else
        return check_repeats(tool, call) && check_output(call) && record_command(tool, call) &&
               tool->run(call);
    return true;
}

int sl_tool_main(const sl_tool *tool, int argc, char **argv) {
    sl_pool pool = {0};
    sl_error error = {0};
    sl_call call = {.pool = &pool, .error = &error};
    tool_name = tool->name;
    sl_memory_prepare();
    sl_cleanup_on_signals();
    signal(SIGPIPE, SIG_IGN); /* a failed write is reported like any error */
    signal(SIGXFSZ, SIG_IGN);
    bool ok = parse(tool, argc, argv, &call);
    if (ok && !tool->is_silent && !sl_option_text(&call, "quiet"))
        error.notify = print_notice;
    ok = ok && dispatch(tool, &call);
    if (!ok && error.usage)
        sl_error_append(&error, " (see %s --help)", tool->name);
    if (tool->conclude)
        tool->conclude(&error, ok);
    else if (!ok && !error.unheard)
        fprintf(stderr, "%s: %s\n", tool->name, error.message);
    sl_pool_destroy(&pool);
    if (!ok && error.unheard)
        sl_cleanup_and_die(SIGPIPE); /* in silence, as any filter would */
    return ok ? 0 : error.usage ? 2 : 1;
}
