#include "case/parser.h"

#include "base/limits.h"
#include "base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_NAME = 100, DEEPEST_DESCENT = 2000 };

/* The length of the name at the start of the text. It may hold letters of any alphabet. */
static size_t scan_name(const char *text, char name[LONGEST_NAME]) {
    size_t length = 0;
    while (isalpha((unsigned char)text[length]) || text[length] == '_' ||
           (length && isdigit((unsigned char)text[length])) || (unsigned char)text[length] >= 0x80)
        length++;
    snprintf(name, LONGEST_NAME, "%.*s", (int)length, text);
    return length;
}

static int find_variable(const sl_scope *scope, const char *name) {
    int v = sl_names_find(scope->variables, name);
    return v >= 0 && strcmp(scope->variables[v], name) == 0 ? v : -1;
}

/* Another letter case will do where it leaves no doubt. */
static sl_definition *alike_definition(const sl_scope *scope, const char *name) {
    sl_definition *alike = NULL;
    int count = 0;
    for (int d = 0; d < scope->definition_count; d++) {
        if (strcmp(scope->definitions[d].name, name) == 0)
            return &scope->definitions[d];
        if (sl_text_same(scope->definitions[d].name, name)) {
            alike = &scope->definitions[d];
            count++;
        }
    }
    return count == 1 ? alike : NULL;
}

/* Not so for variables: T is not t. */
static sl_definition *find_definition(const sl_scope *scope, const char *name) {
    sl_definition *found = alike_definition(scope, name);
    return found && (strcmp(found->name, name) == 0 ||
                     (find_variable(scope, name) < 0 && strcmp(name, "pi") != 0))
               ? found
               : NULL;
}

/* Likewise. Sets *alike to the count of those that differ in letter case alone. */
static const sl_data *find_data(const sl_scope *scope, const char *name, int *alike) {
    const sl_data *found = NULL;
    *alike = 0;
    for (const sl_data *data = scope->data; data && data < scope->data + scope->data_count;
         data++) {
        if (strcmp(data->name, name) == 0)
            return data;
        *alike += sl_text_same(data->name, name);
        found = sl_text_same(data->name, name) ? data : found;
    }
    return *alike == 1 ? found : NULL;
}

static bool opens_call(const char *rest) {
    return rest[strspn(rest, " \t")] == '(';
}

sl_definition *sl_next_definition(const sl_scope *scope, const char **text) {
    while (**text) {
        char name[LONGEST_NAME];
        double value;
        size_t length = scan_name(*text, name), number = sl_text_scan_number(*text, &value);
        *text += length ? length : number ? number : 1;
        sl_definition *definition =
            length && !opens_call(*text) ? find_definition(scope, name) : NULL;
        if (definition)
            return definition;
    }
    return NULL;
}

bool sl_check_definition_name(const sl_scope *scope, const char *name, sl_error *error) {
    char scanned[LONGEST_NAME];
    scan_name(name, scanned);
    if (strcmp(scanned, name) != 0)
        return sl_fail(error, "'%.60s' cannot name a constant; use up to %d letters, digits and _",
                       name, LONGEST_NAME - 1);
    return (find_variable(scope, name) < 0 && strcmp(name, "pi") != 0) ||
           sl_fail(error, "the name '%s' is built in; choose another", name);
}

static bool refuse_name(const sl_scope *scope, const char *name, sl_error *error) {
    const char *names[2 * SL_MAX_CONSTANTS + 2] = {"pi"};
    int count = 1;
    bool is_function = sl_names_find(sl_function_names, name) >= 0;
    for (int d = 0; d < scope->data_count; d++)
        is_function |= sl_text_same(scope->data[d].name, name);
    if (is_function)
        return sl_fail(error, "the function '%s' needs its argument in parentheses", name);
    for (int v = 0; v < SL_MAX_CONSTANTS && scope->variables[v]; v++)
        if (*scope->variables[v])
            names[count++] = scope->variables[v];
    for (int d = 0; d < scope->definition_count; d++)
        names[count++] = scope->definitions[d].name;
    sl_error_set(error, "unknown name '%s' in the formula", name);
    sl_names_suggest(names, name, error);
    return false;
}

/* After the first fault every function returns the node 0, and reads no further. */
typedef struct {
    const sl_scope *scope;
    sl_expression *expression;
    sl_error *error;
    const char *text, *rest;
    int nesting, descent; /* of parentheses and named parts, and of the functions below */
    int within;           /* so many definitions */
    bool failed;
    int defined[SL_MAX_CONSTANTS]; /* the node of each definition, plus 1 */
} parser;

