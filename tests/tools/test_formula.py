"""Formulas against Python's own arithmetic."""
import math
import random

import numpy
from support import SQUARE, ToolTest

FUNCTIONS = dict({name: getattr(math, name) for name in "sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log log2 log10 sqrt floor ceil erf erfc".split()},
                 ln=math.log, abs=abs, sign=lambda a: (a > 0) - (a < 0), rint=lambda a: math.floor(a + 0.5))
PAIRS = dict(min=min, max=max, pow=math.pow, atan2=math.atan2, mod=lambda a, b: a - b * math.floor(a / b))
POINTS = [(x, y) for x in (-1.5, 0.3, 0.7, 2) for y in (-1, 0.3, 0.5)]


def random_formula(r, depth):
    """Our text, Python's, and how loosely it binds. Arithmetic has only the parentheses that it needs."""
    def part(loosest):
        ours, theirs, level = random_formula(r, depth - 1)
        return (f"({ours})", f"({theirs})") if level > loosest else (ours, theirs)

    def joined(signs, loosest):
        parts = [part(loosest) for _ in range(len(signs) + 1)]
        return ["".join(f"{p[side]} {sign} " for p, sign in zip(parts, [*signs, ""])) for side in (0, 1)]

    kind = r.randrange(9) if depth else -1
    if kind == -1:
        atom = r.choice(["x", "y", "x", "y", "0.3", "0.5", "0.7", "2.0", "0.0", "1e-1"])
        return atom, atom, 0
    if kind == 0:
        name, (ours, theirs) = r.choice(sorted(FUNCTIONS)), part(9)
        return f"{name}({ours})", f"float({name}({theirs}))", 0
    if kind == 1:
        name, (ours, theirs) = r.choice(sorted(PAIRS)), joined(",", 9)
        return f"{name}({ours})", f"{name}({theirs})", 0
    if kind == 2:
        (a, A), (b, B) = part(0), part(2)
        return f"{a}{r.choice(['^', '**'])}{b}", f"pow({A}, {B})", 1
    if kind == 3:
        return *("-" + text for text in part(2)), 2
    if kind in (4, 5):
        return *joined(r.choices("*/" if kind == 4 else "+-", k=r.randint(1, 2)), kind - 2), kind - 1
    if kind == 6:
        ours, theirs = joined(r.choices(r.choice([["<", "<=", ">", ">="], ["==", "!="]]), k=r.randint(1, 2)), 4)
        return ours, f"float({theirs})", 5
    (a, A), (b, B), (c, C) = part(5), part(5), part(5 if kind == 7 else 9)
    if kind == 7:
        first, second = r.choices([("&&", "and"), ("||", "or")], k=2)
        return f"{a} {first[0]} {b} {second[0]} {c}", f"float(bool({A} {first[1]} {B} {second[1]} {C}))", 6
    return f"{a} ? {b} : {c}", f"({B} if {A} else {C})", 7


class Formulas(ToolTest):
    def test_random_formulas_have_pythons_values(self):
        r, expected = random.Random(11), {}
        while len(expected) < 1500:
            ours, theirs, _ = random_formula(r, r.randint(1, 4))
            try:
                values = [eval(theirs, dict(FUNCTIONS, **PAIRS, x=float(x), y=float(y))) for x, y in POINTS]
            except (ValueError, ArithmeticError):
                continue
            if numpy.isfinite(values).all():
                expected[ours] = values
        self.write("points", "x y\n" + "".join(f"{x} {y}\n" for x, y in POINTS))
        formulas = list(expected)
        for first in range(0, len(formulas), 100):
            batch = formulas[first:first + 100]
            found = self.table("sl-table points " + " ".join(f"--add 'f{i} = {text}'" for i, text in enumerate(batch)))
            for i, text in enumerate(batch):
                numpy.testing.assert_allclose(found[f"f{i}"], expected[text], rtol=1e-13, err_msg=text)

    def test_formulas_leave_the_count_of_threads_alone(self):
        done = self.attempt(f"sl-mesh {SQUARE} | sl-ops -p 2 | sl-run $CASES/taylor-green/case.ini --threads 20 --profile -o a.h5")
        self.assertIn("20 thread(s)", done.stderr)
