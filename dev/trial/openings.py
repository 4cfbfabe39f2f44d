"""Families for the kinds of inlet and outlet, for slip, bulk velocities, and what is measured across a flow."""
import math
from math import pi

from .draws import Draws
from .flows import draw_degree, manufactured, rhythm
from .formula import Formula, T, U, X, Y, apply, cos, exp, field, of, residual, sin
from .problem import Flow, Measure, Problem, Scalar, Side
from .shapes import Shape, cells_for

NX, NY = Formula("own_nx"), Formula("own_ny")
FIRST_ZERO = 2.404825557695773  # of J0


def rated_inlet(draws: Draws) -> Problem:
    """A pulsing flow rate, or its profile along the normal, between walls that may slip."""
    speed, slip = draws.log("speed", 0.01, 3), draws.choice("slips", (0, 1)) * draws.log("slip length", 1e-3, 10, 0.1)
    rate, shape = speed * (2.5 + rhythm(draws)) / 3, (Y * (1 - Y) + slip) / (1 / 6 + slip)
    inlet = Side(rate=rate) if draws.choice("inlet", ("rate", "rate", "normal")) == "rate" else Side("velocity", (-rate * shape * NX, -rate * shape * NY))
    return Problem(Shape((3, 3)), draw_degree(draws), draws.periods(30), 1, manufactured((rate * shape, 0), speed * cos(2 * pi * T) * (1 - X), speed / draws.log("reynolds", 0.01, 100, 1)),
                   sides={"left": inlet, "right": Side("outflow"), "*": Side("slip", slip_length=slip) if slip else Side("no-slip")})


def slipping_disc(draws: Draws) -> Problem:
    """A swirl r (b - r^2) inside a rim with a slip length."""
    degree, speed, slip = draw_degree(draws, 3), draws.log("speed", 0.01, 1), draws.log("slip length", 1e-2, 10, 0.1)
    turning = speed * rhythm(draws) * (1 - (X ** 2 + Y ** 2) / (1 + 2 * slip))
    return Problem(Shape((cells_for(degree, 0.55),) * 2, is_disc=True), degree, draws.periods(30), 1, sides={"rim": Side("slip", slip_length=slip)},
                   flow=manufactured((-turning * Y, turning * X), 0, speed / draws.log("reynolds", 0.01, 50, 1)))


def resisted_channel(draws: Draws) -> Problem:
    """A pressure drives a pulsing stream through a resistance at one end or both, up to 1e6 times the channel's."""
    speed = draws.log("speed", 0.01, 3)
    viscosity, rate = speed / draws.log("reynolds", 0.01, 100, 1), speed * rhythm(draws)
    ahead, behind = (12 * viscosity * draws.log(f"resistance {name}", 1e-2, 1e6, 1) for name in ("ahead", "behind"))
    behind *= draws.choice("both", (0, 1))
    left = Side("pressure", pressure=(12 * viscosity + ahead + behind) * rate, resistance=behind)
    return Problem(Shape((3, 3)), draw_degree(draws), draws.periods(30), 1, manufactured((6 * rate * Y * (1 - Y), 0), 12 * viscosity * rate * (1 - X), viscosity),
                   sides={"left": left, "right": Side("pressure", pressure=0, resistance=ahead), "*": Side("no-slip")})


def held_channel(draws: Draws) -> Problem:
    """A bulk velocity holds Poiseuille's flow, while a force sways it, and another works against it."""
    degree, speed = draw_degree(draws, 3), draws.log("speed", 0.01, 3)
    viscosity, sway = speed / draws.log("reynolds", 0.01, 100, 1), speed * 10 * Y * (1 - Y) * (1 - 2 * Y) * rhythm(draws)
    against = draws.choice("against", (0, 1)) * speed * cos(2 * pi * T)
    return Problem(Shape((2, 3), "x"), degree, draws.periods(30), 1, sides={"*": Side("no-slip")},
                   flow=Flow((6 * speed * Y * (1 - Y) + sway, 0), viscosity, source=(residual(sway, (0, 0), viscosity) - against, 0), bulk=(speed, 0)))


def tide(draws: Draws) -> Problem:
    """Dye is given at both ends, and acts only where the wind blows in; the other end's value is wrong."""
    degree, sense = draw_degree(draws, 3), draws.choice("sense", (1, -1))
    exact = sin(2 * pi * (X * sense - T)) + Y ** 2 * (3 - 2 * Y)
    ends = {name: Side(inflows={"c": exact + 5 * (way != sense)}) for name, way in (("left", 1), ("right", -1))}
    return Problem(Shape((cells_for(degree, 1.2), 3)), degree, draws.periods(10), 1, wind=(sense, 0), scalars={"c": Scalar(exact)}, sides={**ends, "*": Side()})


def bessel_disc(draws: Draws) -> Problem:
    """Bessel's mode fades in a disc; or a source holds it, and noise fades."""
    degree, mode, is_noisy = draw_degree(draws, 3), apply("j0", FIRST_ZERO * (X ** 2 + Y ** 2) ** 0.5), draws.choice("noisy", (False, True))
    scalar = Scalar(mode, apply("noise", 2 * X, 2 * Y), 1, FIRST_ZERO ** 2 * mode) if is_noisy else Scalar(mode * exp(-FIRST_ZERO ** 2 * T), diffusivity=1)
    return Problem(Shape((cells_for(degree, 0.55),) * 2, is_disc=True), degree, draws.log("duration", 3, 30) if is_noisy else draws.log("duration", 0.01, 0.5), 0,
                   scalars={"c": scalar}, sides={"rim": Side(values={"c": 0})})


def measured_stream(draws: Draws) -> Problem:
    """The flux of a scalar through an oblique line, and the mean of a product along it, over whole periods."""
    degree, speed, ends = draw_degree(draws, 3), draws.log("speed", 0.01, 3), [draws.uniform(f"end {k}", 0.5, 1) for k in (1, 2)]
    diffusivity, velocity, heat = speed / draws.log("peclet", 0.1, 100, 1), (6 * speed * Y * (1 - Y) * (1 + sin(2 * pi * T)), of(0)), Y * (1 + sin(2 * pi * T))
    line = ((1 - ends[0], -0.5), (ends[1], 1.5))
    length = math.hypot(line[1][0] - line[0][0], 2) / 2
    measures = [Measure(line, f"({field('heat')}) * ({U} * {NX})", speed / 2), Measure(line, "product_mean", 0.75 * speed * length)]
    return Problem(Shape((3, 3), "x"), degree, math.ceil(draws.periods(10)), 1, manufactured(velocity, 0, speed), averaged={"product": U * field("heat")}, measures=measures,
                   scalars={"heat": Scalar(heat, diffusivity=diffusivity, source=residual(heat, velocity, diffusivity))}, sides={"*": Side("no-slip", values={"heat": heat})})


FAMILIES = [rated_inlet, slipping_disc, resisted_channel, held_channel, tide, bessel_disc, measured_stream]
