"""Families of advection and diffusion."""
import math
from math import pi

from .draws import Draws
from .flows import draw_degree, rhythm
from .forcing import draw_forcing
from .formula import T, X, Y, cos, exp, field, residual, sin
from .problem import Problem, Scalar, Side
from .shapes import Shape, cells_for


def carried_wave(draws: Draws) -> Problem:
    """In a uniform wind that swings about its mean."""
    degree, duration, mean, swing = draw_degree(draws), draws.periods(), draws.uniform("wind", 0, 1), draws.choice("swing", (0, 0.3, 2))
    diffusivity = draws.choice("diffuses", (0, 1)) * draws.log("decay", 0.01, 4) / (4 * pi ** 2 * duration)
    path = mean * T + swing * sin(2 * pi * T) / (2 * pi)
    return Problem(Shape((cells_for(degree, 1),) * 2, "xy"), degree, duration, wind=(path.by(T), 0.4),
                   scalars={"c": Scalar(sin(2 * pi * (X - path)) * exp(-4 * pi ** 2 * diffusivity * T), diffusivity=diffusivity)})


def turning_dye(draws: Draws) -> Problem:
    """In a disc that turns as a whole, with a source that may keep a pattern in place."""
    degree, diffusivity = draw_degree(draws), draws.choice("diffuses", (0, 1)) * draws.log("diffusivity", 1e-4, 1)
    angle, wind = 2 * pi * T * draws.choice("follows", (1, 0, 0.5)), (-2 * pi * Y, 2 * pi * X)
    along, across = X * cos(angle) + Y * sin(angle), Y * cos(angle) - X * sin(angle)
    exact = along + along * across
    return Problem(Shape((2, 2), is_disc=True), degree, draws.periods(), wind=wind, sides={"rim": Side(values={"c": exact} if diffusivity else {})},
                   scalars={"c": Scalar(exact, diffusivity=diffusivity, source=residual(exact, wind, diffusivity))})


def thermal_wave(draws: Draws) -> Problem:
    """Fourier's, driven by a wall's value, its flux or a cooling law."""
    degree, number = draw_degree(draws), draws.log("wavenumber", 0.05, 5, 1)
    diffusivity, kind = pi / number ** 2, draws.choice("wall", ("value", "flux", "law"))
    exact = exp(-number * X) * cos(2 * pi * T - number * X)
    flux = diffusivity * exact.by(X) + (kind == "law") * draws.log("biot", 0.01, 1e3, 1) * diffusivity * (field("c") - exact)
    return Problem(Shape((cells_for(degree, 0.3 + number / 4),) * 2), degree, draws.periods(), 1, scalars={"c": Scalar(exact, diffusivity=diffusivity)},
                   sides={"left": Side(values={"c": exact}) if kind == "value" else Side(fluxes={"c": flux}), "right": Side(values={"c": exact}), "*": Side()})


def fed_stream(draws: Draws) -> Problem:
    """An inlet's rhythm goes down a channel, and decays on its way."""
    degree, speed, decay = draw_degree(draws), draws.log("speed", 1, 30), draws.choice("decays", (0, 1)) * draws.log("decay", 0.01, 2)
    exact = sin(2 * pi * (T - X / speed)) * exp(-decay * X)
    return Problem(Shape((cells_for(degree, 0.3 + 1 / speed), 2)), degree, draws.periods(), 1, wind=(speed, 0),
                   scalars={"c": Scalar(exact, source=-decay * speed * field("c"))}, sides={"left": Side(values={"c": exact}), "*": Side()})


def swaying_source(draws: Draws) -> Problem:
    """A source moves the mean and a mode, in a closed box."""
    degree, diffusivity = draw_degree(draws), draws.log("diffusivity", 1e-4, 100, 1)
    exact = rhythm(draws) * draws.log("mode", 1e-3, 1, 1) * cos(pi * X) + draws.choice("moves the mean", (0, 1)) * sin(2 * pi * T)
    return Problem(Shape((cells_for(degree, 0.5), 2)), degree, draws.periods(), 1, sides={"*": Side()},
                   scalars={"c": Scalar(exact, diffusivity=diffusivity, source=residual(exact, (0, 0), diffusivity))})


def pulsed_source(draws: Draws) -> Problem:
    """A switched, pulsed or tabulated source drives the mean or a mode."""
    degree, forcing = draw_degree(draws), draw_forcing(draws)
    decay = draws.choice("decays", (0, 1, 1)) * draws.log("decay", 0.01, 30) / forcing.duration
    last, size = forcing.response(decay)
    scalar = (Scalar(last, 0, 0.01, forcing.formula - decay * field("c"), size=size) if draws.choice("shape", ("uniform", "mode")) == "uniform"
              else Scalar(last * cos(pi * X), 0, decay / pi ** 2, forcing.formula * cos(pi * X), size=0.7 * size))
    return Problem(Shape((cells_for(degree, 0.5), 2)), degree, forcing.duration, scalars={"c": scalar}, sides={"*": Side()}, tables=forcing.tables)


def settling_slab(draws: Draws) -> Problem:
    """Conduction until steady, with a late switch in a value, a cooling law or a source. Diffusivity is 1."""
    degree, kind, biot = draw_degree(draws), draws.choice("switch", ("value", "law", "source")), draws.log("biot", 0.01, 100, 1)
    late = draws.choice("late", (0, 1, 1)) * draws.log("delay", 0.1, 100)
    exact, right = {"value": (X, Side(values={"c": T > late})), "source": (X * (2 - X), Side()),
                    "law": (X * biot / (1 + biot), Side(fluxes={"c": (T > late) * biot * (field("c") - 1)}))}[kind]
    return Problem(Shape((cells_for(degree, 0.7), 2)), degree, late + draws.log("room", 10, 1e6), steady=draws.log("steady", 1e-6, 1e3, 1e-4),
                   scalars={"c": Scalar(exact, draws.choice("start", (0, 1)) * math.e * X, 1, 2 * (kind == "source") * (T > late))},
                   sides={"left": Side(values={"c": 0}), "right": right, "*": Side()})


FAMILIES = [carried_wave, turning_dye, thermal_wave, fed_stream, swaying_source, pulsed_source, settling_slab]
