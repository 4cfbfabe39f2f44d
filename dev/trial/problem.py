"""A problem with a known answer, in its own units, and the case file that states it in any others."""
import math
from dataclasses import dataclass, field
from typing import Optional

import numpy

from .draws import Draws
from .formula import Formula, Term, Vector, of
from .shapes import Point, Shape


@dataclass
class Scalar:
    exact: Term  # at the end, and unless `size` is given, over the window before it
    initial: Optional[Term] = None  # if it is not that of `exact`
    diffusivity: Term = 0
    source: Term = 0
    expansion: float = 0
    size: Optional[float] = None  # what its error is measured against
    is_amount: bool = False  # its zero has a meaning, so it gets no offset
    is_judged: bool = True
    keys: dict[str, str] = field(default_factory=dict)


@dataclass
class Flow:
    exact: Vector
    viscosity: Term
    initial: Optional[Vector] = None
    source: Vector = (0, 0)
    gravity: Vector = (0, 0)
    size: Optional[float] = None
    bulk: Optional[Vector] = None


@dataclass
class Solid:
    """The slab of a shape. It conducts the first scalar."""
    diffusivity: float
    capacity: float
    source: Term


@dataclass
class Side:
    flow: Optional[str] = None
    velocity: Optional[Vector] = None
    pressure: Optional[Term] = None
    values: dict[str, Term] = field(default_factory=dict)
    fluxes: dict[str, Term] = field(default_factory=dict)
    inflows: dict[str, Term] = field(default_factory=dict)
    rate: Optional[Term] = None
    slip_length: float = 0
    resistance: float = 0


@dataclass
class Measure:
    """An integral along a line at the end, in the problem's own units."""
    line: tuple[Point, Point]
    formula: str
    exact: float


@dataclass
class Problem:
    shape: Shape
    degree: int
    duration: float
    window: float = 0  # errors are measured against how much the answer varies, in space and over this last time
    flow: Optional[Flow] = None
    wind: Vector = (0, 0)
    scalars: dict[str, Scalar] = field(default_factory=dict)  # without a flow, the first is c
    sides: dict[str, Side] = field(default_factory=dict)
    tables: dict[str, list[Point]] = field(default_factory=dict)  # functions of the time
    steady: Optional[float] = None
    solid: Optional[Solid] = None
    averaged: dict[str, Term] = field(default_factory=dict)
    measures: list[Measure] = field(default_factory=list)

    def sizes(self) -> dict[str, float]:
        """Of each field that is judged."""
        x, y = numpy.array(self.shape.points(200)).T
        values = {"xi": x, "eta": y, "tau": self.duration - self.window * numpy.arange(32)[:, None] / 32}

        def spread(*terms: Term) -> float:
            return math.hypot(*(float(numpy.std(of(term).at(values))) for term in terms))

        found = {name: s.size or spread(s.exact) for name, s in self.scalars.items() if s.is_judged}
        return {"velocity": self.flow.size or spread(*self.flow.exact), **found} if self.flow else found


@dataclass
class Frame:
    """Where a problem stands, and in which units."""
    length: float
    time: float
    origin: Point
    start: float
    angle: float
    units: dict[str, float]
    offsets: dict[str, float]
    snapshots: int

    @staticmethod
    def draw(draws: Draws, problem: Problem, units: str = "unit", angle: str = "angle") -> "Frame":
        """A twin draws its units or its angle under another name."""
        length, time = (draws.log(f"{units} of {name}", 1e-9, 1e9, 1) for name in ("length", "time"))
        amounts = {name: draws.log(f"{units} of {name}", 1e-9, 1e9, 1) for name in problem.scalars}
        return Frame(length, time, (length * draws.offset("x", 1e3), length * draws.offset("y", 1e3)), time * draws.offset("start", 1e3),
                     draws.uniform(angle, 0, 2 * math.pi), amounts,
                     {name: 0 if s.is_amount else amounts[name] * draws.offset(f"offset of {name}", 1e4) for name, s in problem.scalars.items()},
                     draws.choice("snapshots", (0, 0, 0, 7)))

    def unit_of(self, name: str) -> float:
        return self.length / self.time if name == "velocity" else self.units[name]

    def turn(self, vector: Vector, unit: float, sense: int = 1) -> tuple[Formula, Formula]:
        c, s = unit * math.cos(self.angle), sense * unit * math.sin(self.angle)
        return c * of(vector[0]) - s * of(vector[1]), s * of(vector[0]) + c * of(vector[1])

    def place(self, point: Point) -> Point:
        c, s = self.length * math.cos(self.angle), self.length * math.sin(self.angle)
        return self.origin[0] + c * point[0] - s * point[1], self.origin[1] + s * point[0] + c * point[1]


