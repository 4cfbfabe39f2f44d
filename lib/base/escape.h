/* Writes the user's text into another language so that it stays text. */
#ifndef SL_BASE_ESCAPE_H
#define SL_BASE_ESCAPE_H

#include <stdio.h>

void sl_put_xml(FILE *stream, const char *text); /* HTML too */
void sl_put_latex(FILE *stream, const char *text);
void sl_put_markdown(FILE *stream, const char *text);
/* A whole string constant, quotes included. */
void sl_put_gnuplot(FILE *stream, const char *text);
/* One word of a shell command, quoted only if it must be. */
void sl_put_shell(FILE *stream, const char *text);

#endif