#define FAIL(p, ...) ((p)->failed = (p)->failed || !sl_fail((p)->error, __VA_ARGS__), 0)

static int add(parser *p, sl_node node) {
    const int added = p->failed ? 0 : sl_expression_add(p->expression, node);
    if (added >= 0)
        return added;
    if (p->expression->pool->failed)
        return FAIL(p, "out of memory");
    return FAIL(p, "with its named parts, the formula is past the limit of %d operations",
                SL_MAX_NODES_OF_FORMULA);
}

static int binary(parser *p, int operation, int a, int b) {
    return add(p, (sl_node){.operation = operation, .arguments = {a, b}});
}

static int constant(parser *p, double value) {
    return add(p, (sl_node){.operation = SL_OP_CONSTANT, .value = value});
}

static bool take(parser *p, const char *symbol) {
    p->rest += strspn(p->rest, " \t");
    const bool found = !p->failed && strncmp(p->rest, symbol, strlen(symbol)) == 0;
    p->rest += found ? strlen(symbol) : 0;
    return found;
}

/* Says what is wrong with what comes next. */
static int unexpected(parser *p, bool after_operand) {
    char name[LONGEST_NAME];
    double value;
    const char c = *p->rest;
    if (!c)
        return FAIL(p, "the formula ends too early");
    if (after_operand &&
        (c == '(' || scan_name(p->rest, name) || sl_text_scan_number(p->rest, &value)))
        return FAIL(p, "an operator is missing before '%.20s' in the formula", p->rest);
    if (c == '=' && p->rest[1] != '=')
        return FAIL(
            p, "'=' inside a formula; write '==' to compare, and name a part under [constants]");
    if (c == ',' && after_operand)
        return FAIL(p, "a comma in the formula; write a decimal point, as in 0.01");
    if (c == ')' && p->nesting == 0)
        return FAIL(p, "a ')' in the formula has no '('");
    if (!strchr("+-*/^(),<>?:=", c) && !(strchr("&|", c) && p->rest[1] == c))
        return FAIL(p, "unexpected '%c' in the formula", c);
    return FAIL(p, "cannot read the formula '%.60s': an operator or a parenthesis is out of place",
                p->text);
}

static int choice(parser *p);

static int nested(parser *p) {
    const int node =
        ++p->nesting > SL_MAX_FORMULA_NESTING
            ? FAIL(p, "the formula is nested deeper than the limit of %d", SL_MAX_FORMULA_NESTING)
            : choice(p);
    p->nesting--;
    return node;
}

static int closed(parser *p, int node) {
    if (take(p, ")"))
        return node;
    return *p->rest ? unexpected(p, true) : FAIL(p, "a '(' in the formula is not closed");
}

static int call(parser *p, const char *name) {
    int function, alike;
    const sl_data *data = find_data(p->scope, name, &alike);
    if (data)
        return add(
            p,
            (sl_node){.operation = SL_OP_DATA, .arguments = {closed(p, nested(p))}, .data = data});
    if (alike)
        return FAIL(p,
                    "'%s' may mean more than one table; write it in the letter case of its [data]",
                    name);
    if (sl_names_find(sl_function_names, name) < 0 &&
        (find_definition(p->scope, name) || find_variable(p->scope, name) >= 0))
        return FAIL(p, "'%s' is no function; is a * missing?", name);
    p->failed = !sl_names_choose(sl_function_names, name, "function", &function, p->error);
    if (p->failed)
        return 0;
    const int operation = SL_OP_POW + function, arity = sl_operation_arity(operation);
    const bool any_count = operation == SL_OP_MIN || operation == SL_OP_MAX;
    int count = 0, node = 0;
    if (!take(p, ")")) {
        for (node = nested(p), count = 1; take(p, ","); count++) {
            const int next = nested(p);
            node = arity == 2 ? binary(p, operation, node, next) : node;
        }
        closed(p, node);
    }
    if (any_count ? count == 0 : count != arity)
        return FAIL(p, "too %s arguments for '%.20s' in the formula",
                    count < arity ? "few" : "many", name);
    return arity == 1 ? binary(p, operation, node, 0) : node;
}

static int defined(parser *p, const sl_definition *definition) {
    int *known = &p->defined[definition - p->scope->definitions];
    double value;
    if (sl_formula_constant(definition->formula, &value))
        return constant(p, value);
    if (!*known) {
        const char *rest = p->rest;
        p->rest = definition->text;
        p->within++;
        *known = nested(p) + 1;
        p->within--;
        p->rest = rest;
    }
    return *known - 1;
}

