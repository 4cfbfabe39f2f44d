#include "support.h"

#include "case/case.h"

#include <string.h>

static const sl_case *parse(const char *constants, const char *formula) {
    char *text = sl_pool_format(&pool,
                                "[model]\nequations = advection-diffusion\n[time]\nend = 1\ndt = "
                                "1\n[initial]\nc = %s\n[constants]\n%s",
                                formula, constants);
    return sl_case_parse(&pool, text, "f", (const char *[]){NULL}, &error);
}

TEST(formulas_mean_what_they_say) {
    static const struct {
        const char *text;
        double value; /* at x = 3, y = -2, t = 0.5 */
    } formulas[] = {{"-x^2", -9},
                    {"2**3**2", 512},
                    {"2^-1 + x*-y", 6.5},
                    {"1d-3 * 2E+3", 2},
                    {"x/y/t", -3},
                    {"x - y - 1", 4},
                    {"-(-x) - -y", 1},
                    {"(x+1)*(x+1) - x*x", 7},
                    {"2*x + 3*x - x/2", 13.5},
                    {"1 - 2*x", -5},
                    {"x > 2 && y <= -2 ? 1 : x == 3 ? 2 : 3", 1},
                    {"LOG(exp(2)) + log10(100)", 4},
                    {"erf(0) + max(x, y, 7) + mod(y, 3)", 8},
                    {"cos(PI) * atan2(1, 1) * 4 / pi", -1},
                    {"R * r + T", 2 * 9 + 7},
                    {"half", 0.25},
                    {"(-2)^2 + y^3", -4},
                    {"0.5 && 1", 1},
                    {"0.3 || 0", 1},
                    {"sqrt((x / 10 - 0.3) / 0.7)", 0},
                    {"(-1 < t < 1) + 2 * (-1 < x < 1) + 4 * (4 > x >= 3 > y)", 5},
                    {"x > 1 == y > 1", 0},
                    {"x == 3 == 3", 1},
                    {"rint(2.5) + rint(-2.5) + min(x)", 4}};
    for (size_t i = 0; i < sizeof formulas / sizeof *formulas; i++) {
        const sl_case *spec = parse("Half = t / R\nr = x^2\nR = T - 5\nT = 7", formulas[i].text);
        double value;
        assert_ok(spec &&
                  sl_formula_at(spec->initial[0], 1, &(sl_vec){3, -2}, 0.5, &value, &error));
        assert_near(value, formulas[i].value, 1e-14);
    }
}

TEST(a_doubtful_formula_names_its_line) {
    static const char *const faults[][2] = {{"0,01", "decimal point"},
                                            {"(0,5)", "decimal point"},
                                            {"sin(0,5)", "too many"},
                                            {"x = 1", "'='"},
                                            {"2x", "operator is missing"},
                                            {"1 000", "operator is missing"},
                                            {"sin(x", "not closed"},
                                            {"x)", "has no '('"},
                                            {"x +", "ends too early"},
                                            {"x * / y", "out of place"},
                                            {"sine(x)", "did you mean 'sin'"},
                                            {"T", "unknown name"},
                                            {"1/0", "not finite"},
                                            {"1e999", "too large"},
                                            {"5%", "unexpected '%'"},
                                            {"x(2)", "no function"},
                                            {"max()", "too few"},
                                            {"pow(2)", "too few"},
                                            {"x ? 1", "has no ':'"},
                                            {"x & y", "unexpected '&'"}};
    for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
        assert_refused(parse("", faults[i][0]), faults[i][1]);
        assert_refused(false, "f:7: ");
    }
    assert_refused(parse("a = b\nb = a", "1"), "defined by itself");
    assert_refused(parse("a = 1\na = 2", "1"), "f:10: the key 'a' is repeated");
    assert_refused(parse("pi = 3", "1"), "built in");
}

