#include "base/escape.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

static bool is_control(char c) {
    return (unsigned char)c < ' ';
}

static void put_replacing(FILE *stream, const char *text, const char *special,
                          const char *const *replacements) {
    for (; *text; text++) {
        const char *found = strchr(special, *text);
        if (found)
            fputs(replacements[found - special], stream);
        else
            fputc(is_control(*text) ? ' ' : *text, stream);
    }
}

void sl_put_xml(FILE *stream, const char *text) {
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
    put_replacing(stream, text, "&<>\"'", entities);
}

void sl_put_latex(FILE *stream, const char *text) {
    static const char *const commands[] = {"\\#",
                                           "\\$",
                                           "\\%",
                                           "\\&",
                                           "\\_",
                                           "\\{",
                                           "\\}",
                                           "\\textasciitilde{}",
                                           "\\textasciicircum{}",
                                           "\\textbackslash{}",
                                           "\\textless{}",
                                           "\\textgreater{}",
                                           "\\textbar{}",
                                           "\\textasciigrave{}",
                                           "{[}",
                                           "{*}"};
    put_replacing(stream, text, "#$%&_{}~^\\<>|`[*", commands);
}

void sl_put_markdown(FILE *stream, const char *text) {
    for (const char *c = text; *c; c++) {
        bool inside_word =
            c > text && isalnum((unsigned char)c[-1]) && isalnum((unsigned char)c[1]);
        if (strchr("\\`*[]<>|$&~", *c) || (*c == '_' && !inside_word))
            fputc('\\', stream);
        fputc(is_control(*c) ? ' ' : *c, stream);
    }
}

void sl_put_gnuplot(FILE *stream, const char *text) {
    fputc('"', stream);
    for (; *text; text++) {
        /* Gnuplot reads a fourth digit after an octal escape that starts with 0. */
        if (strchr("\"'$#;", *text))
            fprintf(stream, "\\%04o", (unsigned)*text);
        else if (strchr("`@\\", *text))
            fprintf(stream, "\\%03o", (unsigned)*text);
        else
            fputc(is_control(*text) ? ' ' : *text, stream);
    }
    fputc('"', stream);
}

void sl_put_shell(FILE *stream, const char *text) {
    static const char *const quote[] = {"'\\''"};
    bool plain = *text;
    for (const char *c = text; *c; c++)
        plain = plain && (isalnum((unsigned char)*c) || strchr("+,-./:=_", *c));
    fputs(plain ? "" : "'", stream);
    put_replacing(stream, text, "'", quote);
    fputs(plain ? "" : "'", stream);
}
