"""A quick, fixed part of dev/trials; and that the trials can tell a fault."""
import pathlib
import shutil

from support import ToolTest

TRIALS = f"$ROOT/dev/trials --bin {pathlib.Path(shutil.which('sl-run') or '.').parent}"


class Trials(ToolTest):
    def test_flows_meet_the_marks(self):
        self.assertEqual(len(self.table(f"{TRIALS} --family flows --count 45")["seed"]), 45)

    def test_scalars_meet_the_marks(self):
        self.assertEqual(len(self.table(f"{TRIALS} --family scalars --count 56")["seed"]), 56)

    def test_kinetics_meet_the_marks(self):
        self.assertEqual(len(self.table(f"{TRIALS} --family kinetics --count 48")["seed"]), 48)

    def test_openings_meet_the_marks(self):
        self.assertEqual(len(self.table(f"{TRIALS} --family openings --count 21")["seed"]), 21)

    def test_materials_meet_the_marks(self):
        self.assertEqual(len(self.table(f"{TRIALS} --family materials --count 12")["seed"]), 12)

    def test_a_fault_is_found_and_shrunk(self):
        """This sl-run takes one step, and keeps quiet about it."""
        self.write("sl-run", f'#!/bin/sh\necho "1 steps, of" >&2\nexec {shutil.which("sl-run")} -q "$@" --set time.steps=1\n')
        done = self.attempt("chmod +x sl-run; $ROOT/dev/trials --bin . --family rotation --count 1 --shrink small")
        self.assertEqual((done.returncode, done.stdout.splitlines()[1].split("\t")[6]), (1, "silent"))
        case = (self.folder / "small/rotation-0/case.ini").read_text()
        self.assertIn("xi = x\n", case)
        self.assertRegex(case, r"start = 0\nend = 0\.\d+\n")
