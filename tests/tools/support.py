"""What the tests of the tools share. Each runs shell commands in a folder of its own, with $CASES set."""
import os
import pathlib
import shlex
import subprocess
import tempfile
import unittest

import h5py
import numpy

ROOT = pathlib.Path(__file__).resolve().parent.parent.parent
SQUARE = "$CASES/taylor-green/square.geo"
VORTEX = "$CASES/moving-vortex/case.ini"
BOX = "$CASES/heated-cavity/domain.geo --set size=0.2"  # the unit square: hot, cold, insulated


def number_or_text(cell):
    try:
        return float(cell)
    except ValueError:
        return cell


class ToolTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)
        self.environment = dict(os.environ, CASES=str(ROOT / "cases"), ROOT=str(ROOT))

    def attempt(self, command):
        return subprocess.run(["bash", "-e", "-o", "pipefail", "-c", command], cwd=self.folder, env=self.environment,
                              stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace", timeout=600)

    def sh(self, command):
        done = self.attempt(command)
        self.assertEqual(done.returncode, 0, f"{command}\n{done.stdout[-2000:]}{done.stderr[-4000:]}")
        return done.stdout

    def refused(self, command, *parts, status=1):
        """The command fails with one line that holds all the parts, and prints nothing else."""
        done = self.attempt(command)
        self.assertEqual((done.returncode, done.stdout, done.stderr.count("\n")), (status, "", 1), f"{command}\n{done.stderr}")
        for part in parts:
            self.assertIn(part, done.stderr)
        return done.stderr

    def table(self, command):
        header, *rows = [line.split("\t") for line in self.sh(command).splitlines()]
        return {name: numpy.array([number_or_text(row[c]) for row in rows]) for c, name in enumerate(header)}

    def info(self, command):
        return {key: number_or_text(value) for key, value in (line.split("\t") for line in self.sh(command).splitlines())}

    def write(self, name, text):
        (self.folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())

    def case(self, name="case.ini", **sections):
        """Each section is one text with "; " between its keys. Underscores in its name are spaces, and `any` is *."""
        self.write(name, "".join(f"[{title.replace('_', ' ').replace('any', '*')}]\n" + keys.replace("; ", "\n") + "\n"
                                 for title, keys in sections.items()))

    def solution(self, name):
        found = {}
        with h5py.File(self.folder / name) as file:
            file["solution"].visititems(lambda path, item: found.update({path: item[()].tobytes()}) if isinstance(item, h5py.Dataset) else None)
        return found

    def close(self, actual, expected, tolerance):
        numpy.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance, equal_nan=False)


def settings(**keys):
    """time_dt=1 gives --set time.dt=1."""
    return " ".join("--set " + shlex.quote(f"{key.replace('_', '.', 1)}={value}") for key, value in keys.items())


def msh(nodes, cells, names=(), tail=""):
    """MSH 2.2 from {tag: (x, y[, z])} and (type, group, node...) for each element."""
    return ("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
            + f"$PhysicalNames\n{len(names)}\n" + "".join(f'1 {i + 1} "{name}"\n' for i, name in enumerate(names)) + "$EndPhysicalNames\n"
            + f"$Nodes\n{len(nodes)}\n" + "".join(f"{tag} " + " ".join(repr(float(x)) for x in (*point, 0)[:3]) + "\n" for tag, point in nodes.items())
            + f"$EndNodes\n$Elements\n{len(cells)}\n"
            + "".join(f"{i + 1} {kind} 2 {group} {group} " + " ".join(map(str, corners)) + "\n" for i, (kind, group, *corners) in enumerate(cells))
            + "$EndElements\n" + tail)
