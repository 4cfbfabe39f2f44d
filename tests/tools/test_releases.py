"""What each release promised. tests/data/release-N/record wrote the expectations with that release."""
import math
import os
import re
import shutil
import unittest

import h5py
import numpy
from support import ROOT, ToolTest, number_or_text


class Promises:
    """STORED is the release's folder, CASES its cases on GEO, and RUNS its runs with their counts of snapshots."""

    def setUp(self):
        super().setUp()
        shutil.copytree(self.STORED, self.folder, dirs_exist_ok=True)

    def lines_of(self, name):
        return (self.STORED / name).read_text().splitlines()

    def replay(self, transcript, tolerance):
        """Each command prints the rows that it did. A row may have gained cells at its end."""
        blocks = re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", (self.STORED / transcript).read_text(), re.M)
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

    def test_extending_keeps_what_was_stored(self):
        for case in self.CASES:
            before, history = self.solution(f"{case}.h5"), self.table(f"sl-info {case}.h5 --history")
            self.sh(f"sl-run {case}.ini ops.h5 --set time.end=2 -o {case}.h5 --resume")
            after, longer = self.solution(f"{case}.h5"), self.table(f"sl-info {case}.h5 --history")
            for name in before.keys() - {"history", "checkpoint"}:
                self.assertEqual(after[name], before[name], name)
            for name, column in history.items():
                self.close(longer[name][:len(column)], column, 0)
            self.assertEqual(longer["t"][-1], 2)

    def has_its_gmsh(self):
        """Another makes other meshes."""
        return self.sh("gmsh --version 2>&1").strip() == "4.8.4"

    def test_its_documents_are_drawn_and_exported(self):
        for name in ("mesh.h5", "ops.h5", *self.RUNS):
            self.sh(f"sl-plot {name} -o a.png")
            self.assertGreater((self.folder / "a.png").stat().st_size, 5000)
        for name, snapshots in self.RUNS.items():
            self.sh(f"sl-export {name} -o a.pvd")
            self.assertEqual((self.folder / "a.pvd").read_text().count("<DataSet"), snapshots)

    def test_a_new_run_has_every_array_and_attribute_of_the_old(self):
        """The numbers of a checkpoint are each release's own. Resuming shows that they are understood."""
        source = f"sl-mesh {self.GEO}" if self.has_its_gmsh() else "cat mesh.h5"
        self.sh(f"{source} | sl-ops -p 2 | sl-run {self.CASES[-1]}.ini -o new.h5")
        with h5py.File(self.folder / f"{self.CASES[-1]}.h5") as old, h5py.File(self.folder / "new.h5") as new:
            def compare(path, item):
                if path != "solution/checkpoint":
                    self.assertLessEqual(set(item.attrs), set(new[path].attrs), path)
                if isinstance(item, h5py.Dataset) and not path.startswith("solution"):
                    numpy.testing.assert_allclose(new[path][()], item[()], atol=1e-11, err_msg=path)
            compare("/", old)
            old.visititems(compare)

    def test_its_options_remain(self):
        options = [line.split(" ", 1) for line in self.lines_of("options.txt")]
        helps = {tool: self.sh(f"{tool} --help") for tool in {tool for tool, _ in options}}
        self.assertEqual(len(helps), 9)
        for tool, option in options:
            self.assertRegex(helps[tool], rf"(?m)^ +(-\w, )?{option}(?![\w-])")

    @unittest.skipIf(os.environ.get("SANITIZED"), "this uses the ordinary build")
    def test_its_targets_cases_and_result_files_remain(self):
        targets = {folder: self.sh(f'make -s -C "$ROOT/{folder}" help') for folder in (".", "pipelines")}
        for folder, target in map(str.split, self.lines_of("targets.txt")):
            self.assertRegex(targets[folder], rf"(?m)^{target} ")
        for name in self.lines_of("cases.txt"):
            self.assertTrue((ROOT / name).exists(), name)
        plan = self.sh('make -C "$ROOT/pipelines" -n -B TOOLS= paper validation stability time-order defaults bench RESULTS="$PWD/results"')
        reported = " ".join(re.findall(r"common/report (.*)", plan)).split()
        for name in self.lines_of("results.txt"):
            self.assertIn(f"{self.folder}/results/{name}", reported)


