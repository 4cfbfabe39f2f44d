"""Small meshes in a problem's own units, and their .msh files in any other."""
import functools
import itertools
import math
import random
from dataclasses import dataclass
from typing import Callable

Point = tuple[float, float]
CURVE_ORDER = 6


@dataclass(frozen=True)
class Shape:
    """The unit square, with left, right, bottom and top; or the disc of radius 1, with rim."""
    cells: tuple[int, int]  # across and up; of a disc, its rings in both places
    periodic: str = ""  # x, y or both
    is_disc: bool = False
    has_slab: bool = False  # the lower half of the square is the surface 10

    @property
    def area(self) -> float:
        return math.pi if self.is_disc else 1.0

    @property
    def gluing(self) -> list[str]:
        return [f"--periodic={pair}" for axis, pair in (("x", "left:right"), ("y", "bottom:top")) if axis in self.periodic]

    def points(self, count: int) -> list[Point]:
        """Spread evenly over it."""
        square = [((i + 0.5) / count, (0.3 + i * 0.6180339887) % 1) for i in range(count)]
        return [(a ** 0.5 * math.cos(2 * math.pi * b), a ** 0.5 * math.sin(2 * math.pi * b)) for a, b in square] if self.is_disc else square


@dataclass
class Mesh:
    nodes: list[Point]
    triangles: list[tuple[int, ...]]
    lines: dict[str, list[tuple[int, ...]]]
    has_slab: bool = False

    def text(self, place: Callable[[Point], Point]) -> str:
        kinds = {2: 1, CURVE_ORDER + 1: 62}
        cells = [(kinds[len(line)], g + 1, line) for g, lines in enumerate(self.lines.values()) for line in lines]
        cells += [(2, 9 + (self.has_slab and max(self.nodes[n][1] for n in triangle) <= 0.5), triangle) for triangle in self.triangles]
        sections = {"PhysicalNames": [f'1 {g + 1} "{name}"' for g, name in enumerate(self.lines)],
                    "Nodes": ["{} {!r} {!r} 0".format(n + 1, *place(node)) for n, node in enumerate(self.nodes)],
                    "Elements": [f"{e + 1} {kind} 2 {g} {g} " + " ".join(str(n + 1) for n in cell) for e, (kind, g, cell) in enumerate(cells)]}
        return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(f"${name}\n{len(rows)}\n" + "\n".join(rows) + f"\n$End{name}\n" for name, rows in sections.items())


def square(across: int, up: int, has_slab: bool) -> Mesh:
    jitter = random.Random(100 * across + up)

    def at(i: int, j: int) -> int:
        return j * (across + 1) + i

    def place(i: int, j: int) -> Point:
        reach = 0.15 * (0 < i < across and 0 < j < up and not (has_slab and 2 * j == up))
        return (i + jitter.uniform(-reach, reach)) / across, (j + jitter.uniform(-reach, reach)) / up

    triangles: list[tuple[int, ...]] = []
    for i, j in itertools.product(range(across), range(up)):
        a, b, c, d = at(i, j), at(i + 1, j), at(i + 1, j + 1), at(i, j + 1)
        triangles += jitter.choice(([(a, b, c), (a, c, d)], [(a, b, d), (b, c, d)]))
    return Mesh([place(i, j) for j in range(up + 1) for i in range(across + 1)], triangles,
                {"left": [(at(0, j), at(0, j + 1)) for j in range(up)], "right": [(at(across, j), at(across, j + 1)) for j in range(up)],
                 "bottom": [(at(i, 0), at(i + 1, 0)) for i in range(across)], "top": [(at(i, up), at(i + 1, up)) for i in range(across)]}, has_slab)


def disc(rings: int) -> Mesh:
    """Ring r has 6 r nodes."""
    def on_circle(radius: float, turn: float) -> Point:
        return radius * math.cos(2 * math.pi * turn), radius * math.sin(2 * math.pi * turn)

    def at(r: int, i: int) -> int:
        return 1 + 3 * r * (r - 1) + i % (6 * r) if r else 0

    mesh = Mesh([(0.0, 0.0)] + [on_circle(r / rings, i / (6 * r)) for r in range(1, rings + 1) for i in range(6 * r)], [], {"rim": []})
    for r, sector in itertools.product(range(1, rings + 1), range(6)):
        inner, outer = sector * (r - 1), sector * r
        mesh.triangles += [(at(r - 1, inner + i), at(r, outer + i), at(r, outer + i + 1)) for i in range(r)]
        mesh.triangles += [(at(r - 1, inner + i), at(r, outer + i + 1), at(r - 1, inner + i + 1)) for i in range(r - 1)]
    for i in range(6 * rings):
        first = len(mesh.nodes)
        mesh.nodes += [on_circle(1, (i + k / CURVE_ORDER) / (6 * rings)) for k in range(1, CURVE_ORDER)]
        mesh.lines["rim"].append((at(rings, i), at(rings, i + 1), *range(first, len(mesh.nodes))))
    return mesh


@functools.cache
def mesh_of(shape: Shape) -> Mesh:
    return disc(shape.cells[0]) if shape.is_disc else square(*shape.cells, shape.has_slab)


def cells_for(degree: int, waves: float) -> int:
    """What a user would take for so many wavelengths: enough to hold a sine to about 1e-3."""
    return max(2, math.ceil(waves * {2: 14, 3: 7, 4: 4.5, 5: 3.5, 6: 3}[degree]))
