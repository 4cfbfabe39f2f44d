"""Data that are switched, pulsed or tabulated, and the exact response of a mode that they drive."""
import math
from dataclasses import dataclass, field

import numpy

from .draws import Draws
from .formula import Formula, T, apply, exp
from .shapes import Point


@dataclass
class Forcing:
    formula: Formula
    duration: float
    rows: list[Point]  # the same function as straight lines, with a repeated time at a jump
    tables: dict[str, list[Point]] = field(default_factory=dict)

    def response(self, decay: float) -> tuple[float, float]:
        """For a' = -decay a + this, from a = 0: the last a, and half of its range."""
        values = [0.0]
        for (t0, f0), (t1, f1) in zip(self.rows, self.rows[1:]):
            z = decay * (t1 - t0)
            mean = -math.expm1(-z) / z if z else 1.0
            late = (1 - mean) / z if z > 1e-5 else 0.5 - z / 6
            values.append(values[-1] * math.exp(-z) + (t1 - t0) * (f0 * (mean - late) + f1 * late))
        return values[-1], (max(values) - min(values)) / 2


def square_wave(draws: Draws) -> Forcing:
    duration, duty = 1 + draws.periods(30), draws.log("duty", 1e-3, 0.7, 0.5)
    rows = [row for n in range(math.ceil(duration)) for row in ((n, 1.0), (n + duty, 1.0), (n + duty, 0.0), (n + 1, 0.0))]
    rows = [row for row in rows if row[0] < duration]
    return Forcing(apply("mod", T, 1) < duty, duration, rows + [(duration, rows[-1][1])])


def pulse(draws: Draws, kind: str) -> Forcing:
    at, width = draws.uniform("moment", 0.5, 0.9), draws.log("width", 1e-6, 1e-2, 1e-2)
    if kind == "window":
        return Forcing((T > at) * (T < at + width) / width, 1, [(0, 0), (at, 0), (at, 1 / width), (at + width, 1 / width), (at + width, 0), (1, 0)])
    if kind == "bell":
        formula = exp(-((T - at) / width) ** 2) / width
        return Forcing(formula, 1, [(t, float(formula.at({"tau": t}))) for t in (0, *(at + width * numpy.linspace(-7, 7, 2001)), 1)])
    second, breadth = draws.uniform("second moment", 0.3, 0.1), draws.log("second width", 1e-6, 1e-2, 1e-2)
    return tabulated([(0, 0), (second, 0), (second + breadth, 1 / breadth), (second + 2 * breadth, 0), (at, 0), (at + width, 1 / width), (at + 2 * width, 0), (1, 0)])


def series(draws: Draws, jumps: bool) -> Forcing:
    generator, rows, time = draws.generator("rows"), [], 0.0
    for _ in range(2 + round(draws.periods())):
        rows += [(time, generator.uniform(-1, 1)) for _ in range(1 + (jumps and time > 0 and generator.random() < 0.3))]
        time += 0.3 * 10 ** generator.uniform(-2, 0.5)
    return tabulated(rows + [(time, 0.0)])


def tabulated(rows: list[Point]) -> Forcing:
    return Forcing(Formula("feed", (Formula("t"),)), rows[-1][0], rows, {"feed": rows})


def draw_forcing(draws: Draws) -> Forcing:
    kind = draws.choice("forcing", ("window", "bell", "spikes", "square wave", "series", "series with jumps"))
    return square_wave(draws) if kind == "square wave" else series(draws, "jumps" in kind) if "series" in kind else pulse(draws, kind)
