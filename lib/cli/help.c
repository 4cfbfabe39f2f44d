/* Help, man page and completion, all from the tool's table. */
#include "cli/tool.h"

#include "base/version.h"

#include <string.h>

enum { WIDTH = 80, HELP_COLUMN = 30, SYNOPSIS = 80 };

static void each_option(const sl_tool *tool, FILE *stream, void (*put)(const sl_option *, FILE *)) {
    for (const sl_option *option = tool->options; option->name; option++)
        put(option, stream);
    for (const sl_option *option = sl_common_options; option->name; option++)
        put(option, stream);
}

static const char *synopsis(const sl_option *option, char text[SYNOPSIS]) {
    const char letter[] = {'-', option->letter, ',', ' ', '\0'};
    const char *argument = option->argument ? option->argument : "";
    bool optional = *argument == '[';
    snprintf(text, SYNOPSIS, "%s--%s%s%s", option->letter ? letter : "", option->name,
             optional    ? "[="
             : *argument ? " "
                         : "",
             argument + optional);
    return text;
}

static void put_wrapped(const char *text, int indent, FILE *stream) {
    for (int column = indent; *text; text += strspn(text, " ")) {
        int length = (int)strcspn(text, " ");
        if (column > indent && column + 1 + length > WIDTH)
            column = fprintf(stream, "\n%*s", indent, "") - 1;
        column += fprintf(stream, "%s%.*s", column > indent ? " " : "", length, text);
        text += length;
    }
    fputc('\n', stream);
}

static void put_help(const sl_option *option, FILE *stream) {
    char text[SYNOPSIS];
    int column = fprintf(stream, "  %s%s", option->letter ? "" : "    ", synopsis(option, text));
    if (column >= HELP_COLUMN)
        column = fprintf(stream, "\n") - 1;
    fprintf(stream, "%*s", HELP_COLUMN - column, "");
    put_wrapped(option->help, HELP_COLUMN, stream);
}

void sl_tool_help(const sl_tool *tool, FILE *stream) {
    fprintf(stream, "Usage: %s [OPTION]... %s\n\n", tool->name, tool->operands);
    put_wrapped(tool->description, 0, stream);
    fputs("\nOptions:\n", stream);
    each_option(tool, stream, put_help);
    fprintf(stream, "\nExample:\n%s\n", tool->example);
}

static void put_roff_line(const char *text, FILE *stream) {
    fputs("\\&", stream);
    for (; *text; text++) {
        const char *escape = *text == '-'    ? "\\-"
                             : *text == '\\' ? "\\e"
                             : *text == '\'' ? "\\(aq"
                                             : NULL;
        if (escape)
            fputs(escape, stream);
        else
            fputc(*text, stream);
    }
    fputc('\n', stream);
}

static void put_man_option(const sl_option *option, FILE *stream) {
    char text[SYNOPSIS];
    fputs(".TP\n.B ", stream);
    put_roff_line(synopsis(option, text), stream);
    put_roff_line(option->help, stream);
}

void sl_tool_man_page(const sl_tool *tool, FILE *stream) {
    fprintf(stream, ".TH %s 1 \"\" \"slflow %s\"\n.SH NAME\n%s \\- %s\n", tool->name, SL_VERSION,
            tool->name, tool->summary);
    fprintf(stream, ".SH SYNOPSIS\n.B %s\n[OPTION]... %s\n.SH DESCRIPTION\n", tool->name,
            tool->operands);
    put_roff_line(tool->description, stream);
    fputs(".SH OPTIONS\n", stream);
    each_option(tool, stream, put_man_option);
    fputs(".SH EXAMPLE\n.nf\n", stream);
    put_roff_line(tool->example, stream);
    fputs(".fi\n.SH EXIT STATUS\n0 when done; 1 for bad input, a failed run or a failed check; 2 "
          "for bad usage.\n.SH SEE ALSO\nThe manual in share/doc/slflow, under the prefix of the "
          "installation.\n",
          stream);
}

static void put_word(const sl_option *option, FILE *stream) {
    fprintf(stream, " --%s", option->name);
}

void sl_tool_completion(const sl_tool *tool, FILE *stream) {
    const char *suffix = strchr(tool->name, '-') + 1;
    fprintf(stream,
            "_sl_%s() {\n    local word=${COMP_WORDS[COMP_CWORD]}\n    COMPREPLY=()\n    if [[ "
            "$word == -* ]]; then\n        mapfile -t COMPREPLY < <(compgen -W '",
            suffix);
    each_option(tool, stream, put_word);
    fprintf(stream, "' -- \"$word\")\n    fi\n}\ncomplete -o default -F _sl_%s %s\n", suffix,
            tool->name);
}
