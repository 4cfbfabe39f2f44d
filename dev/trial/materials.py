"""Families with a viscosity or a diffusivity that varies, and with solids."""
import math
from math import pi

from .draws import Draws
from .flows import draw_degree, rhythm
from .formula import Formula, T, X, Y, cos, exp, field, residual, sin, stressed
from .problem import Flow, Problem, Scalar, Side, Solid
from .shapes import Shape, cells_for

SHEAR = Formula("own_shear")


def thinning_channel(draws: Draws) -> Problem:
    """A pulsing stream whose viscosity falls with its warmth, or with its shear rate."""
    degree, speed = draw_degree(draws, 3), draws.log("speed", 0.01, 3)
    base, u, heat = speed / draws.log("reynolds", 0.01, 100, 1), 4 * speed * Y * (1 - Y) * rhythm(draws), Y + Y * (1 - Y) * sin(2 * pi * T)
    if draws.choice("law", ("warmth", "shear")) == "warmth":
        rate = math.log(draws.log("contrast", 2, 1e3))
        law, viscosity = (base * exp(-rate * warmth) for warmth in (field("heat"), heat))
    else:
        power = draws.uniform("power", -0.1, -0.35)
        law, viscosity = (base * (1 + (shear / (4 * speed)) ** 2) ** power for shear in (SHEAR, u.by(Y)))
    return Problem(Shape((2, cells_for(degree, 0.8)), "x"), degree, draws.periods(5), 1, Flow((u, 0), law, source=(u.by(T) - stressed((u, 0), viscosity)[0], -stressed((u, 0), viscosity)[1])),
                   scalars={"heat": Scalar(heat, diffusivity=base, source=residual(heat, (0, 0), base))}, sides={"*": Side("no-slip", values={"heat": heat})})


def softening_layer(draws: Draws) -> Problem:
    """A diffusivity that rises with the scalar, or falls across the layer, by up to 1e4."""
    degree, base, rate = draw_degree(draws, 3), draws.log("diffusivity", 1e-3, 1e3, 1), math.log(draws.log("contrast", 2, 1e4))
    exact, wind = Y + 0.3 * sin(pi * Y) * cos(2 * pi * X) * sin(2 * pi * T), (draws.choice("wind", (0, 1)), 0)
    law, kappa = (base * exp(rate * (c - 1)) for c in draws.choice("law", ((field("c"), exact), (1 - Y, 1 - Y))))
    source = residual(exact, wind, 0) - (kappa * exact.by(X)).by(X) - (kappa * exact.by(Y)).by(Y)
    return Problem(Shape((cells_for(degree, 1.5),) * 2, "x"), degree, draws.periods(5), 1, wind=wind, scalars={"c": Scalar(exact, diffusivity=law, source=source)},
                   sides={"*": Side(values={"c": exact})})


def cooled_slab(draws: Draws) -> Problem:
    """A slab below y = 1/2 conducts into a stream above it, at ratios from 1e-3 to 1e4."""
    degree, speed, ratio, capacity = draw_degree(draws, 3), draws.log("speed", 0.01, 3), draws.log("ratio", 1e-3, 1e4, 1), draws.log("capacity", 1e-2, 1e3, 1)
    kappa, beat, u = speed / draws.log("peclet", 0.1, 30, 1), rhythm(draws), 16 * speed * (Y - 0.5) * (1 - Y) * (1.5 + sin(2 * pi * T))
    fluid, solid = (beat * cos(2 * pi * X) * (1 + min(1, ratio) * (2 * Y - 1) / k) for k in (1, ratio))
    heat, own = (Y > 0.5) * fluid + (1 - (Y > 0.5)) * solid, kappa * ratio / capacity
    problem = Problem(Shape((cells_for(degree, 1.2), 4), "x", has_slab=True), degree, draws.periods(5), 1, solid=Solid(own, capacity, residual(solid, (0, 0), own)),
                      sides={"*": Side(values={"c": heat})}, wind=(u, 0), scalars={"c": Scalar(heat, diffusivity=kappa, source=residual(fluid, (u, 0), kappa))})
    if draws.choice("flows", (False, True)):
        problem.flow, problem.wind = Flow(((Y > 0.5) * u, 0), kappa, source=(residual(u, (0, 0), kappa), 0)), (0, 0)
        problem.scalars, problem.sides = {"theta": problem.scalars["c"]}, {"*": Side("no-slip", values={"theta": heat})}
    return problem


FAMILIES = [thinning_channel, softening_layer, cooled_slab]
