/* From the text of a formula to an expression. docs/case-file.md gives the grammar. */
#ifndef SL_CASE_PARSER_H
#define SL_CASE_PARSER_H

#include "case/expression.h"
#include "case/formula.h"

/* Returns the node of the result, or -1. The definitions that the text names must be compiled. */
int sl_parse(const sl_scope *scope, const char *text, sl_expression *expression, sl_error *error);

/* Steps through the definitions that a text names; NULL after the last. */
sl_definition *sl_next_definition(const sl_scope *scope, const char **text);

/* Refuses a name that is malformed or taken. */
bool sl_check_definition_name(const sl_scope *scope, const char *name, sl_error *error);

#endif
