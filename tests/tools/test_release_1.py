"""What release 1 promised. tests/data/release-1/record wrote the expectations with that release."""
import math
import os
import re
import shutil
import unittest

import h5py
import numpy
from support import ROOT, ToolTest, number_or_text

STORED = ROOT / "tests/data/release-1"
RUNS = ("wind.h5", "flow.h5", "heat.h5", "r2.h5", "cut.h5.part")


def lines_of(name):
    return (STORED / name).read_text().splitlines()


class Release1(ToolTest):
    def setUp(self):
        super().setUp()
        shutil.copytree(STORED, self.folder, dirs_exist_ok=True)

    def replay(self, transcript, tolerance):
        """Each command prints the rows that it did. A row may have gained cells at its end."""
        blocks = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", (STORED / transcript).read_text(), re.M)
        self.assertGreater(len(blocks), 5)
        for command, then in blocks:
            now = self.sh(command).splitlines()
            self.assertEqual(len(now), then.count("\n"), command)
            for new, old in zip(now, then.splitlines()):
                new, old = ([number_or_text(cell) for cell in line.split("\t")] for line in (new, old))
                self.assertGreaterEqual(len(new), len(old), command)
                for a, b in zip(new, old):
                    if isinstance(b, float):
                        self.assertTrue(math.isnan(a) if math.isnan(b) else abs(a - b) <= tolerance(command) * max(1, abs(b)), f"{command}\n{new}\n{old}")
                    else:
                        self.assertEqual(a, b, command)

    def test_its_documents_give_the_same_tables(self):
        self.replay("reading.txt", lambda command: 1e-12)

    def test_its_runs_resume_and_extend(self):
        """The paper's schemes never change. The bdf schemes have since lost their splitting error at walls,
        and overlap transport takes rough rules for the jumps."""
        self.replay("resuming.txt", lambda command: 1e-9 if "cp r2.h5" in command else 2e-6 if "wind" in command else 1e-7 if "flow" in command else 1e-3)

    def test_extending_keeps_what_was_stored(self):
        for case in ("wind", "flow", "heat"):
            before, history = self.solution(f"{case}.h5"), self.table(f"sl-info {case}.h5 --history")
            self.sh(f"sl-run {case}.ini ops.h5 --set time.end=2 -o {case}.h5 --resume")
            after, longer = self.solution(f"{case}.h5"), self.table(f"sl-info {case}.h5 --history")
            for name in before.keys() - {"history", "checkpoint"}:
                self.assertEqual(after[name], before[name], name)
            for name, column in history.items():
                self.close(longer[name][:len(column)], column, 0)
            self.assertEqual(longer["t"][-1], 2)

    def test_its_documents_are_drawn_and_exported(self):
        for name in ("mesh.h5", "ops.h5", *RUNS):
            self.sh(f"sl-plot {name} -o a.png")
            self.assertGreater((self.folder / "a.png").stat().st_size, 5000)
        for name, snapshots in zip(RUNS, (3, 2, 3, 3, 3)):
            self.sh(f"sl-export {name} -o a.pvd")
            self.assertEqual((self.folder / "a.pvd").read_text().count("<DataSet"), snapshots)

    def test_its_cases_give_the_same_columns_and_values(self):
        self.sh("sl-mesh box.geo | sl-ops -p 2 -o new-ops.h5")
        for case in ("wind", "flow", "heat"):
            for tolerance, most in ((1e-12, 1e-7), (1e-10, 2e-6)):
                self.sh(f"sl-run {case}.ini new-ops.h5 --set numerics.tolerance={tolerance} -o new.h5")
                self.sh(f"sl-err new.h5 --against {case}.h5 --max {3e-3 if case == 'heat' else most}")
            old, new = (list(self.table(f"sl-info {name}.h5 --history")) for name in (case, "new"))
            self.assertEqual(new[:len(old)], old)

    def test_a_new_run_has_every_array_and_attribute_of_the_old(self):
        self.sh("sl-mesh box.geo | sl-ops -p 2 | sl-run heat.ini -o new.h5")
        with h5py.File(self.folder / "heat.h5") as old, h5py.File(self.folder / "new.h5") as new:
            def compare(path, item):
                self.assertLessEqual(set(item.attrs), set(new[path].attrs), path)
                if isinstance(item, h5py.Dataset) and not path.startswith("solution"):
                    numpy.testing.assert_allclose(new[path][()], item[()], atol=1e-11, err_msg=path)
            compare("/", old)
            old.visititems(compare)

    def test_its_options_remain(self):
        options = [line.split(" ", 1) for line in lines_of("options.txt")]
        helps = {tool: self.sh(f"{tool} --help") for tool in {tool for tool, _ in options}}
        self.assertEqual(len(helps), 9)
        for tool, option in options:
            self.assertRegex(helps[tool], rf"(?m)^ +(-\w, )?{option}(?![\w-])")

    @unittest.skipIf(os.environ.get("SANITIZED"), "this uses the ordinary build")
    def test_its_targets_cases_and_result_files_remain(self):
        targets = {folder: self.sh(f'make -s -C "$ROOT/{folder}" help') for folder in (".", "pipelines")}
        for folder, target in map(str.split, lines_of("targets.txt")):
            self.assertRegex(targets[folder], rf"(?m)^{target} ")
        for name in lines_of("cases.txt"):
            self.assertTrue((ROOT / name).exists(), name)
        plan = self.sh('make -C "$ROOT/pipelines" -n -B TOOLS= paper validation stability time-order bench RESULTS="$PWD/results"')
        reported = " ".join(re.findall(r"common/report (.*)", plan)).split()
        for name in lines_of("results.txt"):
            self.assertIn(f"{self.folder}/results/{name}", reported)