static int named(parser *p, const char *name) {
    if (take(p, "("))
        return call(p, name);
    const sl_definition *definition = find_definition(p->scope, name);
    const int variable = find_variable(p->scope, name);
    /* A definition means the same wherever it is used, and in the case a constant hides a field. */
    if (p->within && variable > SL_T && alike_definition(p->scope, name))
        return defined(p, alike_definition(p->scope, name));
    if (variable >= 0)
        return add(p, (sl_node){.operation = SL_OP_VARIABLE, .arguments = {variable}});
    if (definition)
        return defined(p, definition);
    if (sl_text_same(name, "pi"))
        return constant(p, M_PI);
    p->failed = !refuse_name(p->scope, name, p->error);
    return 0;
}

static int operand(parser *p) {
    char name[LONGEST_NAME];
    double value = 0;
    if (take(p, "("))
        return closed(p, nested(p));
    if (p->failed)
        return 0;
    const char *start = p->rest;
    const size_t word = scan_name(start, name), number = sl_text_scan_number(start, &value);
    p->rest += word + number;
    if (word)
        return named(p, name);
    if (!number)
        return unexpected(p, false);
    return isfinite(value) ? constant(p, value)
                           : FAIL(p, "the number '%.*s' is too large", (int)number, start);
}

static bool descend(parser *p) {
    return ++p->descent <= DEEPEST_DESCENT ||
           FAIL(p, "the formula is nested deeper than the limit of %d operators", DEEPEST_DESCENT);
}

/* -a^b is -(a^b), and a^b^c is a^(b^c). */
static int power(parser *p) {
    int node = 0;
    if (!descend(p))
        return 0;
    if (take(p, "-"))
        node = binary(p, SL_OP_NEGATE, power(p), 0);
    else if (take(p, "+"))
        node = power(p);
    else if (node = operand(p), take(p, "^") || take(p, "**"))
        node = binary(p, SL_OP_POW, node, power(p));
    p->descent--;
    return node;
}

static int product(parser *p) {
    int node = power(p);
    for (bool times; (times = take(p, "*")) || take(p, "/");)
        node = binary(p, times ? SL_OP_MULTIPLY : SL_OP_DIVIDE, node, power(p));
    return node;
}

static int sum(parser *p) {
    int node = product(p);
    for (bool plus; (plus = take(p, "+")) || take(p, "-");)
        node = binary(p, plus ? SL_OP_ADD : SL_OP_SUBTRACT, node, product(p));
    return node;
}

/* As in mathematics, a < b <= c means a < b && b <= c. */
static int inequality(parser *p) {
    int left = sum(p), node = left;
    for (bool first = true, less; (less = take(p, "<")) || take(p, ">"); first = false) {
        const bool or_equal = *p->rest == '=';
        p->rest += or_equal;
        const int right = sum(p), holds = binary(p, or_equal ? SL_OP_LESS_OR_EQUAL : SL_OP_LESS,
                                                 less ? left : right, less ? right : left);
        node = first ? holds : binary(p, SL_OP_AND, node, holds);
        left = right;
    }
    return node;
}

static int equality(parser *p) {
    int left = inequality(p), node = left;
    for (bool first = true, equal; (equal = take(p, "==")) || take(p, "!="); first = false) {
        const int right = inequality(p),
                  holds = binary(p, equal ? SL_OP_EQUAL : SL_OP_UNEQUAL, left, right);
        node = first ? holds : binary(p, SL_OP_AND, node, holds);
        left = right;
    }
    return node;
}

static int conjunction(parser *p) {
    int node = equality(p);
    while (take(p, "&&"))
        node = binary(p, SL_OP_AND, node, equality(p));
    return node;
}

static int choice(parser *p) {
    int node = conjunction(p);
    while (take(p, "||"))
        node = binary(p, SL_OP_OR, node, conjunction(p));
    if (!take(p, "?") || !descend(p))
        return node;
    const int yes = choice(p), no = take(p, ":") ? choice(p)
                                    : *p->rest && *p->rest != ')'
                                        ? unexpected(p, true)
                                        : FAIL(p, "a '?' in the formula has no ':'");
    p->descent--;
    return add(p, (sl_node){.operation = SL_OP_CHOOSE, .arguments = {node, yes, no}});
}

int sl_parse(const sl_scope *scope, const char *text, sl_expression *expression, sl_error *error) {
    parser p = {
        .scope = scope, .expression = expression, .error = error, .text = text, .rest = text};
    if (strlen(text) > SL_MAX_FORMULA_LENGTH)
        (void)FAIL(&p, "the formula is longer than the limit of %d characters",
                   SL_MAX_FORMULA_LENGTH);
    const int root = choice(&p);
    if (*p.rest)
        unexpected(&p, true);
    return p.failed ? -1 : root;
}
