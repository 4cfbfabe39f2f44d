/* What a compiled formula is made of. For the files of this folder. */
#ifndef SL_CASE_PROGRAM_H
#define SL_CASE_PROGRAM_H

#include "case/expression.h"
#include "case/formula.h"

/* What a node depends on is a sum of these. */
enum { SL_ON_PLACE = 1, SL_ON_TIME = 2, SL_ON_FIELDS = 4 };

/* A node that the result needs, and where its values are kept. */
typedef struct {
    int node, target, sources[3];
    int depends;
} sl_instruction;

struct sl_formula {
    const char *origin;
    const sl_node *nodes;
    int count, registers;
    sl_instruction *program; /* by rising node; the last gives the result */
};

static inline int sl_formula_root(const sl_formula *formula) {
    return formula->program[formula->count - 1].node;
}

/* The formula of one node. The nodes must outlive it. */
sl_formula *sl_program_of(sl_pool *pool, const sl_node *nodes, int root, const char *origin,
                          sl_error *error);

#endif
