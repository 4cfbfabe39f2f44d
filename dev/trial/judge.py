"""Runs one trial through the tools with nothing tuned, and judges it."""
import copy
import math
import os
import pathlib
import re
import shlex
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from typing import Any, Callable, Optional

from . import flows, kinetics, materials, openings, scalars
from .draws import Draws
from .formula import X, Y, cos
from .problem import Frame, Problem, Scalar, case_text
from .shapes import mesh_of

ACCURACY = 1e-3  # the default of time.accuracy
WRONG = 10 * ACCURACY
MOST_SECONDS = 90
OPTIONS = "TRIAL_OPTIONS"  # the variable that takes those of sl-run to the workers
GROUPS = {"flows": flows.FAMILIES, "scalars": scalars.FAMILIES, "kinetics": kinetics.FAMILIES, "openings": openings.FAMILIES, "materials": materials.FAMILIES}
FAMILIES: dict[str, Callable[[Draws], Problem]] = {family.__name__: family for group in GROUPS.values() for family in group}


@dataclass
class Outcome:
    steps: int = 0
    error: float = math.nan  # the greatest among the fields, each over its size
    reported: float = math.nan
    warning: str = ""
    failure: str = ""
    change: str = ""  # what a twin did differently
    seconds: float = 0
    samples: list[float] = field(default_factory=list)  # of the last state, each over its size

    @property
    def fault(self) -> str:
        return "failed" if self.failure else "silent" if not self.error <= WRONG and not self.warning else "changed" if self.change else ""

    @property
    def is_estimated(self) -> bool:
        return max(self.error, self.reported) < ACCURACY or self.error / 10 <= self.reported <= 10 * self.error


def write(problem: Problem, frame: Frame, folder: pathlib.Path) -> str:
    """Gives the command that runs it there."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "domain.msh").write_text(mesh_of(problem.shape).text(frame.place))
    command = f"sl-mesh {shlex.join(['domain.msh', *problem.shape.gluing])} | sl-ops -p {problem.degree} | sl-run case.ini {os.environ.get(OPTIONS, '')} > run.h5"
    (folder / "case.ini").write_text(f"; {command}\n" + case_text(problem, frame))
    return command


def table(folder: pathlib.Path, *command: str) -> list[dict[str, str]]:
    header, *rows = (line.split("\t") for line in subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True).stdout.splitlines())
    return [dict(zip(header, row)) for row in rows]


def sample(problem: Problem, frame: Frame, folder: pathlib.Path) -> list[float]:
    """In the problem's own units and axes."""
    found = []
    for row in table(folder, "sl-probe", "run.h5", *("--point={!r},{!r}".format(*frame.place(point)) for point in problem.shape.points(4))):
        for name, size in problem.sizes().items():
            if name == "velocity":
                found += [float(part.head) for part in frame.turn((float(row["u"]), float(row["v"])), 1 / (frame.unit_of(name) * size), -1)]
            else:
                found.append((float(row[name]) - frame.offsets[name]) / (frame.unit_of(name) * size))
    return found


def run(problem: Problem, frame: Frame, samples: bool) -> Outcome:
    with tempfile.TemporaryDirectory() as name:
        folder, began = pathlib.Path(name), time.monotonic()
        done = subprocess.run(["timeout", "-s", "KILL", str(MOST_SECONDS), "bash", "-o", "pipefail", "-c", write(problem, frame, folder)], cwd=folder, capture_output=True, text=True)
        outcome = Outcome(seconds=time.monotonic() - began)
        if done.returncode:
            outcome.failure = (done.stderr.splitlines() or ["it was stopped"])[-1]
            return outcome
        outcome.warning = " ".join(re.findall(r"warning: (.*)", done.stderr))
        outcome.steps = int(re.findall(r"(\d+) steps, of", done.stderr)[0])
        said = re.search(r"error is about (\S+) in time and (\S+) in space", done.stderr)
        outcome.reported = math.hypot(float(said[1]), float(said[2])) if said else math.nan
        norms = {row["field"]: float(row["l2"]) for row in table(folder, "sl-err", "run.h5")}
        outcome.error = max(norms[name] / (math.sqrt(problem.shape.area) * frame.length * frame.unit_of(name) * size) for name, size in problem.sizes().items())
        for measure in problem.measures:
            line = "--line={!r},{!r},{!r},{!r}".format(*frame.place(measure.line[0]), *frame.place(measure.line[1]))
            found = float(table(folder, "sl-probe", "run.h5", line, f"--integral=a={measure.formula}")[0]["a"]) / frame.length
            outcome.error = max(outcome.error, abs(found / measure.exact - 1))
        outcome.samples = sample(problem, frame, folder) if samples else []
        return outcome


def run_twin(kind: str, draws: Draws, problem: Problem, frame: Frame) -> Outcome:
    if kind == "units":
        return run(problem, Frame.draw(draws, problem, units="twin's unit"), True)
    if kind == "rotation":
        return run(problem, Frame.draw(draws, problem, angle="twin's angle"), True)
    dyed = copy.deepcopy(problem)
    dyed.scalars["dye"] = Scalar(0, 1 + (kind == "dye") * cos(2 * math.pi * X) * cos(2 * math.pi * Y), draws.log("dye's diffusivity", 0.1, 1e4), is_judged=False)
    return run(dyed, Frame.draw(draws, dyed), True)


def compare(kind: str, own: Outcome, twin: Outcome) -> str:
    """Rounding can tip a choice of the step, and a dye that varies has steps of its own to ask for. Neither may move
    the answer by more than the accuracy, or than the run's own error."""
    if twin.failure:
        return f"with {kind}: {twin.failure}"
    apart = math.sqrt(sum((a - b) ** 2 for a, b in zip(own.samples, twin.samples)) / len(own.samples))
    if apart > ACCURACY + (2 * own.error if kind == "dye" else 0.3 * own.error):
        return f"{kind} moved the answer by {apart:.2g}"
    return f"{kind} took {twin.steps} steps" if kind != "dye" and abs(twin.steps - own.steps) > 10 + 0.1 * own.steps else ""


def attempt(family: str, draws: Draws, keep: Optional[pathlib.Path] = None) -> Outcome:
    problem = FAMILIES[family](draws)
    frame = Frame.draw(draws, problem)
    kind = draws.choice("twin", ("",) * 12 + ("units", "rotation", "uniform dye", "dye"))
    if keep:
        write(problem, frame, keep)
    outcome = run(problem, frame, bool(kind))
    if kind and not outcome.failure:
        outcome.change = compare(kind, outcome, run_twin(kind, draws, problem, frame))
    return outcome


def shrink(family: str, seed: int, fault: str) -> dict[str, Any]:
    """Makes one choice after the other simpler, for as long as the fault stays."""
    draws, tried = Draws(seed), set()
    attempt(family, draws)
    while open_tries := [(name, value) for name, values in draws.simpler.items() for value in values if (name, value) not in tried]:
        name, value = min(open_tries, key=lambda pair: pair[0] != "periods")
        tried.add((name, value))
        simpler = Draws(seed, {**draws.fixed, name: value})
        draws = simpler if attempt(family, simpler).fault == fault else draws
    return draws.fixed
