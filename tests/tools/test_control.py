"""With nothing tuned, a run gives the right answer or the right warning."""
import math
import subprocess

import numpy
from support import BOX, SQUARE, ToolTest, settings

PERIODIC_BOX = f"{BOX} --periodic x"  # its walls are `insulated`


def problem(name, degree):
    return f"sl-mesh $CASES/{name}/domain.geo | sl-ops -p {degree} | sl-run $CASES/{name}/case.ini"


class Stokes(ToolTest):
    def test_creeping_flow_under_both_solvers_and_at_any_step(self):
        for options in ("numerics.solver=cg --set time.dt=0.5", "numerics.solver=direct --set time.dt=0.05 --set time.end=1", "time.steady=1e-5"):
            history = self.table(f"{problem('creeping-channel', 2)} --set constants.nu=1e5 --set {options} | sl-info --history")
            self.close([history["inlet_p"][-1] / 48e5, history["wall_force_x"][-1] / 24e5], 1, 1e-4)

    def test_creeping_flow_along_an_oblique_slip_wall(self):
        self.write("a.geo", """Point(1) = {0, 0, 0, 0.4}; Point(2) = {2.4, 1.8, 0, 0.4}; Point(3) = {1.8, 2.6, 0, 0.4}; Point(4) = {-0.6, 0.8, 0, 0.4};
            Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
            Physical Curve("axis") = {1}; Physical Curve("out") = {2}; Physical Curve("wall") = {3}; Physical Curve("in") = {4}; Physical Surface(1) = {1};""")
        flow = "u = 0.8 * (1 - Y^2); v = 0.6 * (1 - Y^2)"
        self.case(model="equations = navier-stokes; viscosity = 1e3", constants="X = 0.8 * x + 0.6 * y; Y = 0.8 * y - 0.6 * x", time="end = 1", exact=flow + "; p = 2e3 * (3 - X)",
                  boundary_in=flow, boundary_out="flow = outflow", boundary_axis="flow = slip", boundary_wall="flow = no-slip")
        for solver in ("cg", "direct"):
            self.close(self.table(f"sl-mesh a.geo | sl-ops -p 2 | sl-run case.ini --set numerics.solver={solver} | sl-err")["l2"] / [1, 2e3], 0, 1e-6)

    def test_walls_keep_the_order_in_time(self):
        self.sh(f"for n in 20 40; do {problem('walls-in-time', 7)} --set constants.nu=1 --set time.steps=$n > $n.h5; done; sl-err 20.h5 40.h5 --min-order 2.8 --max 3e-3")

    def test_one_projection_serves_where_it_is_exact(self):
        run = f"sl-mesh {SQUARE} | sl-ops -p 4 | sl-run $CASES/moving-vortex/case.ini --set time.end=0.5"
        self.assertEqual(self.table(f"{run} | sl-info --history")["stokes_iterations"].max(), 0)
        self.assertGreater(self.table(f"{run} --set constants.nu=10 | sl-info --history")["stokes_iterations"].max(), 0)

    def test_the_first_pressure_has_friction_and_a_restart_no_spike(self):
        flow = "u = 4 * y * (1 - y)"
        self.case(model="equations = navier-stokes; viscosity = 0.1", time="end = 1", initial=flow, boundary_hot=flow, boundary_cold="flow = outflow",
                  boundary_any="flow = no-slip", probe_wall="boundary = insulated", probe_in="point = 0, 0.5")
        self.sh(f"sl-mesh {BOX} | sl-ops -p 3 | sl-run case.ini -o a.h5")
        self.close(self.table("sl-info a.h5 --history")["in_p"], 0.8, 1e-6)
        skewed = "--set 'boundary hot.u=12 * y * (1 - y)^2'"
        last = self.table(f"sl-run case.ini a.h5 {skewed} --set time.end=5 | tee b.h5 | sl-info --history")
        for options in ("", "--set time.dt=0.02"):
            history = self.table(f"sl-ops a.h5 -p 4 | sl-run case.ini {skewed} --from b.h5 --set time.end=5.5 {options} | sl-info --history")
            self.close(history["in_p"][0], last["in_p"][-1], 1e-9)
            self.close(history["wall_force_x"] / last["wall_force_x"][-1], 1, 0.02)


