/* Derivatives and enclosures of formulas, against their own values. */
#include "support.h"

#include "case/derivative.h"
#include "case/enclosure.h"
#include "case/timed_parts.h"

static const char *const formulas[] = {
    "-x * y + x / y - y^2",
    "x^y + x^3 + 2^x + (x - 1)^-2",
    "min(x, y) * max(x, y, 0.4)",
    "mod(7 * x, y)",
    "atan2(x - 0.5, y - 0.5)",
    "sin(9 * x) * cos(9 * y)",
    "tan(4 * x)",
    "asin(x) + acos(y * x) + atan(x)",
    "sinh(x) * cosh(3 * x - 1) + tanh(x * y)",
    "asinh(x) + acosh(1 + x) + atanh(x)",
    "exp(x * y)",
    "log(x) + ln(x * y) + log2(x) + log10(x)",
    "sqrt(x) * abs(x - y)",
    "sign(x - y) + rint(5 * x) + floor(5 * x) + ceil(5 * x)",
    "erf(x) * erfc(x * y)",
    "x < y ? x^2 : x <= 0.7 && y > 0.2 || x == y ? y * x : x != 1",
    "line(x) + cubic(x * y)",
    "sqrt(max(x - 0.5, 0)) + x",
    NULL};

static const sl_formula *compiled(const char *text) {
    const char *rows = "0.1 1, 0.3 -2, 0.5 0, 0.5 3, 0.6 4, 0.9 3.5";
    sl_data *data = sl_new(&pool, sl_data, 2);
    assert_ok(data);
    data[0].name = "line";
    data[1].name = "cubic";
    assert_ok(sl_data_parse(&pool, rows, false, data, &error) &&
              sl_data_parse(&pool, rows, true, data + 1, &error));
    sl_scope scope = {&pool, (const char *[]){"x", "y", "t", "nx", "ny", "c", NULL},
                      .data_count = 2, .data = data};
    const sl_formula *formula = sl_formula_compile(&scope, text, "test", &error);
    assert_ok(formula);
    return formula;
}

static double value_at(const sl_formula *formula, sl_vec p) {
    double value;
    sl_formula_evaluate(formula, 1, (const double *[]){&p.x, &p.y}, &value);
    return value;
}

TEST(derivatives_are_the_limits_of_differences) {
    const double h = 1e-7;
    for (const char *const *text = formulas; *text; text++)
        for (int variable = SL_X; variable <= SL_Y; variable++) {
            const sl_formula *formula = compiled(*text), *derivative;
            const sl_vec nudge = {h * (variable == SL_X), h * (variable == SL_Y)};
            assert_ok(sl_formula_derive(&pool, formula, variable, &derivative, &error));
            for (int i = 0; i < 50; i++) {
                const sl_vec p = {uniform(0.02, 0.98), uniform(0.02, 0.98)};
                const double slope =
                    (value_at(formula, sl_add(p, nudge)) - value_at(formula, sl_sub(p, nudge))) /
                    (2 * h);
                assert_near(value_at(derivative, p), slope, 1e-5 * (1 + fabs(slope)));
            }
        }
}

TEST(enclosures_hold_every_value_and_close_in_on_a_point) {
    for (const char *const *text = formulas; *text; text++)
        for (int i = 0; i < 200; i++) {
            const sl_formula *formula = compiled(*text);
            const double width = i % 2 ? uniform(0, 0.5) : 1e-12, x = uniform(0.02, 0.98 - width),
                         y = uniform(0.02, 0.98 - width);
            const sl_range range =
                sl_formula_enclose(formula, (sl_range[]){{x, x + width}, {y, y + width}});
            assert_true(i % 2 || range.high - range.low < 1e-5);
            for (int k = 0; k < 20; k++) {
                const double value = value_at(
                                 formula, (sl_vec){x + uniform(0, width), y + uniform(0, width)}),
                             slack = 1e-12 * (1 + fabs(value));
                assert_true(value >= range.low - slack && value <= range.high + slack);
            }
        }
}

TEST(a_formula_is_still_after_its_last_switch) {
    const struct {
        const char *text;
        double time;
    } rows[] = {{"(t > 10) * 5 * (c - 1)", 10}, {"(t > 50) + 1e12 * (t < 1)", 50},
                {"c > 0.5 && t > 30 * x", 30},  {"exp(-(x - min(t, 2))^2)", 2},
                {"c * exp(-t)", 13.8155},       {"line(t / 10)", 9},
                {"t < 20 ? sin(t * c) : x", 20}};
    const sl_range box[SL_FIRST_FIELD + SL_MAX_FIELDS] = {
        {0, 1}, {0, 1}, {0, 100}, [SL_FIRST_FIELD] = SL_ANY_VALUE};
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        assert_false(sl_formula_is_still(compiled(rows[i].text), box, rows[i].time - 0.05, 1e-6));
        assert_true(sl_formula_is_still(compiled(rows[i].text), box, rows[i].time + 0.01, 1e-6));
    }
}

TEST(the_timed_parts_hold_no_field) {
    const sl_formula **parts =
        sl_formula_timed_parts(&pool, compiled("x * sin(t) + c * exp(-(x - t)^2) + t * y"), &error);
    assert_true(parts && parts[0] && parts[1] && !parts[2]);
    assert_true(parts && !sl_formula_uses_fields(parts[0]) && sl_formula_uses(parts[0], SL_X) &&
                !sl_formula_uses(parts[1], SL_X));
}

TEST(a_nan_is_not_hidden) {
    for (const char *const *text =
             (const char *[]){"max(0, sqrt(x))", "min(sqrt(x), 0)", "sign(sqrt(x))",
                              "sqrt(x) ? 1 : 2", "sqrt(x) > 0 ? 1 : 2", "sqrt(x) <= 0 && y",
                              "sqrt(x) || y - 1", "line(sqrt(x))", NULL};
         *text; text++)
        assert_true(isnan(value_at(compiled(*text), (sl_vec){-1, 1})));
    for (const char *const *text =
             (const char *[]){"x > 0 ? sqrt(x) : 1", "x < 0 || sqrt(x) > 0",
                              "1 + (x > 0 && sqrt(x))", "sqrt(x) != sqrt(x)", NULL};
         *text; text++)
        assert_near(value_at(compiled(*text), (sl_vec){-1, 1}), 1, 0);
}

MAIN(ENTRY(derivatives_are_the_limits_of_differences),
     ENTRY(enclosures_hold_every_value_and_close_in_on_a_point),
     ENTRY(a_formula_is_still_after_its_last_switch), ENTRY(the_timed_parts_hold_no_field),
     ENTRY(a_nan_is_not_hidden))
