"""Families of reactions. Where there is no closed form, SciPy's LSODA gives the answer."""
import math
from math import pi

import numpy
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from .draws import Draws
from .flows import draw_degree
from .formula import Formula, T, X, cos, exp, field, of, tanh
from .problem import Problem, Scalar, Side
from .shapes import Shape, cells_for

NAMES = ("c", "b", "d")
C, B, D = map(field, NAMES)


def stirred(draws: Draws, duration: float, sources: list[Formula], start: list[float]) -> Problem:
    """Uniform amounts. Each is judged against its own last value, or a hundredth of its greatest if that is more."""
    names = [str(field(name)) for name in NAMES]
    path = solve_ivp(lambda t, y: [source.at({"tau": t, **dict(zip(names, y))}) for source in sources], (0, duration), start, "LSODA", rtol=1e-10, atol=1e-30).y
    diffusivity = draws.log("diffusivity", 1e-3, 10, 1)
    return Problem(Shape((2, 2)), draw_degree(draws), duration, sides={"*": Side()},
                   scalars={name: Scalar(y[-1], y[0], diffusivity, source, size=max(y[-1], 0.01 * y.max()), is_amount=True) for name, source, y in zip(NAMES, sources, path)})


def linear_kinetics(draws: Draws) -> Problem:
    """Three species turn into each other at any rates, and diffuse each at its own."""
    degree, duration = draw_degree(draws), draws.log("length", 0.1, 5, 1)
    rates = numpy.zeros((3, 3))
    for i, j in ((1, 0), (0, 1), (2, 1), (1, 2), (0, 2)):
        rate = draws.choice(f"goes {j} to {i}", (1, 0) if i < j else (1,)) * draws.log(f"rate {j} to {i}", 0.1, 10 ** draws.choice("stiffness", (1, 4, 8)), 1)
        rates[i, j] += rate
        rates[j, j] -= rate
    diffusivities = [draws.log(f"diffusivity of {name}", 1e-3, 0.1) for name in NAMES]
    start = numpy.array([1, draws.choice("b at the start", (0, 0.3)), 0])
    means, modes = expm(rates * duration) @ start, expm((rates - pi ** 2 * numpy.diag(diffusivities)) * duration) @ start / 2
    greatest = numpy.max([expm(rates * time) @ start for time in duration * numpy.logspace(-10, 0, 30)], axis=0)
    return Problem(Shape((cells_for(degree, 0.5), 2)), degree, duration, sides={"*": Side()},
                   scalars={name: Scalar(means[i] + modes[i] * cos(pi * X), start[i] * (1 + cos(pi * X) / 2), diffusivities[i], sum(float(rates[i, j]) * field(NAMES[j]) for j in range(3)),
                                         size=max(means[i], 0.01 * greatest[i]), is_amount=True) for i, name in enumerate(NAMES)})


def linear_oscillator(draws: Draws) -> Problem:
    """Two scalars of either sign that drive each other."""
    degree, duration = draw_degree(draws), draws.periods()
    damping, mode = draws.choice("damped", (0, 1)) * draws.log("decay", 0.01, 3) / duration, draws.choice("mode", (0, 1))
    size = exp(-damping * T) * (cos(pi * X) if mode else of(1))
    diffusivity, drag = (damping / pi ** 2, 0) if mode else (1, damping)
    return Problem(Shape((cells_for(degree, 0.5 * mode), 2)), degree, duration, 1, sides={"*": Side()},
                   scalars={"c": Scalar(size * cos(2 * pi * T), None, diffusivity, -2 * pi * B - drag * C),
                            "b": Scalar(size * cos(2 * pi * T - pi / 2), None, diffusivity, 2 * pi * C - drag * B)})


def cycling_kinetics(draws: Draws) -> Problem:
    """Lotka and Volterra's predators, or the Brusselator."""
    if draws.choice("model", ("predators", "brusselator")) == "predators":
        return stirred(draws, 7 * draws.periods(), [C * (1 - B), B * (C - 1)], [1, 1 + draws.log("predators", 0.1, 20)])
    feed = draws.log("feed", 1.5, 6)
    return stirred(draws, 7 * draws.periods(), [1 + C ** 2 * B - (feed + 1) * C, feed * C - C ** 2 * B], [0.5, 1])


def spent_kinetics(draws: Draws) -> Problem:
    """Reactions that run their course: of second order, saturating, autocatalytic, or with a fast step between."""
    kind, rate = draws.choice("model", ("second order", "monod", "logistic", "enzyme", "robertson")), draws.log("rate", 1, 1e6)
    if kind == "second order":
        return stirred(draws, 1, [-rate * C * B, -rate * C * B, rate * C * B], [1, draws.log("excess", 0.1, 10, 1), 0])
    if kind == "monod":
        uptake = C / (draws.log("saturation", 1e-5, 1, 1) + C)
        return stirred(draws, draws.choice("length", (0.5, 3)), [-uptake, uptake], [1, 0])
    if kind == "logistic":
        seed = draws.log("seed", 1e-12, 0.1, 0.1)
        return stirred(draws, -math.log(seed) * draws.uniform("length", 1, 1.3), [C * B, -C * B], [seed, 1])
    if kind == "enzyme":
        binding = rate * (C * (0.1 - B) - 0.3 * B)
        return stirred(draws, draws.log("length", 1, 50), [-binding, binding - B, B], [1, 0, 0])
    return stirred(draws, rate, [-0.04 * C + 1e4 * B * D, 0.04 * C - 1e4 * B * D - 3e7 * B ** 2, 3e7 * B ** 2], [1, 0, 0])


def reaction_front(draws: Draws) -> Problem:
    """Nagumo's front, which moves at a known speed."""
    degree, threshold, steepness = draw_degree(draws), draws.uniform("threshold", 0.1, 0.4), draws.log("steepness", 2, 10)
    diffusivity = 1 / (8 * steepness ** 2)
    speed = math.sqrt(2 * diffusivity) * (0.5 - threshold)
    exact = (1 - tanh(steepness * (X - 0.3 - speed * T))) / 2
    return Problem(Shape((cells_for(degree, steepness / 3), 2)), degree, draws.uniform("way", 0.05, 0.4) / speed,
                   scalars={"c": Scalar(exact, None, diffusivity, C * (1 - C) * (C - threshold), is_amount=True)},
                   sides={"left": Side(values={"c": exact}), "right": Side(values={"c": exact}), "*": Side()})


def reacting_wall(draws: Draws) -> Problem:
    """A wall that takes up a power of the amount, at any rate, from some time on. Diffusivity is 1."""
    degree, power, left = draw_degree(draws), draws.choice("power", (1, 2, 4)), draws.log("what is left", 0.02, 0.9, 0.5)
    late = draws.choice("late", (0, 1)) * draws.log("delay", 0.1, 10)
    return Problem(Shape((cells_for(degree, 0.7), 2)), degree, late + draws.log("room", 5, 100),
                   scalars={"c": Scalar(1 - (1 - left) * X, draws.choice("start", (1, 0)), 1, is_amount=True)},
                   sides={"left": Side(values={"c": 1}), "right": Side(fluxes={"c": (T > late) * (1 - left) * (C / left) ** power}), "*": Side()})


FAMILIES = [linear_kinetics, linear_oscillator, cycling_kinetics, spent_kinetics, reaction_front, reacting_wall]