class Release1(Promises, ToolTest):
    STORED, GEO, CASES = ROOT / "tests/data/release-1", "box.geo", ("wind", "flow", "heat")
    RUNS = {"wind.h5": 3, "flow.h5": 2, "heat.h5": 3, "r2.h5": 3, "cut.h5.part": 3}

    def test_its_runs_resume_and_extend(self):
        """The paper's schemes never change. The bdf schemes have since lost their splitting error at walls,
        and overlap transport takes rough rules for the jumps."""
        self.replay("resuming.txt", lambda command: 1e-9 if "cp r2.h5" in command else 2e-6 if "wind" in command else 1e-7 if "flow" in command else 1e-3)

    def test_its_cases_give_the_same_columns_and_values(self):
        self.sh("sl-mesh box.geo | sl-ops -p 2 -o new-ops.h5")
        for case in ("wind", "flow", "heat"):
            for tolerance, most in ((1e-12, 1e-7), (1e-10, 2e-6)):
                self.sh(f"sl-run {case}.ini new-ops.h5 --set numerics.tolerance={tolerance} -o new.h5")
                self.sh(f"sl-err new.h5 --against {case}.h5 --max {3e-3 if case == 'heat' else most}")
            old, new = (list(self.table(f"sl-info {name}.h5 --history")) for name in (case, "new"))
            self.assertEqual(new[:len(old)], old)

    def test_its_run_on_a_curved_domain_resumes_with_the_same_command(self):
        if not self.has_its_gmsh():
            self.skipTest("release 1 knows its mesh only by the triangles")
        run = "sl-ops -p 2 | sl-run heat.ini --set 'boundary post.flow=no-slip' --set time.end=1.5 --resume -o"
        self.sh(f"cp polygon.h5 a.h5; cp polygon.h5 b.h5; sl-mesh post.geo --straight | {run} b.h5")
        self.assertIn("goes on with its own", self.sh(f"sl-mesh post.geo | {run} a.h5 2>&1"))
        self.assertEqual(self.solution("a.h5"), self.solution("b.h5"))
        self.assertEqual(self.info("sl-info a.h5")["time"], 1.5)
        for edit in ("s/0.75, 0.6/0.76, 0.6/; s/0.45, 0.6/0.44, 0.6/", "s/= {4}; P/= {2}; P/; s/right\") = {2}/right\") = {4}/"):
            self.refused(f"sed '{edit}' $ROOT/tests/data/release-1/post.geo > post.geo; sl-mesh post.geo | {run} polygon.h5", "cannot resume")


class Release2(Promises, ToolTest):
    STORED, GEO, CASES = ROOT / "tests/data/release-2", "post.geo", ("mixing", "flow")
    RUNS = {"mixing.h5": 3, "flow.h5": 3, "cut.h5.part": 3}

    def test_its_runs_resume_and_extend(self):
        """Automatic steps are now others, and this mesh is so coarse that its error, of 2e-2, moves with them.
        Under fixed steps the rough rules of the transport move it by a hundredth."""
        self.replay("resuming.txt", lambda command: 3e-4 if "time.dt" in command else 2e-3)

    def test_its_cases_give_the_same_columns_and_values(self):
        for case in self.CASES:
            self.sh(f"sl-mesh post.geo | sl-ops -p 2 | sl-run {case}.ini -o new.h5; sl-err new.h5 --against {case}.h5 --max 2e-3")
            old, new = (list(self.table(f"sl-info {name}.h5 --history")) for name in (case, "new"))
            self.assertEqual(new[:len(old)], old)


class LaterMeshes(ToolTest):
    def test_an_unfinished_run_outlives_its_mesher_but_not_an_edit(self):
        """A Gmsh that meshes more finely stands for a later one."""
        self.sh("cp $ROOT/tests/data/release-2/{post.geo,flow.ini} .; mkdir later")
        self.write("later/gmsh", f'#!/bin/sh\nexec {shutil.which("gmsh")} -clscale 0.7 "$@"\n')
        run = "sl-mesh post.geo | sl-ops -p 2 | sl-run flow.ini --set 'source.theta=0 * sqrt(abs(t - 0.75) - 0.001)' --resume -o a.h5 --set time.dt="
        self.assertIn("last good state", self.attempt(f"{run}0.05").stderr)
        self.sh(f"cp -r a.h5.part b.h5.part; {run.replace('a.h5', 'b.h5')}0.03")
        self.assertIn("goes on with its own", self.sh(f"chmod +x later/gmsh; PATH=$PWD/later:$PATH; {run}0.03 2>&1"))
        self.assertEqual(self.solution("a.h5"), self.solution("b.h5"))
        self.refused(f"sed -i 's/size = 0.5/size = 0.4/' post.geo; {run}0.03", "the mesh has changed")