def case_text(problem: Problem, frame: Frame) -> str:
    speed, flow = frame.length / frame.time, problem.flow
    sections: dict[str, dict[str, object]] = {name: {} for name in ("model", "constants", "time", "initial", "source", "exact", "velocity", "output", "numerics")}

    def put(section: str, vector: Vector, unit: float) -> None:
        sections[section].update((key, value) for key, value in zip("uv", frame.turn(vector, unit)) if value.head != 0 or section == "exact")

    def amount(name: str, term: Term) -> Formula:
        return frame.offsets[name] + frame.units[name] * of(term)

    xi, eta = frame.turn((Formula("x") - frame.origin[0], Formula("y") - frame.origin[1]), 1 / frame.length, -1)
    sections["constants"] = {"xi": xi, "eta": eta, "tau": (Formula("t") - frame.start) / frame.time}
    sections["constants"].update(zip(("own_nx", "own_ny"), frame.turn((Formula("nx"), Formula("ny")), 1, -1)))
    sections["average"] = dict(problem.averaged)
    sections["time"] = {"start": frame.start, "end": frame.start + frame.time * problem.duration}
    if problem.steady:
        sections["time"]["steady"] = problem.steady / frame.time
    if frame.snapshots:
        sections["output"]["every"] = frame.time * problem.duration / frame.snapshots
    sections["model"]["equations"] = "boussinesq" if "theta" in problem.scalars else "navier-stokes" if flow else "advection-diffusion"
    if flow:
        sections["model"].update(viscosity=flow.viscosity * frame.length * speed, gravity="{}, {}".format(*frame.turn(flow.gravity, speed / frame.time)))
        sections["constants"].update(zip(("own_u", "own_v"), frame.turn((Formula("u"), Formula("v")), 1 / speed, -1)))
        sections["constants"]["own_shear"] = Formula("shear_rate") * frame.time
        if flow.bulk:
            sections["model"]["bulk_velocity"] = "{}, {}".format(*frame.turn(flow.bulk, speed))
        put("initial", flow.initial or flow.exact, speed)
        put("exact", flow.exact, speed)
        put("source", flow.source, speed / frame.time)
    put("velocity", problem.wind, speed)
    for name, s in problem.scalars.items():
        sections.setdefault("model" if name in ("c", "theta") else f"scalar {name}", {})["diffusivity"] = s.diffusivity * frame.length * speed
        sections["numerics" if name in ("c", "theta") else f"scalar {name}"].update(s.keys)
        if s.expansion:
            sections[f"scalar {name}"].update(expansion=s.expansion / frame.units[name], reference=frame.offsets[name])
        sections["constants"][f"own_{name}"] = (Formula(name) - frame.offsets[name]) / frame.units[name]
        sections["initial"][name] = amount(name, s.exact if s.initial is None else s.initial)
        sections["exact"][name] = amount(name, s.exact)
        if of(s.source).head != 0:
            sections["source"][name] = frame.units[name] / frame.time * of(s.source)
    if problem.solid:
        sections["solid 10"] = {"diffusivity": problem.solid.diffusivity * frame.length * speed, "capacity": problem.solid.capacity,
                                "source": frame.units[next(iter(problem.scalars))] / frame.time * of(problem.solid.source)}
    for name, rows in problem.tables.items():
        sections[f"data {name}"] = {"values": ", ".join(f"{frame.start + frame.time * time!r} {value!r}" for time, value in rows)}
    for name, side in problem.sides.items():
        keys = sections[f"boundary {name}"] = {"flow": side.flow} if side.flow else {}
        if side.velocity:
            put(f"boundary {name}", side.velocity, speed)
        if side.pressure is not None:
            keys["p"] = speed ** 2 * of(side.pressure)
        if side.rate is not None:
            keys["flow_rate"] = speed * frame.length * of(side.rate)
        keys.update((key, value) for key, value in (("slip_length", side.slip_length * frame.length), ("resistance", side.resistance / frame.time)) if value)
        keys.update((f"{scalar}_inflow", amount(scalar, value)) for scalar, value in side.inflows.items())
        keys.update((scalar, amount(scalar, value)) for scalar, value in side.values.items())
        keys.update((f"{scalar}_flux", frame.units[scalar] * speed * of(flux)) for scalar, flux in side.fluxes.items())
    return "".join(f"[{title}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())
                   for title, keys in sections.items() if keys or title.startswith("boundary"))
