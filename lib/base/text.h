/* Text as people save it: encodings, lines, numbers and misspelt names. */
#ifndef SL_BASE_TEXT_H
#define SL_BASE_TEXT_H

#include "base/pool.h"

/* UTF-8 with "\n" line ends, from UTF-8, UTF-16, UTF-32 or Latin-1 with any line ends. Marks of
 * byte order go; no-break spaces and minus signs become their ASCII forms. */
char *sl_text_decode(sl_pool *pool, const char *bytes, size_t size, sl_error *error);

/* Cuts the next line out of *rest, in place. NULL at the end. */
char *sl_text_line(char **rest);
char *sl_text_trim(char *text);
/* Takes off a pair of quotes around the whole text. */
char *sl_text_unquote(char *text);
bool sl_text_same(const char *a, const char *b);         /* in any letter case */
bool sl_text_ends(const char *text, const char *suffix); /* likewise */

/* Reads an unsigned decimal number such as 1.5e-3 or 1d-3. Returns its length, or 0. */
size_t sl_text_scan_number(const char *text, double *value);
/* The whole text is one finite number. */
bool sl_text_number(const char *text, double *value);
/* The whole text is `count` finite numbers with commas between. */
bool sl_text_numbers(const char *text, int count, double *values);

/* Lists of names end with NULL. */
int sl_names_find(const char *const *names, const char *name); /* any letter case, or -1 */
/* Appends the nearest name to the message, and all of them when they are few. */
void sl_names_suggest(const char *const *names, const char *name, sl_error *error);
/* Finds the name, or fails with "unknown KIND". */
bool sl_names_choose(const char *const *names, const char *name, const char *kind, int *index,
                     sl_error *error);

#endif