class LooseSolves(ToolTest):
    """Under automatic steps the tolerance follows the accuracy, which must cost no answer its digits."""

    def test_no_short_cut_amplifies_on_uneven_triangles_whatever_the_diffusion(self):
        nodes = [(i + 0.3 * numpy.sin(7 * i * j + i) * (0 < i < 5), j + 0.3 * numpy.cos(5 * i + 3 * j * j) * (0 < j < 5)) if 0 < i < 5 and 0 < j < 5 else (i, j) for j in range(6) for i in range(6)]
        cells = [corners for k in range(30) if k % 6 < 5 for corners in ((k, k + 1, k + 7), (k, k + 7, k + 6))]
        sides = [(1 + s, first + i * apart, first + (i + 1) * apart) for s, (first, apart) in enumerate(((0, 6), (5, 6), (0, 1), (30, 1))) for i in range(5)]
        elements = [f"1 2 {s} {s} {a + 1} {b + 1}" for s, a, b in sides] + [f"2 2 5 5 {a + 1} {b + 1} {c + 1}" for a, b, c in cells]
        self.write("a.msh", '$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n4\n1 1 "l"\n1 2 "r"\n1 3 "b"\n1 4 "t"\n$EndPhysicalNames\n$Nodes\n36\n'
                   + "".join(f"{k + 1} {x} {y} 0\n" for k, (x, y) in enumerate(nodes)) + "$EndNodes\n$Elements\n70\n"
                   + "".join(f"{k + 1} {text}\n" for k, text in enumerate(elements)) + "$EndElements\n")
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 60; steps = 60; scheme = bdf4", initial="c = sin(37 * x * y + 11 * x)", numerics="tolerance = 1e-4")
        for degree in (4, 6):
            self.sh(f"sl-mesh a.msh --periodic l:r --periodic b:t | sl-ops -p {degree} -o ops.h5")
            for damping in (1.2, 2.5):
                for speed in (0.2, 0.3, 0.4, 0.5):
                    options = f"--set model.diffusivity={0.7 * damping / (degree + 1) ** 4} --set velocity.u={0.6 * speed} --set velocity.v={0.8 * speed}"
                    jumps = self.table(f"sl-run -q case.ini ops.h5 {options} | sl-info --history")["space_error"]
                    self.assertLess(jumps[-1], jumps[-30], options)

    def test_what_iterations_leave_does_not_add_up(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 100; steady = 1e-4", source="c = 2", exact="c = x * (2 - x)", boundary_hot="c = 0", boundary_any="")
        for size, degree in ((0.5, 6), (0.25, 4)):
            self.sh(f"sl-mesh {BOX} --set size={size} | sl-ops -p {degree} -o ops.h5")
            for solver in ("cg", "direct"):
                self.sh(f"sl-run case.ini ops.h5 --set numerics.solver={solver} -o {solver}.h5")
            self.close(self.table("sl-err cg.h5")["l2"], 0, 1.5e-4)
            self.assertLess(self.info("sl-info cg.h5")["steps"], 1.1 * self.info("sl-info direct.h5")["steps"])

    def test_a_tiny_wave_on_a_stream_or_under_gravity_fades_at_its_rate(self):
        wave = "u = U + A * sin(x - U * t) * cos(y) * exp(-0.2 * t); v = -A * cos(x - U * t) * sin(y) * exp(-0.2 * t)"
        for solver in ("auto", "cg"):
            for model in ("navier-stokes", "boussinesq; diffusivity = 1; gravity = 0, -10; expansion = 1"):
                self.case(model=f"equations = {model}; viscosity = 0.1", constants="U = 1; A = 1e-6", time="end = 3", initial=wave, exact=wave,
                          boundary_any="flow = slip", numerics=f"solver = {solver}")
                self.write("a.geo", """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2 * Pi, Pi}; Transfinite Curve{1, 3} = 9; Transfinite Curve{2, 4} = 5; Transfinite Surface{1};""")
                self.sh("sl-mesh a.geo --periodic x | sl-ops | sl-run case.ini | sl-err --field velocity --max 3e-9")

    def test_a_tiny_wave_on_a_stream_that_speeds_up_is_not_rounded_off(self):
        wave = "u = 1 + t + A * sin(X) * cos(y) * exp(-0.2 * t); v = -A * cos(X) * sin(y) * exp(-0.2 * t)"
        self.case(model="equations = navier-stokes; viscosity = 0.1", constants="A = 1e-6; X = x - t - t^2 / 2", time="end = 2", initial=wave, exact=wave,
                  source="u = 1", boundary_any="flow = slip")
        self.write("a.geo", """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2 * Pi, Pi}; Transfinite Curve{1, 3} = 9; Transfinite Curve{2, 4} = 5; Transfinite Surface{1};""")
        self.sh("sl-mesh a.geo --periodic x | sl-ops | sl-run case.ini | sl-err --field velocity --max 1e-8")

    def test_a_flow_with_a_law_comes_to_rest_to_many_digits(self):
        self.case(model="equations = boussinesq; viscosity = 0.05; diffusivity = 0.05; gravity = 0, -1; expansion = 1", time="end = 1000; steady = 1e-10",
                  source="u = -u * sqrt(u^2 + v^2)", boundary_hot="flow = no-slip; theta = 1", boundary_cold="flow = no-slip; theta = 0", boundary_any="flow = no-slip")
        self.assertLess(self.table(f"sl-mesh {BOX} | sl-ops -p 3 | sl-run case.ini | sl-info --history")["t"][-1], 100)

    def test_the_force_on_thin_cells_does_not_jitter(self):
        history = self.table("sl-mesh -q $CASES/thin-wall-cells/domain.geo --set first=1e-4 | sl-ops -p 2 | sl-run $CASES/thin-wall-cells/case.ini | sl-info --history")
        self.close(500 * history["cylinder_force_x"][-20:], 5.5842, 5e-4)

    def test_one_rule_on_long_damped_paths_is_as_accurate_as_clipping(self):
        run = "sl-mesh $CASES/moving-vortex/square.geo --refine 2 | sl-ops | sl-run $CASES/moving-vortex/case.ini --set time.scheme=bdf4 --set time.dt=0.1"
        loose, close = (self.table(f"{run} --set numerics.tolerance={tolerance} | sl-err --field velocity")["l2"] for tolerance in (1e-6, 1e-12))
        self.close(loose / close, 1, 0.05)


class Steps(ToolTest):
    def test_a_vortex_keeps_its_energy_with_few_changes_of_the_step(self):
        done = self.attempt(f"{problem('gresho', 4)} -o a.h5")
        history = self.table("sl-info a.h5 --history")
        self.assertRegex(done.stderr, r"^sl-run: \d+ steps.*bounded by time.accuracy \([89]\d%, in velocity near \(0\.[3-6]\d*, 0\.[3-6]\d*\)\).*\n.*error is about \S+ in time and \S+ in space\n$")
        self.close(history["kinetic_energy"] / history["kinetic_energy"][0], 1, 1e-3)
        self.assertLess(len(history["dt"]), 250)
        self.assertLess(len(set(history["dt"][20:])), 10)

    def test_dt_max_and_a_named_scheme_are_kept(self):
        for scheme, order in (("bdf2", 2), ("r2", 2)):
            done = self.attempt(f"{problem('gresho', 3)} {settings(time_scheme=scheme, time_dt_max=2e-3, time_end=0.3)} -o a.h5")
            history = self.table("sl-info a.h5 --history")
            self.assertIn("bounded by time.dt_max", done.stderr)
            self.assertTrue(1.9e-3 < history["dt"].max() <= 2e-3 * (1 + 1e-6))
            self.assertEqual(history["order"].max(), order)

    def test_a_step_that_fails_is_taken_again(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 5", initial="c = sin(x)", exact="c = exp(-t) * sin(x)", numerics="solver = cg; max_iterations = 12")
        done = self.attempt(f"sl-mesh {SQUARE} | sl-ops -p 3 | sl-run case.ini | sl-err --max 1e-3")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("attempts that failed", done.stderr)
        done = self.attempt(f"{problem('backward-step', 2)} --set time.dt=0.15 --set time.end=2 --set time.steady= -o a.h5")
        self.assertIn("the start is impulsive", done.stderr)
        self.assertEqual(self.info("sl-info a.h5")["time"], 2)

    def test_the_mesh_bounds_what_a_tight_accuracy_costs(self):
        done = self.attempt(f"{problem('gresho', 3)} --set time.accuracy=1e-9 --set time.end=1 -o a.h5")
        self.assertIn("that this mesh allows", done.stderr)
        self.assertLess(self.info("sl-info a.h5")["steps"], 1000)

    def test_shear_at_a_wall_does_not_hold_the_step_back(self):
        layer = "u = 1 - exp(-40 * y)"
        self.case(model="equations = navier-stokes; viscosity = 1e-2", time="end = 50", initial=layer, source="u = 16 * exp(-40 * y)", exact=layer + "; v = 0", boundary_any=layer)
        self.write("a.geo", """Point(1) = {0, 0, 0}; Point(2) = {0, 1, 0}; Line(1) = {1, 2}; Transfinite Curve{1} = 12 Using Progression 1.4;
            Extrude{1, 0, 0} {Curve{1}; Layers{3};}""")
        steps = self.table("sl-mesh a.geo --periodic x | sl-ops -p 5 | sl-run case.ini | tee a.h5 | sl-info --history")["dt"]
        self.sh("sl-err a.h5 --field velocity --max 1e-4")
        self.assertGreater(40 * numpy.median(steps), 10)

    def test_a_standing_wave_keeps_the_fourth_order(self):
        wave = "u = -2 * A * sin(k * x) * cos(2 * k * y) * cos(w * t); v = A * cos(k * x) * sin(2 * k * y) * cos(w * t)"
        self.case(model="equations = boussinesq; gravity = 0, -9.81; expansion = 1 / 290; reference_temperature = 290", constants="k = pi; A = 1e-7; w = 0.01 / sqrt(5)",
                  time="end = 6 * pi / w", initial=wave + "; theta = 290 + 1e-4 * 290 / 9.81 * y", exact=wave, boundary_any="flow = slip")
        history = self.table(f"sl-mesh {BOX} | sl-ops -p 4 | sl-run case.ini | tee a.h5 | sl-info --history")
        self.sh("sl-err a.h5 --max 3e-10")
        self.assertLess(len(history["t"]), 250)

    def test_a_tiny_disturbance_grows_at_its_rate(self):
        mode = "u = -A * sin(pi * x) * cos(pi * y) * exp(s * t); v = A * cos(pi * x) * sin(pi * y) * exp(s * t)"
        self.case(model="equations = boussinesq; viscosity = 1; diffusivity = 1; gravity = 0, -Ra; expansion = 1", constants="Ra = 1400; s = sqrt(Ra / 2) - 2 * pi^2; A = 1e-7",
                  time="end = 1", initial=mode + "; theta = 1 - y + A / sqrt(Ra / 2) * cos(pi * x) * sin(pi * y)", exact=mode,
                  boundary_insulated="flow = slip; theta = 1 - y", boundary_any="flow = slip")
        size = 1e-7 * math.exp(math.sqrt(700) - 2 * math.pi**2)
        self.sh(f"sl-mesh {BOX} | sl-ops -p 4 | sl-run case.ini --set numerics.solver=cg | sl-err --max {3e-3 * size}")

    def test_a_step_past_the_limit_of_stability_does_not_prevent_settling(self):
        layer = "u = 3 * (1 - exp(-10 * y)) / (1 - exp(-10)); v = -0.2"
        self.case(model="equations = navier-stokes; viscosity = 0.02", time="end = 1000; steady = 1e-6", exact=layer, boundary_any=layer)
        self.sh(f"sl-mesh {PERIODIC_BOX} --set size=0.15 | sl-ops -p 4 | sl-run case.ini -o a.h5; sl-err a.h5 --max 2e-4")
        self.assertLess(self.info("sl-info a.h5")["time"], 60)

    def test_a_sharp_feature_survives_many_turns(self):
        cone = "c = exp(-((x - 0.5 - 0.2 * cos(t))^2 + (y - 0.5 - 0.2 * sin(t))^2) / 0.005)"
        self.case(model="equations = advection-diffusion", time="end = 20 * pi", velocity="u = 0.5 - y; v = x - 0.5", initial=cone, exact=cone, boundary_any="c = 0")
        self.sh(f"sl-mesh {SQUARE} --set side=1 --set size=0.09 --periodic none | sl-ops -p 4 | sl-run case.ini | sl-err --max 2e-4")

    def test_a_step_may_change_its_kind_on_resuming(self):
        run = problem("gresho", 3)
        self.sh(f"{run} --set time.end=0.2 -o a.h5; {run} --set time.end=0.4 --set time.dt=0.01 --resume -o a.h5; {run} --set time.end=0.6 --resume -o a.h5")
        energy = self.table("sl-info a.h5 --history")["kinetic_energy"]
        self.close(energy / energy[0], 1, 5e-4)


class LongRuns(ToolTest):
    def test_an_inertial_oscillation_keeps_its_speed_and_knows_its_error(self):
        self.case(model="equations = navier-stokes; viscosity = 10", constants="f = 1e-4", time="end = 200 * pi / f", initial="u = 0.1", source="u = f * v; v = -f * u")
        said = self.sh(f"sl-mesh {SQUARE} --set side=1e5 --set size=4e4 | sl-ops -p 2 | sl-run case.ini -o a.h5 2>&1")
        last = self.table("sl-probe a.h5 --point 1,1")
        error = math.hypot(last["u"][0] - 0.1, last["v"][0]) / 0.1
        self.assertLess(error, 5e-3)
        self.close(self.table("sl-info a.h5 --history")["run_error"][-1] / error, 1, 0.2)
        self.assertIn("in the mean of velocity", said)

    def test_a_prey_that_almost_dies_out_comes_back_in_time(self):
        self.case(model="equations = advection-diffusion; diffusivity = 0.01", scalar_b="diffusivity = 0.01", time="end = 100", initial="c = 1; b = 15",
                  source="c = c * (1 - b); b = b * (c - 1)", boundary_any="", probe_m="point = 0.5, 0.5")
        frequency = self.table(f"sl-mesh {BOX} --set size=0.5 | sl-ops -p 2 | sl-run case.ini | sl-info --history | sl-table --reduce 'f = frequency(m_c)'")["f"]
        self.close(1 / frequency, 19.218, 5e-3)  # by LSODA

    def test_a_small_wave_in_a_channel_grows_at_the_rate_of_orr_and_sommerfeld(self):
        self.write("a.geo", """Point(1) = {0, -1, 0}; Point(2) = {0, 1, 0}; Line(1) = {1, 2}; Transfinite Curve{1} = 17 Using Bump 0.15;
            Extrude{2 * Pi, 0, 0} {Curve{1}; Layers{8};}""")
        self.case(model="equations = navier-stokes; viscosity = 1 / 7500", time="end = 400", source="u = 2 / 7500", boundary_any="flow = no-slip", probe_e="integral = v^2",
                  initial="u = (1 - y^2) * (1 - 4e-5 * y * cos(x)); v = 1e-5 * (1 - y^2)^2 * sin(x)")
        rate = self.table("sl-mesh a.geo --periodic x | sl-ops -p 4 | sl-run case.ini | sl-info --history | sl-table --where 't > 200' --reduce 'g = growth(sqrt(e))'")["g"]
        self.close(rate / 0.00223498, 1, 0.05)


class Settling(ToolTest):
    def setUp(self):
        super().setUp()
        self.sh(f"sl-mesh {BOX} | sl-ops -p 3 -o ops.h5")

    def test_steady_waits_for_the_change_to_come_in_any_units(self):
        for diffusivity in (1.5e-9, 1, 1e6):
            self.case(model=f"equations = advection-diffusion; diffusivity = {diffusivity}", time=f"end = {100 / diffusivity}; steady = 1e-4", boundary_hot="c = 1", boundary_cold="c = 0", boundary_any="")
            self.assertIn("steady at", self.sh("sl-run case.ini ops.h5 -o a.h5 2>&1"))
            self.close(self.table("sl-probe a.h5 --boundary cold")["scalar_flux"] / diffusivity, 1, 2e-3)
        self.assertIn("still to come", self.sh("sl-run case.ini ops.h5 --set model.diffusivity=1e-9 --set time.end=1e8 -o a.h5 2>&1"))

    def test_steady_waits_for_a_switch_in_a_law_or_in_a_small_place(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 40; steady = 1e-6", boundary_hot="c = 0", boundary_cold="c_flux = (t > 10) * 5 * (c - 1)", boundary_any="")
        self.close(self.table("sl-run case.ini ops.h5 | sl-probe --point 1,0.5")["c"], 5 / 6, 1e-5)
        spot = "--set 'boundary cold.c_flux=0' --set 'source.c=(t > 10) * 1000 * ((x - 0.4)^2 + (y - 0.5)^2 < 0.03^2)'"
        self.assertTrue(12 < self.info(f"sl-run case.ini ops.h5 {spot} | sl-info")["time"] < 30)


class Data(ToolTest):
    def setUp(self):
        super().setUp()
        self.sh(f"sl-mesh {SQUARE} --set side=1 --set size=0.25 | sl-ops -p 4 -o ops.h5")

    def test_steady_waits_for_a_late_push_which_is_taken_exactly(self):
        self.case(model="equations = navier-stokes; viscosity = 0.01", time="end = 1000; steady = 1e-4", exact="u = 1; v = 0")
        for push, options, most in (("t > 50 && t < 50.1 ? 10 : 0", "", 1e-8), ("t >= 50 && t < 52 ? 0.5 : 0", "--set output.every=10", 1e-8),
                                    ("abs(t - 700) < 1 ? 0.5 : 0", "--set time.scheme=r2", 1e-8), ("t > 3 && t < 5 ? 0.5 : 0", "--set time.scheme=bdf1 --set time.accuracy=0.01", 1e-8), ("exp(-((t - 70) / 0.05)^2) / 0.05 / sqrt(pi)", "--set time.cfl=2", 1e-3)):
            self.sh(f"sl-run case.ini ops.h5 {settings(source_u=push)} {options} -o a.h5; sl-err a.h5 --max {most}")
            self.assertLess(self.info("sl-info a.h5")["time"], 750)

    def test_a_transient_is_resolved_however_long_the_run(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 1000.02", boundary_hot="c = t > 1000", boundary_any="", exact="c = erfc(x / sqrt(0.08))")
        self.sh(f"sl-mesh {BOX} | sl-ops -p 4 -o box.h5; sl-run case.ini box.h5 | sl-err --max 1e-4")
        run = "sl-run $CASES/heated-cavity/case.ini box.h5 --set constants.Ra=1e4 --set time.dt= --set initial.theta=0.5 --set time.steady=1e-3 --set time.end=1e9"
        self.close(self.table(f"{run} | sl-info --history")["cold_scalar_flux"][-1] * (0.71e4)**0.5, 2.245, 0.01)

    def test_steady_waits_for_a_small_jump_after_a_large_one(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 100; steady = 1e-4", boundary_any="c = (t > 50) + 2000 * (t < 0.01)", exact="c = 1")
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 | sl-run case.ini | sl-err --max 1e-4")

    def test_no_pulse_is_too_short_or_too_low(self):
        self.case(model="equations = advection-diffusion", time="end = 1000", data_feed="values = 0 0, 500 0, 500.01 100, 500.02 0, 700 0, 700.000001 1e6, 700.000002 0",
                  data_steps="values = 1 0, 1 4, 1.5 4, 1.5 0", exact="c = 2")
        for source, most in (("feed(t)", 3e-3), ("steps(t - 300)", 1e-8), ("2 * exp(-((t - 123) / 1e-5)^2) / 1e-5 / sqrt(pi)", 3e-3)):
            self.sh(f"sl-run case.ini ops.h5 {settings(source_c=source)} | sl-err --max {most}")

    def test_a_very_short_step_spoils_no_force(self):
        self.case(model="equations = navier-stokes; viscosity = 0.02", scalar_dye="diffusivity = 0.01", data_feed="values = 3 0, 3.000000001 1", time="end = 3.2",
                  boundary_left="u = 4 * y * (1 - y); dye = feed(t)", boundary_right="flow = outflow", boundary_any="flow = no-slip", probe_b="boundary = post")
        self.sh("sl-mesh $ROOT/tests/data/release-2/post.geo --set size=0.15 | sl-ops -p 3 -o post.h5")
        for options in ("", "--set 'source.dye=(t > 3) * (t < 3 + 1e-5) * 1e7 * cos(1e7 * (t - 3))'"):
            history = self.table(f"sl-run case.ini post.h5 {options} | sl-info --history | sl-table --where 't > 2.9'")
            self.assertLess(history["dt"].min(), 1e-8)
            self.close(history["b_force_x"] / history["b_force_x"][0], 1, 0.01)

    def test_a_source_that_sweeps_past(self):
        self.case(model="equations = advection-diffusion", time="end = 100", source="c = 30 / 0.2 / sqrt(pi) * exp(-((x - 30 * (t - 37)) / 0.2)^2)", exact="c = 1")
        self.sh("sl-run case.ini ops.h5 -o a.h5; sl-err a.h5 --max 1e-3")
        self.assertLess(self.info("sl-info a.h5")["steps"], 600)

    def test_a_fast_stream_over_a_coarse_mesh_does_not_shrink_the_step(self):
        options = "--set constants.U=100 --set time.dt= --set time.scheme= --set time.accuracy=1e-4"
        for cells in (4, 5):
            self.sh(f"sl-mesh $CASES/moving-vortex/square.geo --set cells={cells} | sl-ops | sl-run $CASES/moving-vortex/case.ini {options} -o a.h5")
            self.assertLess(self.info("sl-info a.h5")["steps"], 200)
            self.sh("sl-err a.h5 --field velocity --max 0.03")

    def test_a_wind_that_is_calm_at_round_times(self):
        self.case(model="equations = advection-diffusion", time="end = 1", velocity="u = 0.6 * sin(50 * pi * t)^2", initial="c = sin(2 * pi * x)", exact="c = sin(2 * pi * (x - 0.3))")
        self.sh("sl-run case.ini ops.h5 | sl-err --max 2e-4")
        self.assertIn("the data change and change back within 25 of the steps", self.attempt("sl-run case.ini ops.h5 --set time.dt=0.04 --set time.scheme=bdf1 -o a.h5").stderr)

    def test_a_gently_oscillating_wall(self):
        self.close(self.table(f"{problem('oscillating-wall', 3)} --set time.cfl=1 --set time.end=8.25 | sl-info --history")["near_u"][-1], 4.836e-4, 3e-6)

    def test_an_inflow_that_is_switched_on(self):
        self.case(model="equations = navier-stokes; viscosity = 0.5", time="end = 1e4; steady = 1e-6", exact="u = 4 * y * (1 - y); v = 0; p = 4 * (1 - x)",
                  boundary_hot="u = (t > 3) * 4 * y * (1 - y)", boundary_cold="flow = outflow", boundary_any="flow = no-slip")
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 | sl-run case.ini | sl-err --max 1e-5")

    def test_no_unit_or_offset_changes_a_run(self):
        found = []
        for options, unit in (("", 1e-4), ("--set constants.T0=0 --set constants.dT=1e6", 1e4), ("--set model.reference_temperature=0", 1e-4)):
            history = self.table(f"{problem('kelvin-cavity', 3)} {options} | sl-info --history")
            found.append([history["step"][-1], history["t"][-1], history["cold_scalar_flux"][-1] / unit])
        numpy.testing.assert_allclose(found[1:], found[:1] * 2, rtol=1e-5)
        self.close(found[0][2], 1.118, 3e-3)


class Warnings(ToolTest):
    def warnings(self, command):
        done = self.attempt(f"{command} -o a.h5")
        self.assertEqual(done.returncode, 0, done.stderr)
        return [line for line in done.stderr.splitlines() if "warning" in line]

    def test_a_step_too_long_is_named_with_one_that_works(self):
        warning, = self.warnings(f"{problem('gresho', 4)} --set time.dt=0.066")
        self.assertRegex(warning, r"too coarse in time: .* at t = [\d.]+, in velocity near \(0\.[3-6]\d*, 0\.[3-6]\d*\); try time.dt = ")
        self.assertEqual(self.warnings(f"{problem('gresho', 4)} --set time.dt={warning.split('time.dt = ')[1].split(',')[0]}"), [])
        self.assertEqual(len(self.warnings(f"{problem('gresho', 4)} --set time.dt=0.02 --set time.accuracy=1e-5")), 1)

    def test_a_mesh_too_coarse_is_named(self):
        for degree in (0, 1):
            warning, = self.warnings(f"{problem('gresho', degree)} --set time.end=1")
            self.assertRegex(warning, "too coarse in space: .* refine the mesh there")

    def test_a_thin_layer_on_a_wall_is_seen_but_not_a_corner(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1e-3", time="end = 5", velocity="u = 1", boundary_hot="c = 0", boundary_cold="c = 1", boundary_any="", initial="c = y")
        self.assertRegex(self.warnings(f"sl-mesh {BOX} | sl-ops -p 3 | sl-run case.ini --set 'boundary hot.c=y'")[0], r"in c near \(0\.9")
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 5", boundary_hot="c = 1", boundary_any="c = 0")
        self.assertEqual(self.warnings(f"sl-mesh {BOX} | sl-ops -p 3 | sl-run case.ini"), [])

    def test_a_lids_corner_is_not_warned_of_on_any_mesh(self):
        self.write("a.geo", """DefineConstant[h = 0.1]; Point(1) = {0, 0, 0, 0.02}; Point(2) = {0.254, 1, 0, h}; Point(3) = {-0.254, 1, 0, h};
            Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1}; Curve Loop(1) = {1:3}; Plane Surface(1) = {1}; Physical Curve("lid") = {2}; Physical Surface(1) = {1};""")
        self.case(model="equations = navier-stokes; viscosity = 10", time="end = 10; steady = 1e-6", boundary_lid="u = 1", boundary_any="flow = no-slip")
        for size in (0.1, 0.06, 0.03):
            self.assertEqual(self.warnings(f"sl-mesh a.geo --set h={size} | sl-ops -p 3 | sl-run case.ini"), [])

    def test_a_uniform_field_is_not_warned_of(self):
        self.case(model="equations = navier-stokes; viscosity = 0.01", scalar_salt="diffusivity = 1e-3", time="end = 5", initial="u = 1; salt = 35", source="salt = 0",
                  boundary_hot="u = 1; salt = 35", boundary_cold="flow = outflow", boundary_any="flow = slip")
        for options in ("", "--set source.salt=-salt --set 'boundary hot.salt=35 * exp(-t)'", "--set time.dt=0.1", "--set numerics.tolerance=1e-4"):
            self.assertEqual(self.warnings(f"sl-mesh {BOX} | sl-ops -p 3 | sl-run case.ini {options}"), [])

    def test_a_log_gets_lines_of_progress(self):
        with subprocess.Popen(["bash", "-c", f"sl-mesh $CASES/gresho/domain.geo | sl-ops -p 2 -o ops.h5; exec sl-run $CASES/gresho/case.ini ops.h5 --set time.dt=1e-3 --set time.end=5000 -o a.h5"],
                              cwd=self.folder, env=self.environment, stderr=subprocess.PIPE, text=True) as process:
            line = process.stderr.readline()
            process.kill()
        self.assertRegex(line, r"^sl-run: step \d+, t = \S+, dt = 0.001: \d+% after \d+ s\n")
