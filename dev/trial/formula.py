"""Formulas that can be differentiated, evaluated, and written as a case file has them."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable, Mapping, Union

import numpy

OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": numpy.add, "-": numpy.subtract, "*": numpy.multiply, "/": numpy.divide, "^": numpy.power,
    "<": lambda a, b: 1.0 * (a < b), "sin": numpy.sin, "cos": numpy.cos, "exp": numpy.exp, "tanh": numpy.tanh, "mod": numpy.mod,
    "j0": lambda a: sum(numpy.cos(a * numpy.sin(numpy.pi * k / 32)) for k in range(32)) / 32}  # Bessel's integral


@dataclass(frozen=True)
class Formula:
    """An operation on parts; a name, with no parts; or a number."""
    head: Union[str, float]
    parts: tuple[Formula, ...] = ()

    def __add__(self, other: Term) -> Formula:
        return apply("+", self, other)

    def __sub__(self, other: Term) -> Formula:
        return apply("-", self, other)

    def __rsub__(self, other: Term) -> Formula:
        return apply("-", other, self)

    def __mul__(self, other: Term) -> Formula:
        return apply("*", self, other)

    def __truediv__(self, other: Term) -> Formula:
        return apply("/", self, other)

    def __rtruediv__(self, other: Term) -> Formula:
        return apply("/", other, self)

    def __pow__(self, power: float) -> Formula:
        return apply("^", self, power)

    def __lt__(self, other: Term) -> Formula:
        return apply("<", self, other)

    def __gt__(self, other: Term) -> Formula:
        return apply("<", other, self)

    def __neg__(self) -> Formula:
        return -1 * self

    __radd__ = __add__
    __rmul__ = __mul__

    def __str__(self) -> str:
        if not self.parts:
            return f"({self.head!r})" if isinstance(self.head, float) and self.head < 0 else str(self.head)
        if str(self.head).isidentifier():
            return f"{self.head}({', '.join(map(str, self.parts))})"
        return f"({self.parts[0]} {self.head} {self.parts[1]})"

    def at(self, values: Mapping[str, Any]) -> Any:
        if self.parts:
            return OPERATIONS[str(self.head)](*(part.at(values) for part in self.parts))
        return self.head if isinstance(self.head, float) else values[self.head]

    def by(self, name: Formula) -> Formula:
        """The derivative."""
        if not self.parts:
            return of(float(self == name))
        a, b = self.parts[0], self.parts[-1]
        da, db = a.by(name), b.by(name)
        rules: dict[Union[str, float], Callable[[], Formula]] = {
            "+": lambda: da + db, "-": lambda: da - db, "*": lambda: da * b + a * db, "/": lambda: (da - self * db) / b,
            "^": lambda: b * a ** (float(b.head) - 1) * da, "sin": lambda: cos(a) * da, "cos": lambda: -sin(a) * da,
            "exp": lambda: self * da, "tanh": lambda: (1 - self ** 2) * da}
        return rules[self.head]()


Term = Union[Formula, float]
Vector = tuple[Term, Term]


def of(term: Term) -> Formula:
    return term if isinstance(term, Formula) else Formula(float(term))


def apply(head: str, *terms: Term) -> Formula:
    parts = tuple(map(of, terms))
    a, b = parts[0], parts[-1]
    if all(isinstance(part.head, float) for part in parts):
        return of(OPERATIONS[head](*(part.head for part in parts)))
    if (head in "+-" and b.head == 0) or (head in "*/^" and b.head == 1) or (head in "*/" and a.head == 0):
        return a
    if (head == "+" and a.head == 0) or (head == "*" and (a.head == 1 or b.head == 0)):
        return b
    return Formula(head, parts)


def sin(a: Term) -> Formula:
    return apply("sin", a)


def cos(a: Term) -> Formula:
    return apply("cos", a)


def exp(a: Term) -> Formula:
    return apply("exp", a)


def tanh(a: Term) -> Formula:
    return apply("tanh", a)


def field(name: str) -> Formula:
    """The value of a scalar, or of u or v, in the problem's own units."""
    return Formula(f"own_{name}")


X, Y, T = Formula("xi"), Formula("eta"), Formula("tau")
U, V = field("u"), field("v")


def residual(q: Term, velocity: Vector, diffusivity: float) -> Formula:
    """The source that makes q a solution of advection and diffusion."""
    q = of(q)
    return q.by(T) + velocity[0] * q.by(X) + velocity[1] * q.by(Y) - diffusivity * (q.by(X).by(X) + q.by(Y).by(Y))


def curl(stream: Formula) -> Vector:
    return stream.by(Y), -stream.by(X)


def stressed(velocity: Vector, viscosity: Term) -> Vector:
    """The divergence of the whole viscous stress."""
    u, v, nu = of(velocity[0]), of(velocity[1]), of(viscosity)
    slide = nu * (u.by(Y) + v.by(X))
    return (2 * nu * u.by(X)).by(X) + slide.by(Y), slide.by(X) + (2 * nu * v.by(Y)).by(Y)