TEST(long_formulas_work_up_to_their_limits) {
    char *text = sl_new(&pool, char, 2 * SL_MAX_FORMULA_LENGTH);
    double value;
    for (int i = 0; i < 2 * 3000 - 1; i++)
        text[i] = i % 2 ? '+' : 'x';
    const sl_case *spec = parse("", text);
    assert_ok(spec && sl_formula_at(spec->initial[0], 1, &(sl_vec){2, 0}, 0, &value, &error));
    assert_near(value, 6000, 0);
    memset(text, '(', 200);
    assert_refused(parse("", text), "nested deeper");
    memset(text, '1', SL_MAX_FORMULA_LENGTH + 1);
    assert_refused(parse("", text), "longer than the limit");
}

TEST(odd_names_survive_being_stored) {
    static const char *const names[][2] = {{"it's", "it's"},
                                           {"'a\"] #b'", "a\"] #b"},
                                           {"\"'q'\"", "'q'"},
                                           {"\" x \"", " x "},
                                           {"u[1]", "u[1]"}};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const sl_case *spec = parse(
            sl_pool_format(&pool, "[probe %s]\nboundary = %s", names[i][0], names[i][0]), "0");
        assert_ok(spec);
        const sl_case *stored = sl_case_parse(&pool, sl_ini_text(&spec->ini, &error), "stored",
                                              (const char *[]){NULL}, &error);
        assert_ok(stored);
        assert_string_equal(stored->probes[0].name, names[i][1]);
        assert_string_equal(stored->probes[0].boundary, names[i][1]);
    }
    assert_refused(parse("[probe a]\nboundary = 'b\"]", "0"), "both kinds of quotes");
}

static double row_sum(const double *row) {
    return row[0] + row[1] + row[2] + row[3];
}

/* Every condition, with each mixture of the explicit and the implicit tableau. */
TEST(tableaux_meet_their_order_conditions) {
    for (const sl_scheme *s = sl_schemes; s->stages; s++) {
        assert_near(row_sum(s->b), 1, 1e-14);
        for (int mixture = 0; s->order > 1 && mixture < 4; mixture++) {
            const double(*first)[SL_MAX_STAGES] = mixture % 2 ? s->explicit_a : s->implicit_a,
                  (*second)[SL_MAX_STAGES] = mixture / 2 ? s->explicit_a : s->implicit_a;
            double bc = 0, bcc = 0, bac = 0;
            for (int i = 0; i < s->stages; i++) {
                bc += s->b[i] * row_sum(first[i]);
                bcc += s->b[i] * row_sum(first[i]) * row_sum(second[i]);
                for (int j = 0; j < s->stages; j++)
                    bac += s->b[i] * first[i][j] * row_sum(second[j]);
            }
            assert_near(bc, 0.5, 1e-14);
            if (s->order > 2)
                assert_near(fabs(bcc - 1.0 / 3) + fabs(bac - 1.0 / 6), 0, 1e-14);
        }
    }
}

TEST(multistep_weights_are_exact_with_unequal_steps) {
    const double ages[] = {0, 0.3, 0.5, 1.1, 1.4}, step = 0.4;
    for (int levels = 1; levels <= SL_MAX_LEVELS; levels++) {
        const sl_multistep_weights w = sl_multistep(levels, ages, step);
        for (int degree = 0; degree <= levels; degree++) {
            double mean = 0, end = w.implicit * degree * pow(step, degree - 1);
            for (int j = 0; j < levels; j++) {
                mean += w.mean[j] * pow(-ages[j], degree);
                end += w.past[j] * pow(-ages[j], degree);
            }
            assert_near(end, pow(step, degree), 1e-14);
            if (degree < levels)
                assert_near(mean, pow(step, degree) / (degree + 1), 1e-14);
        }
    }
}

MAIN(ENTRY(formulas_mean_what_they_say), ENTRY(a_doubtful_formula_names_its_line),
     ENTRY(long_formulas_work_up_to_their_limits), ENTRY(odd_names_survive_being_stored),
     ENTRY(tableaux_meet_their_order_conditions),
     ENTRY(multistep_weights_are_exact_with_unequal_steps))
