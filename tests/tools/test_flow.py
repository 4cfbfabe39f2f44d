"""Right answers, against exact solutions and properties that must hold."""
import math
import random
import re

import h5py
import numpy
from support import BOX, SQUARE, VORTEX, ToolTest, msh, settings

SCHEMES = "r0 r1 r2 r1-appendix bdf1 bdf2 bdf3 bdf4 bdf5".split()
TRANSPORTS = ("overlap", "gauss")


class Accuracy(ToolTest):
    def test_another_vortex_converges(self):
        wave = "k = 4 * pi / 3; X = k * (x + 0.7 * t); Y = k * (y - 2 * t); F = exp(-2 * 0.002 * k^2 * t)"
        fields = "u = -0.7 + sin(X) * cos(Y) * F; v = 2 - cos(X) * sin(Y) * F"
        self.case(model="equations = navier-stokes; viscosity = 0.002", constants=wave, time="end = 0.2; steps = 1", initial=fields, exact=fields)
        self.sh(f"for n in 1 2 3; do sl-mesh {SQUARE} --set side=3 --set size=0.45 --refine $n | sl-ops -p 2 | sl-run case.ini --set time.steps=$((4 * n)) > $n.h5; done")
        self.sh("sl-err 1.h5 2.h5 3.h5 --min-order 2.4 --max 0.1")

    def test_bdf_schemes_have_their_order(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 6 -o ops.h5")
        for scheme, order, error in (("bdf1", 0.9, 0.3), ("bdf2", 1.9, 2e-3), ("bdf3", 2.8, 4e-4), ("bdf4", 3.6, 5e-5)):
            self.sh(f"for n in 16 32; do sl-run {VORTEX} ops.h5 --set time.scheme={scheme} --set time.dt=1/$n > $n.h5; done")
            self.sh(f"sl-err 16.h5 32.h5 --field velocity --min-order {order} --max {error}")

    def test_bdf5_has_its_order_from_a_start_with_growing_steps(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 8 -o ops.h5")
        self.sh(f"for n in 10 20 40; do sl-run {VORTEX} ops.h5 --set time.scheme=bdf5 --set time.dt=1/$n > $n.h5; done")
        self.sh("sl-err 10.h5 20.h5 40.h5 --field velocity --min-order 4.2 --max 1e-4; sl-err 40.h5 --field velocity --max 2e-7")

    def test_the_pressure_has_the_schemes_order_without_walls_too(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 7 -o ops.h5")
        self.sh(f"for n in 10 20; do sl-run {VORTEX} ops.h5 --set constants.nu=0.1 --set time.scheme=bdf4 --set time.dt=1/$n > $n.h5; done")
        self.sh("sl-err 10.h5 20.h5 --field p --min-order 3.3 --max 1e-3")

    def test_the_rounding_of_a_single_precision_factor_does_not_add_up(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1e-6", velocity="u = 0", time="end = 10; steps = 2000", initial="c = sin(x) * sin(y)",
                  exact="c = sin(x) * sin(y) * exp(-2e-6 * t)", numerics="solver = direct; tolerance = 1e-4")
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 7 | sl-run case.ini | sl-err --max 1e-6")

    def test_boussinesq_and_a_reversing_wind_are_third_order(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 6 -o a.h5; sl-mesh $CASES/swirl/domain.geo | sl-ops -p 7 -o b.h5")
        self.sh("for n in 16 32; do sl-run $CASES/manufactured-convection/case.ini a.h5 --set time.dt=1/$n > $n.h5; done; sl-err 16.h5 32.h5 --field theta --min-order 2.8")
        self.sh("for n in 4 8; do sl-run $CASES/swirl/case.ini b.h5 --set time.dt=1/$n > $n.h5; done; sl-err 4.h5 8.h5 --min-order 2.8 --max 1e-3")

    def test_cfl_chooses_steps_that_meet_the_snapshots(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 4 | sl-run {VORTEX} --set time.cfl=0.5 --set time.end=7 --set output.every=0.7 -o a.h5; sl-err a.h5 --field velocity --max 5e-3")
        self.assertTrue(0.35 < self.table("sl-info a.h5 --history")["courant"].max() <= 0.5001)
        self.close(self.table("sl-probe a.h5 --integral u --time all")["t"], 0.7 * numpy.arange(11), 1e-15)
        steps = self.table(f"sl-run {VORTEX} a.h5 --set time.cfl=100 --set time.accuracy=0.1 --set time.end=30 | sl-info --history")["dt"]
        self.assertTrue(0.3 < steps.max() <= 0.6)

    def test_a_step_too_large_suggests_one_that_works(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 3 -o ops.h5")
        message = self.refused(f"sl-run {VORTEX} ops.h5 --set time.dt=3 --set time.end=30", "too large for the feet")
        self.sh(f"sl-run {VORTEX} ops.h5 --set time.dt={re.search(r'time.dt = ([0-9.]+)', message)[1]} | sl-err --field velocity --max 0.3")

    def test_large_steps_are_refused_under_a_lid_and_by_the_papers_schemes(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 3 -o a.h5; sl-mesh $CASES/lid-cavity/domain.geo --set size=0.2 | sl-ops -p 2 -o b.h5")
        self.refused(f"sl-run {VORTEX} a.h5 --set time.scheme=r2 --set time.dt=4 --set time.end=20", "too large for the feet")
        self.refused("sl-run $CASES/lid-cavity/case.ini b.h5 --set time.dt=1", "too large for the feet")

    def test_a_very_short_last_step_keeps_the_pressure(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 4 -o ops.h5")
        for scheme, most in (("bdf3", 3e-3), ("r2", 0.1)):
            for every in (0.33, 0.333, 0.33333):
                self.sh(f"sl-run {VORTEX} ops.h5 {settings(time_end=1, output_every=every, time_scheme=scheme)} | sl-err --field p --max {most}")

    def test_data_that_start_late_or_come_in_pulses(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 3 -o ops.h5")
        self.case(model="equations = advection-diffusion", time="end = 20; cfl = 0.5; scheme = r2", velocity="u = 0.001 + sin(t)",
                  initial="c = sin(x)", exact="c = sin(x - 0.001 * t - 1 + cos(t)) + 0 * sqrt(x - 1); region = x > 2")
        self.sh("sl-run case.ini ops.h5 | sl-err --max 0.02")
        self.case(model="equations = advection-diffusion", time="end = 1; dt = 0.1; scheme = r2", source="c = sin(pi * t / 0.1)^2")
        self.close(self.table("sl-run case.ini ops.h5 | sl-probe --point 1,1")["c"], 0.5, 0.4)
        self.case(model="equations = advection-diffusion", time="end = 9; dt = 0.1; steady = 1e-4", source="c = t > 1 && t < 2")
        self.close(self.table("sl-run case.ini ops.h5 | sl-probe --point 1,1")["c"], 1, 0.11)
        self.case(model="equations = advection-diffusion", time="start = 86400; end = 86400.3; dt = 0.001; scheme = r0", output="every = 0.003")
        self.assertEqual(self.info("sl-run case.ini ops.h5 | sl-info")["snapshots"], 101)

    def test_overlap_is_stable_where_gauss_is_not(self):
        run = "sl-run $CASES/stirring/case.ini ops.h5 --set constants.step=0.01"
        self.sh("sl-mesh $CASES/stirring/square.geo --set regular=1 | sl-ops -p 4 -o ops.h5")
        norm = self.table(f"{run} --set time.end=10 | sl-info --history")["scalar_l2"]
        self.assertLess(norm.max(), 1.0001 * norm[0])
        self.refused(f"{run} --set numerics.transport=gauss -o a.h5", "step ", "field c near", "diverged", "transport = overlap")
        self.assertGreater(self.table("sl-info a.h5 --history")["scalar_l2"][-1], 100)
        self.assertEqual(self.info("sl-info a.h5")["finished"], "no")

    def test_rotation_round_a_graded_hole_at_any_courant_number(self):
        self.write("ring.geo", """SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Disk(2) = {0, 0, 0, 0.2};
            BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;}; Mesh.MeshSizeFromCurvature = 40;""")
        bump = "c = exp(-20 * ((x - 0.55 * cos(t))^2 + (y - 0.55 * sin(t))^2))"
        self.case(model="equations = advection-diffusion", velocity="u = -y; v = x", time="end = 1; cfl = 1", initial=bump, exact=bump, boundary_any="")
        self.sh("sl-mesh ring.geo | sl-ops -p 3 -o ops.h5")
        for step, end in ((1e-4, 2e-3), (0.05, 1), (3, 30)):
            self.sh(f"sl-run case.ini ops.h5 {settings(time_dt=step, time_end=end, time_scheme='bdf1')} | tee a.h5 | sl-err --max 4e-3")
        self.assertGreater(self.table("sl-info a.h5 --history")["courant"].max(), 20)

    def test_bounds_and_conservation_work_together(self):
        self.sh("sl-mesh $CASES/warm-bubble/domain.geo --set size=0.12 | sl-ops -p 3 -o ops.h5")
        run = "sl-run $CASES/warm-bubble/case.ini ops.h5 --set numerics.transport=overlap --set time.end=600"
        self.assertLess(self.table(f"{run} | sl-info --history")["scalar_min"].min(), -0.02)
        for scheme in ("r1", "bdf3"):
            history = self.table(f"{run} --set time.scheme={scheme} --set numerics.bounds=0,0.5 --set numerics.conserve=yes | sl-info --history")
            self.assertTrue(history["scalar_min"].min() >= 0 and history["scalar_max"].max() <= 0.5)
            self.close(history["scalar_integral"] / history["scalar_integral"][0], 1, 1e-12)


class Boundaries(ToolTest):
    def setUp(self):
        super().setUp()
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5")

    def test_fluid_at_rest_stays_so(self):
        self.case(model="equations = boussinesq; viscosity = 0.01; diffusivity = 0.01; gravity = 3, -9; expansion = 0.1", time="end = 1; steps = 4",
                  initial="theta = 2", boundary_any="flow = slip", exact="u = 0; v = 0; theta = 2; p = 0.8 * (3 * x - 9 * y)")
        for degree in (1, 4):
            self.sh(f"sl-ops ops.h5 -p {degree} -o p.h5")
            for i, scheme in enumerate(SCHEMES):
                for wall in ("slip", "no-slip"):
                    self.sh(f"sl-run case.ini p.h5 --set time.scheme={scheme} --set 'boundary *.flow={wall}' --set numerics.solver={('cg', 'direct')[i % 2]} | sl-err --max 2e-8")

    def test_poiseuille_flow_with_its_forces_and_fluxes(self):
        flow = "u = 4 * y * (1 - y); v = 0"
        self.case(model="equations = navier-stokes; viscosity = 0.1", time="end = 1; dt = 0.02", initial=flow, exact=flow + "; p = 0.8 * (1 - x)",
                  boundary_hot="flow = velocity; " + flow, boundary_cold="flow = outflow", boundary_any="flow = no-slip", probe_wall="boundary = insulated", probe_mid="point = 0.5, 0.5")
        for scheme in SCHEMES:
            for transport in TRANSPORTS:
                self.sh(f"sl-run case.ini ops.h5 {settings(time_scheme=scheme, numerics_transport=transport)} | sl-err --field velocity --max 1e-3")
        self.sh("sl-run case.ini ops.h5 --set time.end=50 --set time.steady=1e-8 -o a.h5; sl-err a.h5 --max 1e-6")
        self.assertLess(self.info("sl-info a.h5")["time"], 20)
        wall, history = self.table("sl-probe a.h5 --boundary insulated"), self.table("sl-info a.h5 --history")
        self.close([wall["force_x"][0], wall["force_y"][0], history["wall_force_x"][-1], history["mid_u"][-1]], [0.8, 0, 0.8, 1], 1e-6)
        self.close([self.table(f"sl-probe a.h5 --boundary {name}")["volume_flux"][0] for name in ("hot", "cold", "'*'")], [-2 / 3, 2 / 3, 0], 1e-6)

    def test_an_inflow_that_changes_in_time(self):
        flow = "u = 1 + sin(3 * t); v = 0"
        self.case(model="equations = navier-stokes; viscosity = 0.01", time="end = 1; dt = 0.01", initial="u = 1", exact=flow + "; p = 3 * cos(3 * t) * (1 - x)",
                  boundary_hot="flow = velocity; " + flow, boundary_cold="flow = outflow", boundary_any="flow = slip")
        self.sh("sl-run case.ini ops.h5 -o a.h5; sl-err a.h5 --max 1e-4")
        self.close(self.table("sl-probe a.h5 --time first --line 0,0.5,1,0.5 -n 2")["p"], [3, 0], 1e-5)

    def test_what_enters_is_taken_on_the_boundary_and_to_second_order(self):
        self.case(model="equations = advection-diffusion", velocity="u = 1", time="end = 1.5; dt = 1", initial="c = sin(-2 * x) + x", source="c = 1",
                  exact="c = sin(2 * (t - x)) + x", boundary_hot="c = sin(2 * t) + sqrt(-abs(x))", boundary_any="")
        self.sh("sl-ops ops.h5 -p 4 -o p.h5")
        for scheme in ("r2", "bdf2", "bdf3"):
            self.sh(f"sl-run case.ini p.h5 {settings(time_scheme=scheme, time_dt=0.05)} | sl-err --max 2e-3")

    def test_scalar_values_and_fluxes_that_change_in_time(self):
        exact = "c = exp(-t) * cos(x - 0.3)"
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 1; steps = 20", initial=exact, exact=exact,
                  boundary_hot=exact, boundary_cold="c_flux = exp(-t) * sin(0.7)", boundary_any="")
        self.sh("sl-ops ops.h5 -p 4 | sl-run case.ini -o a.h5; sl-err a.h5 --max 2e-5")
        self.close([self.table(f"sl-probe a.h5 --boundary {name}")["scalar_flux"][0] for name in ("hot", "cold")], [math.sin(0.3) / math.e, math.sin(0.7) / math.e], 1e-4)

    def test_vortices_leave_through_an_outflow(self):
        swirl = "u = 0.5 - 30 * (y - 0.5) * bump; v = 30 * (x - 0.5) * bump"
        self.case(model="equations = navier-stokes; viscosity = 1e-4", constants="bump = exp(-40 * ((x - 0.5)^2 + (y - 0.5)^2))", time="end = 5; dt = 0.01", initial=swirl,
                  boundary_hot="flow = velocity; u = 0.5", boundary_cold="flow = outflow", boundary_any="flow = slip")
        for scheme in ("bdf3", "r2"):
            energy = self.table(f"sl-ops ops.h5 -p 4 | sl-run case.ini --set time.scheme={scheme} | sl-info --history")["kinetic_energy"]
            self.assertLess(energy.max(), 1.1 * energy[0])
            self.close(energy[-1], 0.125, 5e-3)

    def test_kovasznay_flow_under_every_scheme(self):
        self.sh("sl-mesh $CASES/kovasznay/domain.geo --refine 2 | sl-ops -p 5 -o p.h5")
        for scheme in SCHEMES:
            self.sh(f"sl-run $CASES/kovasznay/case.ini p.h5 --set time.scheme={scheme} --set time.steps=60 | sl-err --field velocity --max {2e-2 if scheme in ('r0', 'bdf1') else 2e-3}")

    def test_the_corners_of_a_lid_settle(self):
        self.sh("sl-mesh $CASES/lid-cavity/domain.geo --set size=0.12 | sl-ops -p 4 | sl-run $CASES/lid-cavity/case.ini --set constants.Re=400 --set time.steady=1e-4 --set time.dt=0.02 -o a.h5")
        self.assertLess(self.info("sl-info a.h5")["time"], 60)

    def test_heat_balances_in_kelvin_and_likely_mistakes_are_warned_of(self):
        self.case(model="equations = boussinesq; viscosity = 0.05; diffusivity = 0.05", time="end = 20; dt = 0.02; steady = 1e-7", initial="theta = 300",
                  boundary_hot="flow = velocity; u = 6 * y * (1 - y)^2; theta = 300", boundary_cold="flow = outflow", boundary_any="flow = no-slip; theta_flux = -1")
        found = self.table("sl-ops ops.h5 -p 3 | sl-run case.ini | tee a.h5 | sl-probe --boundary insulated --boundary '*'")
        self.assertEqual(list(found["boundary"]), ["insulated", "*"])
        self.close(found["scalar_flux"], [-2, 0], 0.01)
        self.assertEqual(list(self.table("cp a.h5 b.h5; sl-probe a.h5 b.h5 --point 0,0.5")["run"]), ["a.h5", "b.h5"])
        for setting, part in (("model.viscosity=0", "slips"), ("'boundary hot.theta='", "no value"), ("model.gravity=0,-1", "pours out"), ("model.expansion=1", "no buoyancy")):
            self.assertIn(part, self.attempt(f"sl-run case.ini ops.h5 --set time.end=0.001 --set {setting}").stderr)

    def test_a_rough_inflow_that_balances_is_taken_exactly(self):
        for profile in ("8 / 7 * (1 - abs(2 * y - 1))^(1 / 7)", "(abs(y - 0.5) < 0.23) / 0.46"):
            self.case(model="equations = navier-stokes; viscosity = 0.1", time="end = 0.01", boundary_hot=f"u = {profile}", boundary_cold="u = 1", boundary_any="flow = slip")
            self.close(self.table("sl-run case.ini ops.h5 | sl-probe --boundary hot")["volume_flux"], -1, 2e-6)
            self.refused("sl-run -q case.ini ops.h5 --set 'boundary cold.u=1.001'", "net outflow of 0.001")

    def test_conditions_that_make_no_sense_are_refused(self):
        model = dict(model="equations = boussinesq", time="end = 1; dt = 0.1")
        for sections, *parts in [
            (dict(boundary_hot="flow = slip"), "no section covers", "[boundary "),
            (dict(boundary_hto="flow = slip"), "case.ini:6", "did you mean 'hot'"),
            (dict(boundary_any="theta = 1"), "needs 'flow'"),
            (dict(boundary_hot="flow = velocity; u = t", boundary_any="flow = slip"), "net inflow"),
            (dict(boundary_any="flow = outflow", numerics="conserve = yes"), "case.ini:9", "closed or periodic"),
            (dict(boundary_any="flow = slip", probe_a="point = 2, 0"), "outside the mesh"),
            (dict(boundary_any="flow = slip", initial="u = y", numerics="solver = cg; max_iterations = 1"), "field p near", "did not converge"),
        ]:
            self.case(**model, **sections)
            self.refused("sl-run -q case.ini ops.h5", *parts)


class Invariance(ToolTest):
    """A slip-walled box with buoyancy gives the same flow however its mesh is numbered or placed."""

    def flow(self, options, seed=None, angle=0.0, shift=0.0, scale=1.0):
        with h5py.File(self.folder / "mesh.h5") as file:
            nodes, triangles = file["mesh/nodes"][()], file["mesh/triangles"][()].tolist()
        c, s = math.cos(angle), math.sin(angle)
        turn = numpy.array([[c, s], [-s, c]])
        tags = list(range(1, len(nodes) + 1))
        if seed is not None:
            shuffle = random.Random(seed).shuffle
            for items in (tags, triangles, *triangles):
                shuffle(items)
        self.write("a.msh", msh(dict(zip(tags, nodes @ turn * scale + shift)), [(2, 1, *(tags[n] for n in corners)) for corners in triangles]))
        numpy.savetxt(self.folder / "points", numpy.random.default_rng(1).uniform(0, 1, (50, 2)) @ turn * scale + shift)
        self.case(model=f"equations = boussinesq; viscosity = 2e-3 * L^2; diffusivity = 1e-3 * L^2; expansion = 1; gravity = {s} * L, {-c} * L",
                  constants=f"L = {scale}; X = ({c} * (x - {shift}) + {s} * (y - {shift})) / L; Y = ({c} * (y - {shift}) - {s} * (x - {shift})) / L",
                  time="end = 1; dt = 0.1", initial="theta = exp(-12 * ((X - 0.4)^2 + (Y - 0.35)^2))", boundary_any="flow = slip", numerics="tolerance = 1e-13")
        found = self.table(f"sl-mesh a.msh | sl-ops -p 3 | sl-run case.ini {options} | sl-probe --points points")
        return numpy.column_stack([numpy.column_stack([found["u"], found["v"]]) @ turn.T / scale, found["theta"], found["p"] / scale**2])

    def test_renumbering_turning_shifting_and_scaling(self):
        self.sh(f"sl-mesh {BOX} -o mesh.h5")
        for options in ("", "--set time.scheme=r2 --set numerics.transport=gauss --set numerics.solver=cg"):
            expected = self.flow(options)
            self.assertGreater(abs(expected[:, 1]).max(), 0.1)
            for change, tolerance in [(dict(seed=1), 1e-10), (dict(seed=2, angle=math.pi / 6), 1e-10), (dict(scale=1e-6), 1e-10), (dict(shift=1e6), 1e-7)]:
                with self.subTest(options=options, **change):
                    self.close(self.flow(options, **change), expected, tolerance)
