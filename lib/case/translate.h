/* From a formula as people write it to one that muparser cannot misread. Muparser alone would take
 * "0,01" for 1, and "x = 1" for an assignment. */
#ifndef SL_CASE_TRANSLATE_H
#define SL_CASE_TRANSLATE_H

#include "case/formula.h"

enum { SL_LONGEST_TRANSLATION = 19000, SL_MOST_VARIABLES = 16 }; /* muparser takes 20000 */

/* In the text, variable variables[i] of the scope is v<i>, and its constant d is k<d>. */
typedef struct {
    char text[SL_LONGEST_TRANSLATION + 1];
    size_t length;
    int variable_count;
    int variables[SL_MOST_VARIABLES];
} sl_translation;

/* The definitions that the text names must be compiled. */
bool sl_translate(const sl_scope *scope, const char *text, sl_translation *translation,
                  sl_error *error);

/* Steps through the definitions that a text names; NULL after the last. */
sl_definition *sl_next_definition(const sl_scope *scope, const char **text);

/* Refuses a name that is malformed or taken. */
bool sl_check_definition_name(const sl_scope *scope, const char *name, sl_error *error);

#endif
