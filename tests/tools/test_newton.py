"""sl-steady, sl-modes, and steps at fixed points."""
import re

import numpy
from support import BOX, SQUARE, ToolTest, settings

ONSET = "sl-mesh $CASES/onset/domain.geo --set size=0.5 | sl-ops -p 4 -o ops.h5"
LAYER = "$CASES/onset/case.ini ops.h5"
UPWIND = "--set numerics.transport=upwind"


class Steady(ToolTest):
    def test_kovasznay_has_the_order_of_the_space(self):
        for degree in (2, 3):
            for n in (2, 4):
                self.sh(f"sl-mesh $CASES/kovasznay/domain.geo --refine {n} | sl-ops -p {degree} | sl-steady $CASES/kovasznay/case.ini --set initial.u= --set initial.v= -o {n}.h5")
            self.assertGreater(self.table("sl-err 2.h5 4.h5 --field velocity")["order"][-1], degree + 0.8)

    def test_the_lid_cavity_converges_quadratically_in_any_units(self):
        found = []
        for length, speed in ((1, 1), (1e-3, 50)):
            self.case(model=f"equations = navier-stokes; viscosity = {length * speed / 400}", boundary_lid=f"u = {speed}", boundary_walls="flow = no-slip")
            self.write("box.geo", (self.sh("cat $CASES/lid-cavity/domain.geo")) + f"Mesh.ScalingFactor = {length};\n")
            said = self.sh("sl-mesh box.geo --set size=0.2 | sl-ops -p 2 | sl-steady case.ini -o a.h5 2>&1")
            changes = [float(word) for word in re.search(r"changes were (.*)", said)[1].split(",")]
            self.assertLess(changes[-1], changes[-2] ** 2 + 1e-10)
            self.assertIn("may be unstable", said)
            found.append(self.table(f"sl-probe a.h5 --point {0.5 * length},{0.28 * length}")["u"][0] / speed)
        self.close(found, [-0.3287, found[0]], 0.02)  # as usually quoted for Re = 400
        self.close(found[1], found[0], 1e-7)
        self.assertEqual([self.info("sl-info a.h5")[key] for key in ("steps", "snapshots", "finished")], [0, 1, "yes"])

    def test_the_cylinder_from_rest_and_from_another_run_on_any_threads(self):
        run = "sl-steady $CASES/cylinder/case.ini ops.h5 --set initial.u="
        self.sh(f"sl-mesh $CASES/cylinder/fast.geo | sl-ops -p 5 -o ops.h5; {run} -o a.h5; {run} --threads 2 -o b.h5; {run} --set constants.peak=0.2 -o slow.h5")
        self.close(self.table("sl-info a.h5 --figures")["value"] / [5.57953523, 0.11752017], 1, 2e-3)
        self.assertEqual(self.solution("a.h5"), self.solution("b.h5"))
        self.assertIn("after 0 factorisations at lower", self.sh(f"{run} --from slow.h5 -o c.h5 2>&1"))
        self.close(self.table("sl-err c.h5 --against a.h5")["l2"], 0, 1e-9)
        self.assertIn("complete already", self.sh(f"{run} --resume -o a.h5 2>&1"))
        self.refused("sl-run $CASES/cylinder/case.ini ops.h5 --set initial.u= --resume -o a.h5", "it is a steady state", "--from")

    def test_a_closed_domain_keeps_its_totals(self):
        self.case(model="equations = navier-stokes; viscosity = 0.2", scalar_a="diffusivity = 0.1", scalar_b="diffusivity = 0.3", scalar_d="diffusivity = 1",
                  initial="u = 0.3 + sin(y); v = 0.1; a = 3 + sin(x); b = 2", source="u = 0.1 * sin(y); a = d - a * b; b = d - a * b; d = a * b - d")
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 3 | sl-steady case.ini -o a.h5")
        means = self.table("sl-probe a.h5 " + " ".join(f"--integral '{name} = {name} / (2 * pi)^2'" for name in "uvabd"))
        d = 3 - 3**0.5  # (3 - d) (2 - d) = d
        self.close([means[name][0] for name in "uvabd"], [0.3, 0.1, 3 - d, 2 - d, d], 1e-6)

    def test_what_has_no_steady_state_says_so(self):
        self.sh(f"sl-mesh {BOX} --set size=0.5 | sl-ops -p 2 -o ops.h5")
        self.case(model="equations = advection-diffusion; diffusivity = 1", initial="c = 293", boundary_hot="c_flux = -2", boundary_any="")
        self.refused("sl-steady case.ini ops.h5 -o a.h5", "case.ini: found no steady state", "closed to c", "rate 2")
        self.sh("sl-steady case.ini ops.h5 --set 'boundary cold.c_flux=2' -o a.h5")
        self.close(self.table("sl-probe a.h5 --point 0.25,0.5")["c"], 293.5, 1e-7)
        self.refused("sl-run case.ini ops.h5 -o b.h5", "case.ini", "needs an 'end'")
        self.case(model="equations = advection-diffusion; diffusivity = 1", constants="k = 6", source="c = k * exp(c)", boundary_any="c = 0")
        self.sh("sl-steady case.ini ops.h5 -o a.h5")  # Bratu's problem has none beyond k = 6.81
        self.refused("sl-steady case.ini ops.h5 --set constants.k=8 -o b.h5", "found no steady state", "field c near")
        self.refused("sl-steady case.ini ops.h5 --set constants.k=t -o b.h5", "depend on t", "time.end")
        self.refused(f"sl-steady $CASES/heated-cavity/case.ini ops.h5 --set model.viscosity=0 -o b.h5", "without viscosity")
        self.assertFalse((self.folder / "b.h5").exists())

    def test_a_slight_imbalance_is_no_steady_state(self):
        self.sh(f"sl-mesh {BOX} --set size=0.5 | sl-ops -p 2 -o ops.h5")
        self.case(model="equations = advection-diffusion; diffusivity = 1", initial="c = 293", boundary_hot="c_flux = -1", boundary_cold="c_flux = 0.999",
                  boundary_any="", time="end = 1e4; accelerate = yes")
        self.refused("sl-steady case.ini ops.h5 -o a.h5", "do not balance", "rate 0.001")
        self.close(self.table("sl-run case.ini ops.h5 | sl-probe --integral c")["c"][-1], 303, 1e-4)
        self.case(model="equations = navier-stokes; viscosity = 1", initial="u = 1", source="u = 1e-3")
        self.refused(f"sl-mesh {SQUARE} | sl-ops -p 2 | sl-steady case.ini -o a.h5", "do not balance", "rate 0.001")

    def test_a_ring_that_slips_keeps_its_angular_momentum(self):
        self.case(model="equations = navier-stokes; viscosity = 0.1", initial="u = -y / (x^2 + y^2); v = x / (x^2 + y^2)", boundary_any="flow = slip")
        self.sh("sl-mesh $CASES/couette/domain.geo | sl-ops -p 3 -o ops.h5; sl-steady case.ini ops.h5 -o a.h5")
        self.close(self.table("sl-probe a.h5 --point 1.5,0")["v"], 1.5 * 0.4, 1e-3)  # 3 pi over 7.5 pi
        self.refused("sl-steady case.ini ops.h5 --set source.v=1e-3*x -o b.h5", "angular momentum", "do not balance")

    def test_reactions_that_use_a_species_up(self):
        self.sh(f"sl-mesh {BOX} --set size=0.25 | sl-ops -p 4 -o ops.h5")
        self.case(model="equations = advection-diffusion; diffusivity = 1", source="c = -100 * c / (0.01 + c)", boundary_any="c = 1", time="end = 1")
        found = [self.table(f"{tool} case.ini ops.h5 {UPWIND} | sl-probe --point 0.1,0.5")["c"][-1] for tool in ("sl-steady", "sl-run")]
        self.close(found[0], found[1], 2e-5)
        self.sh("sl-run case.ini ops.h5 --set 'source.c=-100*sqrt(c)' --set time.end=0.02 -o a.h5")
        self.assertLess(self.table("sl-modes a.h5 -n 1 -o m.h5 2>/dev/null; sl-info m.h5 --modes")["growth"][0], -2 * numpy.pi**2)
        self.sh("sl-run case.ini ops.h5 --set 'source.c=-100*sqrt(c)' --set time.end=0.03 --from a.h5 -o b.h5")

    def test_bounds_that_cut_a_steady_state_say_so(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1", source="c = 8", boundary_any="c = 0", numerics="bounds = 0, 0.3", average="start = 0")
        said = self.sh(f"sl-mesh {BOX} --set size=0.25 | sl-ops -p 3 | sl-steady case.ini -o a.h5 2>&1")
        self.assertRegex(said, "(?s)bounds has altered c.*warning")
        self.close(self.table("sl-probe a.h5 --point 0.5,0.5")["c_mean"], 0.3, 1e-9)

    def test_the_empty_state_of_a_population_is_unstable(self):
        self.sh(f"sl-mesh {BOX} --set size=0.25 | sl-ops -p 4 -o ops.h5")
        self.case(model="equations = advection-diffusion; diffusivity = 1", constants="k = 100", source="c = k * c * (1 - c)", boundary_any="c = 0", time="end = 5")
        self.close(self.table("sl-run case.ini ops.h5 --set initial.c=1e-3 --set time.accelerate=yes | sl-probe --point 0.5,0.5")["c"][-1], 0.9526, 1e-3)
        for k in (100, 700, 1000, 5000):  # then many modes grow
            self.sh(f"sl-steady case.ini ops.h5 --set constants.k={k} | sl-modes -n 1 -o m.h5")
            self.close(self.table("sl-info m.h5 --modes")["growth"], k - 2 * numpy.pi**2, 1e-3)

    def test_memory_is_checked_beforehand(self):
        self.sh(f"sl-mesh {BOX} --refine 8 | sl-ops -p 5 -o ops.h5")
        if not self.environment.get("SANITIZED"):
            self.refused("ulimit -v 2000000; sl-steady $CASES/heated-cavity/case.ini ops.h5 --threads 1 -o a.h5", "the Jacobian with its factors")


class Modes(ToolTest):
    def modes(self, command):
        return self.table(f"{command} -o modes.h5; sl-info modes.h5 --modes")

    def test_the_onset_of_convection_with_its_adjoint(self):
        self.sh(ONSET.replace("-p 4", "-p 5"))
        growth = [self.modes(f"sl-steady {LAYER} --set constants.Ra={Ra} | sl-modes -n 1")["growth"][0] for Ra in (1707, 1709)]
        self.close((1707 - 2 * growth[0] / (growth[1] - growth[0])) / 1707.761777, 1, 1e-5)
        found = self.modes(f"sl-steady {LAYER} | sl-modes -n 2 --adjoint")
        self.close([found["growth"][1], *found["omega"]], [-numpy.pi**2, 0, 0], 1e-5)  # heat alone
        self.close(found["adjoint_growth"], found["growth"], 1e-8)
        self.close([found["residual"], found["adjoint_residual"]], 0, 1e-8)
        self.close(self.table("sl-probe modes.h5 --mode 2 --point 0.3,0.25 --value 'ratio = theta^2'")["ratio"] / self.table("sl-probe modes.h5 --mode 2 --point 0.6,0.5")["theta"] ** 2, 0.5, 1e-4)

    def test_a_travelling_mode_is_found_without_a_hint(self):
        self.case(model="equations = advection-diffusion; diffusivity = 0.1", velocity="u = 2; v = 0.5")
        found = self.modes(f"sl-mesh {SQUARE} | sl-ops -p 4 | sl-steady case.ini | sl-modes -n 4 --adjoint")
        order = numpy.argsort(found["omega"])  # the mean is kept, and is no mode
        self.close([found["growth"][order], found["omega"][order], found["adjoint_omega"][order]], [[-0.1, -0.2, -0.1, -0.2]] + 2 * [[0.5, 1.5, 2, 2.5]], 1e-4)
        turned = self.table("sl-probe modes.h5 --mode 1 --point 1,2 --time 0,90,180")["c"]
        self.close([numpy.hypot(*turned[:2]), turned[0] + turned[2]], [1, 0], 1e-3)

    def test_poiseuille_and_a_mesh_that_is_too_coarse(self):
        run = "sl-steady -q $CASES/poiseuille/case.ini | sl-modes -n 1 --near 0,0.25"
        found = self.modes(f"sl-mesh $CASES/poiseuille/domain.geo --set columns=4 | sl-ops -p 6 | {run}")
        self.close([found["growth"][0], found["omega"][0]], [0.002234975646, 0.249891536549], 2e-6)
        self.assertIn("does not resolve mode 1", self.sh(f"sl-mesh $CASES/poiseuille/domain.geo --set columns=3 --set rows=4 | sl-ops -p 2 | {run} -o b.h5 2>&1"))

    def test_a_perturbed_run_grows_at_the_rate_of_its_mode(self):
        self.sh(ONSET)
        growth = self.modes(f"sl-steady {LAYER} --set constants.Ra=2200 | sl-modes -n 1")["growth"][0]
        for transport in ("overlap", "upwind"):
            self.sh(f"sl-run {LAYER} {settings(constants_Ra=2200, time_end=0.6, numerics_transport=transport)} --from modes.h5 --perturb 1,0.05 -o a.h5")
            self.close(self.table("sl-info a.h5 --history | sl-table --reduce 'rate = growth(kinetic_energy)'")["rate"] / (2 * growth), 1, 0.01)
        self.refused(f"sl-run {LAYER} --from modes.h5 --perturb 2,1 -o a.h5", "no mode 2")
        self.refused(f"sl-run {LAYER} --perturb 1,1 -o a.h5", "needs --from", status=2)

    def test_modes_are_drawn_and_exported(self):
        self.sh(f"{ONSET}; sl-steady {LAYER} -o steady.h5; sl-modes steady.h5 -n 2 --adjoint -o modes.h5; sl-modes steady.h5 -n 1 -o direct.h5")
        self.sh("sl-plot modes.h5 --mode 1 --field vorticity,wavemaker -o a.svg; sl-plot modes.h5 --spectrum -o b.svg; sl-export modes.h5 --mode 1 --adjoint -o a.pvd")
        for name, word in (("a.svg", "wavemaker, mode 1"), ("b.svg", "growth"), ("a.vtus/000000.vtu", 'Name="wavemaker"')):
            self.assertIn(word, (self.folder / name).read_text())
        self.refused("sl-plot direct.h5 --mode 1 --field wavemaker -o c.png", "--adjoint")
        self.refused("sl-info steady.h5 --modes", "steady.h5", "sl-modes")
        self.refused("sl-probe modes.h5 --mode 1 --wall top", "--mode goes with", status=2)

    def test_a_ladder_takes_a_growth_as_its_figure(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1", source="c = 30 * c", boundary_any="c = 0", figure_rate="mode = 1; value = growth / 2")
        found = self.table(f"sl-converge case.ini {BOX.replace('0.2', '0.6')} --error 1e-5")
        self.assertLess(abs(found["value"][0] - (15 - numpy.pi**2)), found["error"][0] + 1e-9)


class Upwind(ToolTest):
    def test_bdf3_has_order_three_and_resumes_to_the_same_bits(self):
        run = f"sl-run $CASES/walls-in-time/case.ini ops.h5 {UPWIND}"
        self.sh(f"sl-mesh {BOX} --set size=0.7 | sl-ops -p 3 -o ops.h5")
        for steps in (20, 40, 160):
            self.sh(f"{run} --set time.steps={steps} -o {steps}.h5")
        errors = [self.table(f"sl-err {steps}.h5 --against 160.h5 --field velocity")["l2"][0] for steps in (20, 40)]
        self.close(numpy.log2(errors[0] / errors[1]), 3, 0.25)
        run += " --set time.dt=0.03125 --set output.every=0.5"
        self.sh(f"{run} -o a.h5; {run} --set time.end=0.5 -o b.h5; {run} --resume -o b.h5")
        self.assertEqual(self.solution("a.h5")["checkpoint"], self.solution("b.h5")["checkpoint"])
        self.refused(f"{run} --set time.scheme=r1 -o c.h5", "r1", "upwind")

    def test_a_step_amplifies_no_wave_however_far_it_turns(self):
        self.case(model="equations = advection-diffusion; diffusivity = 0", velocity="u = 1", time="end = 150", initial="c = sin(x)")
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 4 -o ops.h5")
        for scheme in ("bdf3", "bdf4"):
            for turn in (0.5, 1, 2, 4):
                sizes = self.table(f"sl-run -q case.ini ops.h5 {UPWIND} {settings(time_scheme=scheme, time_dt=turn)} | sl-info --history")["scalar_l2"]
                self.assertLess(max(sizes), 1.02 * sizes[0], (scheme, turn))

    def test_nor_one_of_gravity_or_of_a_law_that_turns_the_velocity(self):
        self.sh(f"sl-mesh {BOX} --set size=0.5 | sl-ops -p 4 -o box.h5; sl-mesh {SQUARE} | sl-ops -p 2 -o square.h5")
        self.case("box.ini", model="equations = boussinesq; viscosity = 1e-5; diffusivity = 1e-5; gravity = 0, -1; expansion = 1", time="end = 150",
                  initial="theta = y; u = 1e-4 * sin(pi * x) * cos(pi * y); v = -1e-4 * cos(pi * x) * sin(pi * y)", boundary_any="flow = slip; theta = y")
        self.case("square.ini", model="equations = navier-stokes; viscosity = 1", time="end = 150", initial="u = 1e-4", source="u = 0.7 * v; v = -0.7 * u")
        for name in ("box", "square"):
            energy = self.table(f"sl-run -q {name}.ini {name}.h5 {UPWIND} --set time.scheme=bdf4 --set time.dt=2 | sl-info --history")["kinetic_energy"]
            self.assertLess(max(energy), 1.1 * energy[0], name)

    def test_the_damping_of_waves_leaves_a_fast_growth_alone(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1e-3", velocity="u = 1", time="end = 12", initial="c = 1e-9", source="c = c * (1 - c)")
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 2 -o ops.h5")
        for scheme in ("bdf3", "bdf4"):
            for step in (0.3, 0.5, 0.8, 1):
                run = f"sl-run -q case.ini ops.h5 {UPWIND} {settings(time_scheme=scheme, time_dt=step)}"
                still, blown = (self.table(f"{run} --set velocity.u={u} | sl-info --history")["scalar_integral"][-1] for u in (0, 1))
                self.close(blown / still, 1, 0.15)

    def test_no_wave_grows_out_of_the_errors_of_a_slow_change(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 5 -o ops.h5")
        for diffusivity in ("0", "1e-4 * exp(c)"):
            self.case(model=f"equations = advection-diffusion; diffusivity = {diffusivity}", velocity="u = 1; v = 0.3", time="end = 250", initial="c = sin(x)",
                      source="c = cos(x - 0.2 * t) * 0.8" + (" + 1e-4 * exp(c) * (c - cos(x - 0.2 * t)^2)" if diffusivity != "0" else ""), exact="c = sin(x - 0.2 * t)")
            self.sh(f"sl-run case.ini ops.h5 {UPWIND} -o a.h5")
            self.close(self.table("sl-err a.h5")["l2"] / (2 * numpy.pi), 0, 5e-4)
            self.assertLess(self.info("sl-info a.h5")["steps"], 800)

    def test_still_water_is_heated_in_long_steps(self):
        self.write("box.geo", self.sh("cat $CASES/onset/domain.geo") + "Mesh.ScalingFactor = 0.1;\n")
        self.case(model="equations = boussinesq; viscosity = 1e-6; diffusivity = 1.43e-7; gravity = 0, -9.81; expansion = 2.1e-4; reference_temperature = 293", time="end = 3e4",
                  initial="theta = 293", boundary_top="flow = no-slip; theta = 313", boundary_bottom="flow = no-slip; theta = 293", boundary_any="flow = no-slip")
        self.sh(f"sl-mesh box.geo --set wavenumber=3.141592653589793 | sl-ops -p 3 | sl-run case.ini {UPWIND} -o a.h5")
        self.assertLess(self.info("sl-info a.h5")["steps"], 600)
        self.close(self.table("sl-probe a.h5 --boundary bottom")["scalar_flux"] / 2.7771e-6, 1, 5e-3)

    def test_a_stored_flow_carries_dye_and_stays_in_the_document(self):
        self.case("flow.ini", model="equations = navier-stokes; viscosity = 0.05", boundary_hot="u = 6 * y * (1 - y)", boundary_cold="flow = outflow", boundary_any="flow = no-slip")
        self.case(model="equations = advection-diffusion; diffusivity = 0.02", velocity="from = flow.h5", time="end = 0.6", boundary_hot="c = sin(3 * t)^2", boundary_any="", probe_wall="boundary = insulated")
        self.sh(f"sl-mesh {BOX} --set size=0.6 | sl-ops -p 2 | sl-steady flow.ini -o flow.h5; sl-mesh {BOX} --set size=0.5 | sl-ops -p 4 -o ops.h5")
        self.sh("sl-run case.ini ops.h5 --set velocity.from= --set 'velocity.u=6 * y * (1 - y)' -o formula.h5")
        for name, options in (("paths", ""), ("fixed", UPWIND)):
            self.assertNotIn("fluid enters", self.sh(f"sl-run case.ini ops.h5 {options} -o {name}.h5 2>&1"))
            self.close(self.table(f"sl-err {name}.h5 --against formula.h5")["l2"], 0, 1e-9 if name == "paths" else 2e-3)
        self.sh("rm flow.h5; sl-run case.ini ops.h5 --set velocity.from=paths.h5 -o again.h5; sl-run case.ini ops.h5 --set time.end=0.7 --resume -o paths.h5")
        self.close(self.table("sl-err again.h5 --against formula.h5")["l2"], 0, 1e-9)
        self.close(self.table("sl-probe paths.h5 --boundary insulated")["scalar_flux"], 0, 0)
        self.refused("sl-run case.ini ops.h5 -o b.h5", "case.ini:5", "flow.h5")
        self.refused("sl-run case.ini ops.h5 --set velocity.from=formula.h5 -o b.h5", "has no flow")

    def test_a_run_along_the_paths_says_when_fixed_points_would_gain(self):
        self.case(model="equations = advection-diffusion; diffusivity = 0.05", velocity="u = 40 * sin(pi*x) * cos(pi*y); v = -40 * cos(pi*x) * sin(pi*y)", time="end = 300",
                  initial="c = 300", boundary_any="c_flux = 0.002 * (c - 290)", numerics="conserve = yes")
        self.sh(f"sl-mesh {BOX} --set size=1 | sl-ops -p 2 -o ops.h5")
        self.assertIn("transport = upwind", self.sh("sl-run case.ini ops.h5 -o a.h5 2>&1"))
        self.assertNotIn("transport = upwind", self.sh(f"sl-run case.ini ops.h5 {UPWIND} -o b.h5 2>&1"))
        self.assertLess(40 * self.info("sl-info b.h5")["steps"], self.info("sl-info a.h5")["steps"])
        self.close(self.table("sl-err b.h5 --against a.h5")["l2"], 0, 0.03)
