#include "case/timed_parts.h"

#include "case/program.h"

/* Whether a node only combines its arguments. */
static bool is_frame(const sl_node *node, int own, const int *depends) {
    const int operation = node->operation;
    return own != SL_ON_TIME &&
           (own & SL_ON_FIELDS || operation <= SL_OP_MULTIPLY ||
            (operation == SL_OP_DIVIDE && !(depends[node->arguments[1]] & SL_ON_TIME)) ||
            (operation == SL_OP_CHOOSE &&
             depends[node->arguments[0]] != (SL_ON_PLACE | SL_ON_TIME)));
}

const sl_formula **sl_formula_timed_parts(sl_pool *pool, const sl_formula *formula,
                                          sl_error *error) {
    const int root = sl_formula_root(formula);
    const sl_formula **parts = sl_new(pool, const sl_formula *, formula->count + 1);
    int *depends = sl_new(pool, int, root + 1), count = 0;
    bool *reached = sl_new(pool, bool, root + 1);
    if (!sl_pool_ok(pool, error))
        return NULL;
    for (int i = 0; i < formula->count; i++)
        depends[formula->program[i].node] = formula->program[i].depends;
    reached[root] = true;
    for (int n = root; n >= 0; n--) {
        const sl_node *node = &formula->nodes[n];
        const int operation = node->operation;
        if (!(depends[n] & SL_ON_TIME) || operation == SL_OP_VARIABLE)
            continue;
        const bool frames = reached[n] && is_frame(node, depends[n], depends),
                   switches = operation == SL_OP_LESS || operation == SL_OP_LESS_OR_EQUAL ||
                              operation == SL_OP_DATA;
        for (int k = 0; frames && k < sl_operation_arity(operation); k++)
            reached[node->arguments[k]] = true;
        if (!frames && (reached[n] || (switches && depends[n] == SL_ON_TIME)))
            parts[count++] = sl_program_of(pool, formula->nodes, n, formula->origin, error);
    }
    return sl_pool_ok(pool, error) ? parts : NULL;
}
