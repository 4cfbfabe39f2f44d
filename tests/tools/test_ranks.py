"""sl-run-mpi gives sl-run's answers, and ends cleanly. RANKS="1 2 3 8" tries other counts than 3."""
import os
import random
import re
import shutil
import signal
import subprocess
import time
import unittest

import h5py
import numpy
from support import BOX, ROOT, SQUARE, VORTEX, ToolTest, settings

COUNTS = os.environ.get("RANKS", "3").split()
KILLS = int(os.environ.get("KILLS", "3"))
HEAT = "$CASES/heated-cavity/case.ini ops.h5"


def on(count, options=""):
    return f"mpirun --timeout 300 -n {count} {options} sl-run-mpi"


@unittest.skipUnless(shutil.which("sl-run-mpi"), "needs make mpi")
class RanksTest(ToolTest):
    def setUp(self):
        super().setUp()
        self.environment.update(OMPI_MCA_rmaps_base_oversubscribe="1", OMPI_MCA_hwloc_base_binding_policy="none", OMPI_MCA_mpi_yield_when_idle="1",
                                OMPI_MCA_pml="ob1", OMPI_MCA_btl="self,vader", OMPI_MCA_oob_tcp_if_include="lo", TMPDIR=str(self.folder),
                                OMPI_MCA_orte_execute_quiet="1", OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
        self.environment.update(PRTE_MCA_rmaps_default_mapping_policy=":oversubscribe", PRTE_MCA_hwloc_default_binding_policy="none",  # Open MPI 5
                                PRTE_MCA_prte_execute_quiet="1")
        self.is_open_mpi_4 = "Open MPI) 4." in self.sh("mpirun --version")
        if not self.is_open_mpi_4:
            self.keep_to_loopback()

    def keep_to_loopback(self):
        """Open MPI 5 takes the loopback only where there is no other network, so it gets a network of its own."""
        private = f"unshare --net {'--map-root-user' * (os.geteuid() != 0)}"
        if self.attempt(f"{private} ip link set lo up").returncode:
            self.skipTest("needs a network namespace")
        self.sh("mkdir launcher")
        self.write("launcher/mpirun", f"""#!/bin/sh\nexec {private} sh -c 'ip link set lo up; exec "$0" "$@"' {shutil.which("mpirun")} "$@"\n""")
        (self.folder / "launcher/mpirun").chmod(0o755)
        self.environment["PATH"] = f"{self.folder / 'launcher'}:{self.environment['PATH']}:/usr/sbin"

    def unknowns(self, name):
        """Of the last snapshot, with the velocity as one."""
        with h5py.File(self.folder / name) as file:
            last = file["solution"][max(key for key in file["solution"] if key.isdigit())]
            weights = numpy.sqrt(file["ops/mass"][()])[:, None]
            found = {key: weights * last[key][()] for key in last}
        if "u" in found:
            found["u"] = numpy.hstack([found["u"], found.pop("v")])
        return found

    def assert_same(self, name, reference="serial.h5", tolerance=1e-10):
        """A step solves for the velocity and for the step times the pressure's gradient together, so the tolerance is relative to both."""
        ours, theirs = self.unknowns(name), self.unknowns(reference)
        history = self.table(f"sl-info {reference} --history")
        speed = self.info(f"sl-info {reference}")["area"] ** 0.5 / history["dt"][-1]
        self.assertEqual(ours.keys(), theirs.keys())
        for key, field in theirs.items():
            size = numpy.linalg.norm(field) + key.endswith(("_mean", "_variance"))
            if key in ("u", "p"):
                size += numpy.linalg.norm(theirs["u"]) * speed if key == "p" else numpy.linalg.norm(theirs["p"]) / speed
            self.assertLessEqual(numpy.linalg.norm(ours[key] - field), 100 * tolerance * size, f"{name}: {key}")
        return history, self.table(f"sl-info {name} --history")

    def agree(self, arguments, tolerance=1e-10):
        self.sh(f"sl-run {arguments} -o serial.h5")
        for count in COUNTS:
            self.sh(f"{on(count)} {arguments} -o {count}.h5")
            serial, ours = self.assert_same(f"{count}.h5", tolerance=tolerance)
            self.assertEqual(list(ours), list(serial))
            for column in serial.keys() - {"iterations", "diffusion_iterations", "stokes_iterations", "divergence"}:
                late = slice(-2, None) if column.endswith(("_p", "force_x", "force_y", "_error")) or column == "change" else slice(None)
                numpy.testing.assert_allclose(ours[column][late], serial[column][late], rtol=0, err_msg=column,
                                              atol=1e6 * tolerance * max(1e-2, abs(serial[column]).max()))
        return serial


class EveryCase(RanksTest):
    """Three steps of about their own size, after those that start a multistep scheme."""

    def run_case(self, folder):
        case = min(folder.glob("*.ini"))
        geo = min(folder.glob("*.geo"), default=ROOT / "cases/swirl/domain.geo")
        keys = dict(re.findall(r"^(\w+) = ([\d.e-]+)$", case.read_text(), re.M))
        end = 3 * float(keys["dt"]) if "dt" in keys else float(keys.get("end", 100)) / (1 if keys.get("steps") == "1" else 1000)
        options = "--set first=2e-3" if folder.name == "thin-wall-cells" else ""  # on its own cells, conjugate gradients take minutes
        self.sh(f"sl-mesh {geo} {options} | sl-ops -p 2 -o ops.h5")
        self.agree(f"{case} ops.h5 {settings(time_end=end, time_steps=3, numerics_tolerance=min(1e-10, float(keys.get('tolerance', 1))))}")


for each in sorted((ROOT / "cases").iterdir()):
    if each.name in ("expansion", "onset", "open-cavity", "poiseuille", "wake", "plates", "mantle", "chip", "conducting-block", "narrowing"):
        continue  # they are for Newton's method, and have no feature that the others lack
    setattr(EveryCase, "test_" + each.name.replace("-", "_"), lambda self, folder=each: self.run_case(folder))


class Features(RanksTest):
    def test_paths_cross_several_ranks_at_courant_number_20(self):
        self.sh(f"sl-mesh {SQUARE} --refine 2 | sl-ops -p 2 -o ops.h5")
        self.case(model="equations = navier-stokes; viscosity = 0.01", time="end = 0.6; steps = 3; scheme = bdf1",
                  initial="u = 22 + sin(x) * cos(y); v = 9 - cos(x) * sin(y)", probe_psi="integral = stream^2")
        for options in ("", settings(numerics_transport="gauss", time_scheme="r1")):
            self.assertGreater(self.agree(f"case.ini ops.h5 {options}")["courant"][-1], 20)

    def test_a_wind_carries_a_limited_scalar_round_an_obstacle(self):
        self.sh("sl-mesh $CASES/couette/domain.geo --refine 2 | sl-ops -p 2 -o ops.h5")
        self.case(model="equations = advection-diffusion", time="end = 4; steps = 2; scheme = bdf1", velocity="u = -y; v = x", initial="c = x > 0",
                  boundary_any="", numerics="bounds = 0, 1; conserve = yes")
        history = self.agree("case.ini ops.h5")
        self.assertTrue(history["scalar_min"].min() >= 0 and history["scalar_max"].max() <= 1)

    def test_a_wind_jumps_a_gap_into_another_piece(self):
        self.write("a.geo", """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1.05, 0, 0, 1, 1};
            MeshSize{:} = 0.1; Physical Surface(1) = {1, 2};""")
        self.case(model="equations = advection-diffusion", time="end = 0.4; steps = 2; scheme = bdf1", velocity="u = 1", initial="c = x * y", boundary_any="")
        self.sh("sl-mesh a.geo | sl-ops -p 1 -o ops.h5")
        self.agree("case.ini ops.h5")

    def test_automatic_steps_with_laws_probes_and_averages(self):
        self.sh(f"sl-mesh {BOX} --set size=0.4 | sl-ops -p 2 -o ops.h5")
        self.case(model="equations = boussinesq; viscosity = 0.1; diffusivity = 0.1; gravity = 0, -1; expansion = 1", time="end = 1; accuracy = 0.05",
                  initial="theta = 1 - x", source="theta = -theta^2", boundary_hot="flow = no-slip; theta = 1 + t", boundary_cold="flow = slip; theta_flux = theta",
                  boundary_insulated="flow = no-slip", probe_a="point = 0.3, 0.7", probe_b="boundary = hot", probe_c="integral = u^2", average="start = 0.5")
        self.assertGreater(len(set(self.agree("case.ini ops.h5 --set numerics.tolerance=1e-10")["dt"])), 5)
        self.sh(f"sl-run case.ini ops.h5 -o serial.h5; {on(2)} case.ini ops.h5 -o loose.h5")
        self.assert_same("loose.h5", tolerance=1e-6)  # by default it is 1e-4, and they agree to that

    def test_resistances_inlets_cuts_noise_and_means(self):
        self.sh(f"sl-mesh {BOX} --set size=0.3 | sl-ops -p 2 -o ops.h5")
        self.case(model="equations = boussinesq; viscosity = 0.1; diffusivity = 0.1", time="end = 0.3; steps = 4", initial="theta = noise(3 * x, 3 * y)",
                  boundary_hot="flow_rate = 1 + t; theta_inflow = -nx", boundary_cold="flow = pressure; resistance = 50", boundary_insulated="flow = slip; slip_length = 0.1",
                  probe_a="line = 0.3, -1, 0.6, 2", probe_b="boundary = cold; integral = u * nx", average="carried = u * theta")
        self.close(self.agree("case.ini ops.h5")["b"][-1], 1.3, 1e-2)
        self.sh(f"sl-steady case.ini ops.h5 -o serial.h5; {on(2).replace('sl-run', 'sl-steady')} case.ini ops.h5 -o a.h5")
        self.close(self.table("sl-err a.h5 --against serial.h5")["l2"], 0, 1e-7)
        self.case(model="equations = navier-stokes; viscosity = 0.1; bulk_velocity = 1, 0.5", source="u = sin(y) - u", time="end = 0.3; steps = 3")
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 2 -o ops.h5")
        self.agree("case.ini ops.h5")

    def test_solids_and_a_viscosity_that_varies(self):
        self.write("a.geo", (ROOT / "cases/conducting-block/domain.geo").read_text().replace("Line(5 + k) = {5 + k,", "Circle(5 + k) = {5 + k, 9,").replace("EndFor", "EndFor\nPoint(9) = {0.5, 0.5, 0};", 1))
        self.sh("sl-mesh a.geo --set size=0.3 | sl-ops -p 2 -o ops.h5")
        run = "$CASES/conducting-block/case.ini ops.h5 --set 'model.viscosity=9 * exp(-theta) + 1 / (1 + shear_rate^2)' --set 'probe face.boundary=block' --set 'solid block.source=1'"
        self.agree(f"{run} {settings(time_steps=3, time_end=0.003)}")
        self.sh(f"{on(2).replace('sl-run', 'sl-steady')} {run} -o a.h5")
        self.close(self.table("sl-info a.h5 --history")["face_scalar_flux"], -numpy.pi / 8, 1e-6)

    def test_the_same_ranks_repeat_their_bits_with_threads_through_pipes_and_over_tcp(self):
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5; {on(3)} {HEAT} --set time.end=0.2 -o a.h5")
        self.sh(f"{on(3)} $CASES/heated-cavity/case.ini --set time.end=0.2 --threads 2 < ops.h5 | cat > b.h5")
        self.sh(f"{on(3, '--mca btl self,tcp --mca btl_tcp_if_include lo')} {HEAT} --set time.end=0.2 -o c.h5")
        self.assertEqual(self.solution("a.h5"), self.solution("b.h5"))
        self.assertEqual(self.solution("a.h5"), self.solution("c.h5"))

    def test_a_run_goes_on_with_other_ranks_or_none(self):
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5; sl-run {HEAT} --set time.end=0.8 --set output.every=0.2 -o serial.h5")
        for tool, end in ((on(3), 0.2), (on(2), 0.4), ("sl-run", 0.6), (on(3), 0.8)):
            self.sh(f"{tool} {HEAT} --set time.end={end} --set output.every=0.2 --resume -o a.h5")
        self.assert_same("a.h5")
        self.assertEqual(self.info("sl-info a.h5")["snapshots"], 5)
        self.sh(f"sl-mesh {BOX} --refine 2 | sl-ops -p 2 -o ops.h5; mv a.h5 donor.h5")
        self.agree(f"{HEAT} --from donor.h5 --set time.end=0.9 --set time.scheme=bdf1")

    def test_arrays_of_many_chunks_are_stored_and_loaded(self):
        self.sh(f"sl-mesh {SQUARE} --refine 9 | sl-ops -p 4 -o ops.h5")
        run = f"$CASES/stirring/case.ini ops.h5 {settings(time_scheme='bdf2', output_every=0.1)}"
        self.sh(f"sl-run {run} --set time.end=0.2 -o serial.h5; {on(3)} {run} --set time.end=0.1 -o a.h5; {on(2)} {run} --set time.end=0.2 --resume -o a.h5")
        self.assert_same("a.h5")

    def test_accelerate_settles_to_the_same_state(self):
        self.sh(f"sl-mesh {BOX} --set size=0.5 | sl-ops -p 2 -o ops.h5")
        run = f"{HEAT} {settings(constants_Ra=1e3, time_accelerate='yes')}"
        self.sh(f"sl-run {run} -o serial.h5")
        self.assertIn("leaps", self.sh(f"{on(2)} {run} -o a.h5 2>&1"))
        self.assert_same("a.h5", tolerance=1e-6)

    def test_petsc_factors_the_jacobian_of_a_steady_state_and_of_upwind_steps(self):
        self.sh(f"sl-mesh $CASES/annulus/domain.geo | sl-ops -p 2 -o ops.h5")
        run = "$CASES/annulus/case.ini ops.h5 --set 'scalar s.diffusivity=0.1' --set 'initial.s=1 + x'"
        self.sh(f"sl-steady {run} -o serial.h5; {on(COUNTS[-1]).replace('sl-run', 'sl-steady')} {run} -o a.h5")
        self.close(self.table("sl-err a.h5 --against serial.h5")["l2"], 0, 1e-8)
        self.sh(f"mv serial.h5 flow.h5; sl-mesh $CASES/annulus/domain.geo | sl-ops -p 1 -o low.h5")
        self.agree(f"{run} {settings(numerics_transport='upwind', time_steps=3, time_end=0.3)}")
        self.case(model="equations = advection-diffusion; diffusivity = 0.01", velocity="from = flow.h5", time="end = 1; steps = 3", initial="c = x", boundary_any="", numerics="transport = upwind")
        self.agree("case.ini low.h5")

    def test_options_reach_petsc_and_the_profile_shows_the_traffic(self):
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5; sl-run {HEAT} --set time.end=0.1 -o serial.h5")
        said = self.sh(f"{on(2)} -pc_type gamg -ksp_view -pc_typo 1 -log_view {HEAT} --set time.end=0.1 --profile -o a.h5 2>&1")
        self.assertIn("type: gamg", said)
        self.assertEqual(re.findall(r"not used PETSc's option (.*)", said), ["-pc_typo"])
        self.assertRegex(said, r"\nmessages\t[1-9]")
        self.assertRegex(said, r"2 rank\(s\).*imbalance 1\.")
        self.assert_same("a.h5")


class Pipelines(RanksTest):
    def test_a_study_goes_to_ranks(self):
        self.write("launch", 'printf "%s\\n" "$*" >> "$(dirname "$0")/launched"; exec mpirun "$@"')
        self.sh("cp -r $ROOT/pipelines .")
        self.write("pipelines/mine.mk", "mine: $(call run,mine/a,$(CASES)/moving-vortex/square.geo,2,$(CASES)/moving-vortex/fast.ini)\n")
        self.sh('make -s -C pipelines CASES=$CASES mine RANKS=2 LAUNCH="sh $PWD/launch"')
        self.assertRegex(self.sh("cat launched"), r"^-n 2 sl-run-mpi --resume")
        self.assertEqual(self.info("sl-info results/mine/a.h5")["time"], 2)


class Endings(RanksTest):
    def fails(self, command, *parts):
        done = self.attempt(command)
        lines = [line for line in done.stderr.splitlines() if line.startswith("sl-run") and not re.search(r"warning|% after", line)]
        self.assertEqual((done.returncode != 0, len(lines)), (True, 1), done.stderr)
        for part in parts:
            self.assertIn(part, lines[0])
        return lines[0].split(": ", 1)[1]

    def test_a_fault_on_one_rank_gives_the_serial_message_and_a_checkpoint(self):
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5")
        run = f"{HEAT} {settings(time_end=0.5, output_checkpoint_seconds=0, source_theta='x > 0.9 && y < 0.1 ? 0 * sqrt(0.22 - t) : 0')}"
        self.assertEqual(self.fails(f"{on(3)} {run} -o a.h5", "source", "a.h5.part"), self.fails(f"sl-run {run} -o b.h5").replace("b.h5", "a.h5"))
        self.sh(f"{on(2)} {run} --set time.end=0.21 --resume -o a.h5; sl-run {run} --set time.end=0.21 --resume -o b.h5")
        self.assert_same("a.h5", "b.h5")

    def test_bad_input_is_told_once(self):
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5; sl-mesh $CASES/moving-vortex/square.geo --set cells=2 | sl-ops -p 1 -o tiny.h5")
        self.fails(f"{on(3)} {HEAT} --set time.ende=1 -o a.h5", "ende")
        self.fails(f"{on(3)} {HEAT} --bogus", "--bogus")
        self.fails(f"{on(3)} {HEAT} -o nowhere/a.h5", "nowhere/a.h5", "cannot write")
        self.fails(f"{on(3)} {HEAT} -pc_type nothing -o a.h5", "PETSc", "nothing")
        self.fails(f"{on(9)} {VORTEX} tiny.h5 -o a.h5", "9 ranks", "8 triangles")
        self.assertEqual(self.sh(f"{on(3)} --version").count("\n"), 1)

    def test_a_rank_that_fails_alone_ends_the_others(self):
        """Its memory is too short for its share, which no other rank can know."""
        self.sh(f"sl-mesh {SQUARE} --refine 24 | sl-ops -p 8 -o ops.h5")
        self.write("limit", '[ "$OMPI_COMM_WORLD_RANK" = 0 ] || ulimit -v 900000; exec "$@"')
        self.fails(f"{on(2, 'sh limit')} {VORTEX} ops.h5 -o a.h5", "rank 1", "memory")

    def test_a_rank_that_fails_alone_in_a_later_step_ends_the_others(self):
        """The wind rises until the halo grows, and then rank 1 can make no link."""
        self.write("fail.c", """#define _GNU_SOURCE
            #include <dlfcn.h>
            #include <stdlib.h>
            int PetscSFSetFromOptions(void *forest) {
                static int calls;
                if (*getenv("OMPI_COMM_WORLD_RANK") == '1' && ++calls > 2) return 55;
                return ((int (*)(void *))dlsym(RTLD_NEXT, "PetscSFSetFromOptions"))(forest);
            }""")
        self.case(model="equations = advection-diffusion", time="end = 4; dt = 1; scheme = bdf1", velocity="u = t > 2 ? 2 : 0; v = t > 2 ? 2 : 0", initial="c = sin(x)", output="every = 1")
        self.sh(f"cc -shared -fPIC fail.c -o fail.so -ldl; sl-mesh {SQUARE} --refine 3 | sl-ops -p 4 -o ops.h5")
        self.fails(f"{on(2, '-x LD_PRELOAD=./fail.so')} case.ini ops.h5 -o a.h5", "rank 1", "step 3", "memory")
        self.sh(f"{on(2)} case.ini ops.h5 --resume -o a.h5; sl-run case.ini ops.h5 -o serial.h5")
        self.assert_same("a.h5")

    def test_the_serial_tool_refuses_ranks_and_harms_no_file(self):
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5; echo precious > a.h5")
        done = self.attempt(f"mpirun --timeout 60 -n 2 sl-run {HEAT} -o a.h5")
        self.assertTrue(done.returncode and "use sl-run-mpi" in done.stderr, done.stderr)
        self.assertEqual(self.sh("cat a.h5; ls -d a.h5*"), "precious\na.h5\n")

    def test_the_launcher_of_another_mpi_is_refused(self):
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5")
        self.fails(f"PMI_SIZE=4 sl-run-mpi {HEAT} -o a.h5", "4 ranks", "the launcher of the MPI")

    def test_petsc_neither_writes_into_a_document_nor_loses_a_value_that_names_a_file(self):
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5; touch gamg")
        self.assertIn("type: gamg", self.sh(f"{on(2)} -pc_type gamg -ksp_view {HEAT} --set time.end=0.05 2>&1 > a.h5"))
        self.assertEqual(self.info("sl-info a.h5")["finished"], "yes")

    def test_a_ladder_on_ranks(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 9; steady = 1e-3", source="c = -25 * c", boundary_hot="c = 1", boundary_any="",
                  figure_flux="wall = hot; value = -mean(scalar_flux)")
        found = self.table(f"sl-converge case.ini {BOX} --ranks 2 --seconds 200")
        self.assertLess(abs(found["value"][0] - 5 * numpy.tanh(5)), min(found["error"][0], 5e-3))

    def start(self, run):
        """Returns mpirun, once the run has a checkpoint."""
        launcher = subprocess.Popen(["bash", "-c", f"exec {on(2)} {run} --resume -o a.h5"], cwd=self.folder, env=self.environment,
                                    stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        self.addCleanup(launcher.wait)
        self.addCleanup(launcher.terminate)
        while launcher.poll() is None and not (self.folder / "a.h5.part/checkpoint.h5").exists():
            time.sleep(0.005)
        return launcher

    def test_sigterm_leaves_one_message_and_a_checkpoint(self):
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5")
        launcher = self.start(f"{HEAT} --set time.steady=1e-30 --set time.end=1e5")
        rank = self.sh(f"pgrep -P {launcher.pid}").split()[0]  # Open MPI 5 would kill them within a quarter of a second
        os.kill(launcher.pid if self.is_open_mpi_4 else int(rank), signal.SIGTERM)
        steps = re.findall(r"interrupted at step (\d+)", launcher.communicate(timeout=60)[1])
        self.assertEqual(len(steps), 1)
        self.assertIn(f"resuming at step {steps[0]},", self.sh(f"sl-run {HEAT} --resume -o a.h5 2>&1"))

    def test_a_killed_rank_leaves_a_run_that_resumes(self):
        run = f"{HEAT} {settings(time_end=2, output_every=0.25, output_checkpoint_seconds=0)}"
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5; sl-run {run} -o serial.h5")
        began = time.monotonic()
        self.sh(f"{on(2)} {run} -o whole.h5")
        span, dice, killed = time.monotonic() - began, random.Random(17), 0
        while killed < KILLS:
            self.sh("rm -rf a.h5 a.h5.part")
            launcher = self.start(run)
            time.sleep(dice.uniform(0, span))
            ranks = self.attempt(f"pgrep -P {launcher.pid}").stdout.split()
            if ranks:
                self.attempt(f"kill -{signal.SIGKILL.value} {dice.choice(ranks)}")
            launcher.communicate(timeout=60)
            killed += launcher.returncode != 0
            self.sh(f"{on(2)} {run} --resume -o a.h5")
            self.assertEqual(self.solution("a.h5"), self.solution("whole.h5"))
        self.assert_same("a.h5")
