#include "newton/coupled.h"

static sl_coupled set_of(const sl_case *spec, const bool *members) {
    sl_coupled set = {.has_flow = spec->has_flow && members[0]};
    for (int f = 0; f < spec->field_count; f++) {
        const int u = !spec->has_flow ? f : f < 2 || f == spec->pressure ? 0 : f - 1;
        set.slots[f] = members[u] ? set.count : -1;
        if (members[u])
            set.fields[set.count++] = f;
    }
    set.carried = set.count - set.has_flow;
    return set;
}

sl_coupled sl_coupled_all(const sl_case *spec) {
    bool members[SL_MAX_UNKNOWNS];
    for (int u = 0; u < SL_MAX_UNKNOWNS; u++)
        members[u] = true;
    return set_of(spec, members);
}

static bool feels(const sl_problem *problem, const sl_unknown *unknown, const sl_unknown *other) {
    bool found =
        unknown == other || other->components == 2 ||
        (unknown->components == 2 && other->expansion != 0 && sl_norm(problem->spec->gravity) > 0);
    return found || sl_material_uses(problem->spec, unknown, SL_FIRST_FIELD + other->field) ||
           sl_problem_has_law(problem, unknown, SL_FIRST_FIELD + other->field);
}

/* After Warshall's closure, an unknown needs more than any that it needs but is not needed by. */
int sl_coupled_find(const sl_problem *problem, sl_coupled sets[SL_MAX_UNKNOWNS]) {
    const sl_case *spec = problem->spec;
    const int n = spec->unknown_count;
    bool needs[SL_MAX_UNKNOWNS][SL_MAX_UNKNOWNS] = {{false}}, taken[SL_MAX_UNKNOWNS] = {false};
    int needed[SL_MAX_UNKNOWNS] = {0}, count = 0;
    for (int e = 0; e < n * n; e++)
        needs[e / n][e % n] = feels(problem, &spec->unknowns[e / n], &spec->unknowns[e % n]);
    for (int k = 0; k < n; k++)
        for (int e = 0; e < n * n; e++)
            needs[e / n][e % n] |= needs[e / n][k] && needs[k][e % n];
    for (int e = 0; e < n * n; e++)
        needed[e / n] += needs[e / n][e % n];
    for (int e = 0; e < n * n; e++) {
        const int u = e % n;
        bool members[SL_MAX_UNKNOWNS] = {false};
        if (taken[u] || needed[u] != 1 + e / n)
            continue;
        for (int other = 0; other < n; other++) {
            members[other] = needs[u][other] && needs[other][u];
            taken[other] |= members[other];
        }
        sets[count] = set_of(spec, members);
        sets[count].is_linear =
            sets[count].count == 1 &&
            !sl_material_uses(spec, &spec->unknowns[u], SL_FIRST_FIELD + spec->unknowns[u].field) &&
            !sl_material_uses(spec, &spec->unknowns[u], SL_T) &&
            !sl_problem_has_law(problem, &spec->unknowns[u],
                                SL_FIRST_FIELD + spec->unknowns[u].field);
        count++;
    }
    return count;
}
