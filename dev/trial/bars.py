"""Has sl-converge find the value of each field at a point, and holds its error bars against the exact values."""
import math
import pathlib
import statistics
import subprocess
import tempfile
from dataclasses import dataclass
from typing import Optional

from .draws import Draws
from .judge import FAMILIES, table, write
from .problem import Frame

SECONDS = 12  # for one ladder
LEAST_HELD, MOST_SHORT, MOST_LARGE = 0.95, 3, 10


@dataclass
class Bar:
    """Of one figure, over the size of its field."""
    name: str
    goal: float
    bar: float  # nan if none was given
    error: float
    said: str  # why the goal was not reached


def attempt(family: str, draws: Draws, keep: Optional[pathlib.Path] = None) -> list[Bar]:
    problem = FAMILIES[family](draws)
    frame = Frame.draw(draws, problem)
    goal = (1e-2, 1e-3, 1e-4)[int(draws.uniform("goal", 0, 3))]
    place = "{!r},{!r}".format(*frame.place(problem.shape.points(1)[0]))
    sizes = {field: size * frame.unit_of(name) for name, size in problem.sizes().items() for field in ("uv" if name == "velocity" else [name])}
    with tempfile.TemporaryDirectory() as name:
        folder = keep or pathlib.Path(name)
        write(problem, frame, folder)
        with open(folder / "case.ini", "a") as case:
            case.write(f"[probe at]\npoint = {place}\n" + "".join(f"[figure {field}]\nvalue = at_{field}\nerror = {goal * size!r}\n" for field, size in sizes.items()))
        subprocess.run(["sl-mesh", "domain.msh", *problem.shape.gluing, "-o", "mesh.h5"], cwd=folder, check=True, capture_output=True)
        done = subprocess.run(["sl-converge", "case.ini", "mesh.h5", "--error=1e-15", f"--seconds={SECONDS}", "--ladder=ladder.tsv", "-o", "run.h5"], cwd=folder, capture_output=True, text=True)
        said = done.stderr.splitlines()[-1] if done.returncode else ""
        if not done.stdout:
            return [Bar("-", goal, math.nan, math.nan, said)]
        exact = table(folder, "sl-probe", "run.h5", f"--point={place}", "--exact")[0]
        return [Bar(field, goal, float(bar) / sizes[field], abs(float(value) - float(exact[f"{field}_exact"])) / sizes[field], said)
                for field, value, bar in (line.split("\t") for line in done.stdout.splitlines()[1:])]


def tally(bars: list[Bar]) -> tuple[str, bool]:
    given = [b for b in bars if b.bar >= 0]
    held, failed = sum(b.error <= b.bar for b in given), sum(math.isnan(b.error) for b in bars)
    short, large = max(b.error / b.bar for b in given), statistics.median(b.bar / max(b.error, 1e-300) for b in given)
    return (f"{len(bars)} figures: {failed} failed, {sum(bool(b.said) for b in bars)} short of their goal, {len(given)} with a bar, of which {held} hold; "
            f"an error is at most {short:.2g} times its bar, and in the median a bar is {large:.2g} times its error",
            not failed and held >= LEAST_HELD * len(given) and short <= MOST_SHORT and large <= MOST_LARGE)
