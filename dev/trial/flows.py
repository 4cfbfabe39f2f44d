"""Families of flows. A period is 1 where there is one."""
import math
from math import pi

from .draws import Draws
from .forcing import draw_forcing
from .formula import Formula, T, Term, U, V, Vector, X, Y, cos, curl, exp, of, residual, sin
from .problem import Flow, Problem, Scalar, Side
from .shapes import Shape, cells_for


def draw_degree(draws: Draws, least: int = 2) -> int:
    return draws.choice("degree", [p for p in (4, 2, 3, 5, 6) if p >= least])


def rhythm(draws: Draws) -> Formula:
    """From rest or not, with one frequency or two, and perhaps about a mean."""
    return (sin(2 * pi * T + draws.choice("phase", (0, 1, pi / 2))) + draws.choice("overtone", (0, 0, 0.2)) * sin(2.7 * 2 * pi * T)
            + draws.choice("mean", (0, 0, 1)))


def manufactured(velocity: Vector, pressure: Term, viscosity: float) -> Flow:
    return Flow(velocity, viscosity, source=(residual(velocity[0], velocity, viscosity) + of(pressure).by(X), residual(velocity[1], velocity, viscosity) + of(pressure).by(Y)))


def stirred_box(draws: Draws) -> Problem:
    """A force stirs the fluid between no-slip walls."""
    degree, speed = draw_degree(draws, 3), draws.log("speed", 0.01, 2)
    stream = speed * 80 * (X * (1 - X) * Y * (1 - Y)) ** 2 * rhythm(draws)
    return Problem(Shape((cells_for(degree, 1),) * 2), degree, draws.periods(), 1, sides={"*": Side("no-slip")},
                   flow=manufactured(curl(stream), speed * X * Y * cos(2 * pi * T), speed / draws.log("reynolds", 0.01, 100, 1)))


def stirred_disc(draws: Draws) -> Problem:
    """The same inside a curved wall, which may turn."""
    degree, speed = draw_degree(draws, 3), draws.log("speed", 0.01, 2)
    square, beat = X ** 2 + Y ** 2, speed * rhythm(draws)
    spin = draws.choice("spin", (0, 0.5))
    stream = beat * ((1 - square) ** 2 * (0.5 + draws.uniform("skew", 0, 0.5) * X) - spin * square / 2)
    return Problem(Shape((cells_for(degree, 0.55),) * 2, is_disc=True), degree, draws.periods(), 1, sides={"rim": Side("velocity", (-spin * beat * Y, spin * beat * X))},
                   flow=manufactured(curl(stream), 0, speed / draws.log("reynolds", 0.01, 50, 1)))


def open_channel(draws: Draws) -> Problem:
    """A pulsing stream, between two pressures or from an inlet to an outflow."""
    speed = draws.log("speed", 0.01, 3)
    viscosity, beat = speed / draws.log("reynolds", 0.01, 100, 1), rhythm(draws)
    if draws.choice("ends", ("pressures", "inlet")) == "pressures":
        drop = 8 * viscosity * speed * beat
        ends = {"left": Side("pressure", pressure=drop), "right": Side("pressure", pressure=0)}
        velocity = (4 * speed * Y * (1 - Y) * beat, 0)
    else:
        drop, velocity = speed * cos(2 * pi * T), (4 * speed * Y * (1 - Y) * (1.5 + beat) / 2, 0)
        ends = {"left": Side("velocity", velocity), "right": Side("outflow")}
    return Problem(Shape((3, 3)), draw_degree(draws), draws.periods(), 1, manufactured(velocity, drop * (1 - X), viscosity), sides={**ends, "*": Side("no-slip")})


def drifting_vortices(draws: Draws) -> Problem:
    """Taylor and Green's, in a stream. They are unstable, so their speed falls with the length of the run."""
    degree, duration, drift, heading = draw_degree(draws, 3), draws.periods(), draws.choice("drifts", (0, 1, 1)), draws.uniform("heading", 0, pi)
    speed, along = draws.log("turns", 0.1, 3) / (2 * pi * duration), (drift * math.cos(heading), drift * math.sin(heading))
    viscosity = draws.log("decay", 1e-3, 4) / (8 * pi ** 2 * duration)
    u, v = curl(speed / (2 * pi) * sin(2 * pi * (X - along[0] * T)) * sin(2 * pi * (Y - along[1] * T)) * exp(-8 * pi ** 2 * viscosity * T))
    return Problem(Shape((cells_for(degree, 1.4),) * 2, "xy"), degree, duration, 0, Flow((u + along[0], v + along[1]), viscosity))


