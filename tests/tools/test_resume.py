"""Long runs lose nothing."""
import random
import signal
import subprocess
import time

from support import BOX, SQUARE, VORTEX, ToolTest

RUN = "sl-run $CASES/heated-cavity/case.ini ops.h5 --set time.steady= --set output.every=2"


class Resume(ToolTest):
    def setUp(self):
        super().setUp()
        self.sh(f"sl-mesh {BOX} | sl-ops -p 3 -o ops.h5")

    def start(self, command):
        return subprocess.Popen(["bash", "-c", f"exec {command}"], cwd=self.folder, env=self.environment, stderr=subprocess.PIPE, text=True)

    def wait_for(self, name, process):
        while not (self.folder / name).exists():
            self.assertIsNone(process.poll())
            time.sleep(0.002)

    def kill_fifty_times(self, options):
        command = f"{RUN} {options} --set time.end=12 --set output.checkpoint_seconds=0.01"
        began = time.monotonic()
        self.sh(f"{command} -o whole.h5")
        duration, moments, kills = time.monotonic() - began, random.Random(7), 0
        while kills < 50:  # each round goes on until its run has finished
            self.sh("rm -f broken.h5")
            status, span = None, duration / 6
            while status != 0:
                with self.start(f"{command} -o broken.h5 --resume") as process:
                    time.sleep(moments.uniform(0, span))
                    process.kill()
                    status = process.wait()
                    self.assertIn(status, (0, -signal.SIGKILL), process.stderr.read())
                kills += status != 0
                span *= 1.05
            self.assertEqual(self.solution("broken.h5"), self.solution("whole.h5"))
            self.assertFalse((self.folder / "broken.h5.part").exists())

    def test_killed_r2_ends_bit_for_bit_the_same(self):
        self.kill_fifty_times("--set time.scheme=r2")

    def test_killed_bdf3_ends_bit_for_bit_the_same(self):
        self.kill_fifty_times("--set time.cfl=0.2")

    def test_a_killed_automatic_run_ends_bit_for_bit_the_same(self):
        self.kill_fifty_times("--set time.dt= --set 'boundary hot.theta=1 + (t > 5) + sin(t) / 4'")

    def test_a_running_run_can_be_read_and_interrupted(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            with self.start(f"{RUN} --set time.end=100000 -o a.h5") as process:
                self.wait_for("a.h5.part/snapshot-000002.h5", process)
                self.assertGreaterEqual(self.info("sl-info a.h5")["time"], 4)
                self.close(self.table("sl-probe a.h5.part --time 2 --line 0,0.5,1,0.5 -n 2")["theta"], [1, 0], 0.05)
                self.refused(f"{RUN} -o a.h5", "another run")
                process.send_signal(number)
                self.assertEqual(process.wait(), 1)
                self.assertIn("--resume", process.stderr.read())
            end = 2 * (self.info("sl-info a.h5")["time"] // 2 + 1)
            self.sh(f"{RUN} --set time.end={end} -o a.h5 --resume; {RUN} --set time.end={end} -o b.h5")
            self.assertEqual(self.solution("a.h5"), self.solution("b.h5"))
            self.sh("rm a.h5")

    def test_forgetting_to_resume_loses_nothing(self):
        for marker in ("a.h5.part/snapshot-000002.h5", "a.h5.part.old"):
            with self.start(f"{RUN} --set time.end=100000 -o a.h5") as process:
                self.wait_for(marker, process)
                process.terminate()
        self.sh("rm -r a.h5.part; mv a.h5.part.old a.h5.part; touch a.h5.part/notes")
        self.assertGreaterEqual(self.info("sl-info a.h5")["time"], 4)
        self.sh(f"{RUN} --set time.end=1000 --set time.steady=1 -o a.h5 --resume; test -e a.h5.part/notes")

    def test_a_finished_run_extends_but_does_not_change(self):
        self.sh(f"{RUN} --set time.end=2 -o a.h5; cp a.h5 old.h5; {RUN} --set time.end=2 -o a.h5 --resume")
        self.refused(f"{RUN} --set constants.Ra=1e4 -o a.h5 --resume", "'Ra'", "has changed")
        self.refused(f"{RUN} --set time.end=1 -o a.h5 --resume", "past time.end")
        for other, part in ((f"{BOX} --refine 2 | sl-ops -p 3", "mesh"), (f"{BOX} | sl-ops -p 2", "degree")):
            self.refused(f"sl-mesh {other} | {RUN.replace('ops.h5', '-')} -o a.h5 --resume", f"the {part} has changed")
        self.sh(f"cmp a.h5 old.h5; {RUN} --set time.end=4 -o a.h5 --resume; {RUN} --set time.end=4 -o b.h5")
        self.assertEqual(self.solution("a.h5"), self.solution("b.h5"))

    def test_a_run_starts_from_one_on_another_mesh(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 5 | sl-run {VORTEX} --set time.end=1 -o a.h5; sl-mesh {SQUARE} --set size=0.6 | sl-ops -p 4 -o ops.h5")
        self.sh(f"sl-run {VORTEX} ops.h5 --from a.h5 --set initial.u=0 -o b.h5; sl-err b.h5 --field velocity --max 6e-4")
        self.close(self.table("sl-probe b.h5 --time all --integral u")["t"], [1, 2], 0)
        self.refused(f"sl-run {VORTEX} ops.h5 --from b.h5", "time.start=0")

    def test_a_start_from_another_run_says_what_it_leaves(self):
        self.case(model="equations = advection-diffusion", scalar_dye="diffusivity = 1", time="end = 2", boundary_any="")
        said = self.sh(f"{RUN} --set time.end=1 --set average.start=0 -q -o a.h5; sl-run case.ini ops.h5 --from a.h5 -o b.h5 2>&1")
        for part in ("no place for its u, v", "the wind is that of [velocity]", "no dye, which starts from [initial]", "averages are not carried over"):
            self.assertIn(part, said)

    def test_a_large_run_is_built_on_disk_and_is_the_same(self):
        run = f"sl-run {VORTEX} large.h5 -q --set time.scheme=bdf1 --set time.dt=0.01 --set numerics.solver=cg"
        self.sh(f"sl-mesh {SQUARE} --refine 8 | sl-ops -p 4 -o large.h5; {run} --set time.end=0.02 > piped.h5")
        self.sh(f"{run} --set time.end=0.02 -o a.h5")
        self.assertEqual(self.solution("a.h5"), self.solution("piped.h5"))
        self.assertLess((self.folder / "a.h5").stat().st_size, 1.01 * (self.folder / "piped.h5").stat().st_size)
        self.refused(f"ulimit -f 4000; {run} --set time.end=0.03 -o a.h5", "a.h5", "cannot write")
        self.assertEqual(self.solution("a.h5"), self.solution("piped.h5"))

    def test_a_failed_write_leaves_the_older_result_whole(self):
        self.sh(f"{RUN} --set time.end=6 -o a.h5; cp a.h5 old.h5")
        for kilobytes in range(4, (self.folder / "a.h5").stat().st_size // 1024, 17):  # as a full disk would
            self.refused(f"ulimit -f {kilobytes}; {RUN} -q --set time.end=6 -o a.h5", "a.h5", "cannot write")
            self.assertEqual(self.sh("cmp a.h5 old.h5; find . -name '.?*'"), "")
        self.sh(f"{RUN} --set time.end=6 -o a.h5 --resume")
        self.assertEqual(self.solution("a.h5"), self.solution("old.h5"))
        self.refused(f"{RUN} --set time.end=100000 -o missing/a.h5", "missing/a.h5", "cannot write")
        self.refused("sl-ops ops.h5 > /dev/full", "No space left")
        

    def test_the_stored_document_of_format_1_opens_and_resumes(self):
        self.sh("cp $ROOT/tests/data/format-1.h5 a.h5; sl-info a.h5 --case > case.ini; sl-plot a.h5 -o a.png; sl-export a.h5 -o a.pvd")
        info = self.info("sl-info a.h5")
        self.assertEqual((info["format_version"], info["degree"], info["time"], info["snapshots"], info["boundaries"]), (1, 2, 1, 3, "hot,cold,insulated"))
        stored = self.solution("a.h5")
        self.sh("sl-run case.ini a.h5 --set time.end=2 -o fresh.h5; sl-run case.ini fresh.h5 --set time.end=2 -o a.h5 --resume")
        self.sh("sl-err a.h5 --against fresh.h5 --max 2e-4")  # its first half has a splitting error
        self.assertEqual(self.solution("a.h5")["000002/theta"], stored["000002/theta"])