def gravity_waves(draws: Draws) -> Problem:
    """A small standing wave in a stratified box. Its frequency is N / sqrt(2)."""
    degree, duration, height = draw_degree(draws, 3), draws.periods(), draws.log("height", 1e-7, 1e-5, 1e-5)
    damping = draws.choice("damped", (0, 1)) * draws.log("decay", 0.01, 3) / duration
    shape, size = cos(pi * X) * sin(pi * Y), height * exp(-damping * T)
    velocity = curl(-2 * size * sin(pi * X) * sin(pi * Y) * cos(2 * pi * T))
    return Problem(Shape((cells_for(degree, 0.75),) * 2), degree, duration, 1, Flow(velocity, damping / (2 * pi ** 2), gravity=(0, -8 * pi ** 2)),
                   scalars={"heat": Scalar(Y - size * shape * sin(2 * pi * T), diffusivity=damping / (2 * pi ** 2), expansion=1)},
                   sides={**{name: Side("slip", values={"heat": Y} if damping else {}) for name in ("top", "bottom")}, "*": Side("slip")})


def rotation(draws: Draws) -> Problem:
    """An inertial oscillation, with drag, about a geostrophic jet."""
    degree, duration, speed, jet = draw_degree(draws, 3), draws.periods(), draws.log("speed", 1e-3, 1), draws.choice("jet", (0, 1))
    drag = draws.choice("drags", (0, 1)) * draws.log("decay", 0.01, 3) / duration
    viscosity = draws.choice("viscous", (0, 1)) * draws.log("viscous decay", 0.01, 3) / (4 * pi ** 2 * duration)
    shift = speed * (drag * (1 - exp(-drag * T) * cos(2 * pi * T)) + 2 * pi * exp(-drag * T) * sin(2 * pi * T)) / (drag ** 2 + 4 * pi ** 2)
    size = speed * exp(-drag * T)
    velocity = (size * cos(2 * pi * T), size * (jet * sin(2 * pi * (X - shift)) * exp(-4 * pi ** 2 * viscosity * T) - sin(2 * pi * T)))
    return Problem(Shape((cells_for(degree, jet), 2), "xy"), degree, duration, 1, Flow(velocity, viscosity, source=(2 * pi * V - drag * U, -2 * pi * U - drag * V)))


def convection(draws: Draws) -> Problem:
    """A small roll grows or fades in a layer that is heated from below, between slip walls."""
    degree, prandtl, excess = draw_degree(draws, 3), draws.log("prandtl", 0.1, 1e4, 1), draws.log("rayleigh", 0.3, 100, 3)
    square = 2 * pi ** 2
    rate = square * (math.sqrt((1 - prandtl) ** 2 + 4 * prandtl * excess) - 1 - prandtl) / 2
    duration = draws.log("growth", 0.3, 5) / max(abs(rate), 0.1 * square)
    size = draws.log("height", 1e-6, 1e-4, 1e-4) * exp(rate * T) * math.exp(-max(0, rate) * duration / 2)
    return Problem(Shape((cells_for(degree, 0.75),) * 2), degree, duration, 0,
                   Flow(curl(-size * (rate + square) / pi * sin(pi * X) * sin(pi * Y)), prandtl, gravity=(0, -2 * excess * prandtl * square ** 2)),
                   scalars={"heat": Scalar(1 - Y + size * cos(pi * X) * sin(pi * Y), diffusivity=1, expansion=1)},
                   sides={**{name: Side("slip", values={"heat": 1 - Y}) for name in ("top", "bottom")}, "*": Side("slip")})


def pushed_flow(draws: Draws) -> Problem:
    """A switched, pulsed or tabulated force drives a uniform current, or a jet between walls."""
    degree, forcing, speed = draw_degree(draws, 3), draw_forcing(draws), draws.log("speed", 1e-3, 1)
    decay = draws.log("decay", 0.01, 30) / forcing.duration
    last, size = forcing.response(decay)
    if draws.choice("shape", ("uniform", "jet")) == "uniform":
        return Problem(Shape((2, 2), "xy"), degree, forcing.duration, tables=forcing.tables,
                       flow=Flow((speed * last, 0), 0.01, (0, 0), (speed * forcing.formula - decay * U, -decay * V), size=speed * size))
    return Problem(Shape((2, cells_for(degree, 0.5)), "x"), degree, forcing.duration, tables=forcing.tables, sides={"*": Side("no-slip")},
                   flow=Flow((speed * last * sin(pi * Y), 0), decay / pi ** 2, (0, 0), (speed * forcing.formula * sin(pi * Y), 0), size=0.7 * speed * size))


def settling_flow(draws: Draws) -> Problem:
    """Couette's and Poiseuille's flow from rest until steady; the wall may start late. Viscosity is 1."""
    degree, speed, late = draw_degree(draws), draws.log("reynolds", 1e-3, 100, 1), draws.choice("late", (0, 1)) * draws.log("delay", 0.1, 30)
    return Problem(Shape((2, cells_for(degree, 0.7)), "x"), degree, late + draws.log("room", 3, 1e6), steady=draws.log("steady", 1e-6, 1e3, 1e-4),
                   flow=Flow((speed * Y * (2 - Y), 0), 1, (0, 0), (2 * speed, 0)), sides={"top": Side("velocity", (speed * (T > late), 0)), "*": Side("no-slip")})


FAMILIES = [stirred_box, stirred_disc, open_channel, drifting_vortices, gravity_waves, rotation, convection, pushed_flow, settling_flow]
