"""What a case can say: openings, named scalars, laws of the fields, tables, and parts of a mesh."""
import math

import numpy

from support import BOX, ToolTest

RING = "$CASES/couette/domain.geo"
CHANNEL = f"{BOX} --set size=0.35"  # from `hot` to `cold`, between `insulated`
PERIODIC = f"{BOX} --set size=0.35 --periodic xy"


class ProblemTest(ToolTest):
    def error(self, command, field):
        return self.table(f"{command} | sl-err --field {field}")["l2"][0]

    def order(self, run, field, steps=40):
        coarse, fine = (self.error(f"{run} --set time.steps={n}", field) for n in (steps, 2 * steps))
        return math.log2(coarse / fine)

    def history(self, command):
        return self.table(f"{command} | sl-info --history")


class Openings(ProblemTest):
    def test_a_pressure_drop_gives_the_flux_of_poiseuille(self):
        self.case(model="equations = navier-stokes; viscosity = 0.1", time="end = 100; steady = 1e-9", boundary_hot="flow = pressure; p = 301", boundary_cold="flow = pressure; p = 300",
                  boundary_any="flow = no-slip", probe_out="boundary = cold")
        for options in ("numerics.solver=direct", "numerics.solver=cg", "numerics.transport=gauss", "time.scheme=r2"):
            flux = self.history(f"sl-mesh {CHANNEL} | sl-ops -p 2 | sl-run case.ini --set {options}")["out_volume_flux"][-1]
            self.close(flux * 1.2, 1, 1e-6)

    def test_an_oscillating_pressure_keeps_the_order(self):
        """u = Re[(1 - cosh(k z) / cosh(k / 2)) exp(3 i t) / (3 i)], with k^2 = 3 i / nu and z = y - 1/2"""
        half = numpy.cosh((1 + 1j) * 1.5 / 2)
        inverse = 1 / half
        constants = (f"z = 1.5 * (y - 0.5); a = cosh(z) * cos(z); b = sinh(z) * sin(z); re = 1 - (a * {inverse.real} - b * {inverse.imag}); "
                     f"im = -(a * {inverse.imag} + b * {inverse.real})")
        flow = "u = (re * sin(3 * t) + im * cos(3 * t)) / 3; v = 0"
        self.case(model="equations = navier-stokes; viscosity = 2 / 3", constants=constants, time="end = 2.5", initial=flow, exact=flow + "; p = (1 - x) * cos(3 * t)",
                  boundary_hot="flow = pressure; p = cos(3 * t)", boundary_cold="flow = pressure", boundary_any="flow = no-slip")
        self.assertGreater(self.order(f"sl-mesh {CHANNEL} | sl-ops -p 6 | sl-run case.ini", "velocity"), 2.8)

    def test_a_total_pressure_gives_the_speed_of_bernoulli(self):
        self.case(model="equations = navier-stokes; viscosity = 1e-3", time="end = 3", exact="u = 2 * tanh(t); v = 0", boundary_hot="flow = pressure; total_pressure = 2",
                  boundary_cold="flow = pressure; total_pressure = 0", boundary_any="flow = slip")
        self.assertLess(self.error(f"sl-mesh {CHANNEL} | sl-ops -p 3 | sl-run case.ini", "velocity"), 2e-3)

    def test_a_pressure_on_curves_drives_a_source(self):
        """Bernoulli's law between the radii 1 and 2, less the viscous normal stress."""
        flow = "u = x / r2; v = y / r2"
        self.case(model="equations = navier-stokes; viscosity = 1e-3", constants="r2 = x^2 + y^2", time="end = 5; accuracy = 1e-4", initial="u = 0.9 * x / r2; v = 0.9 * y / r2", exact=flow,
                  boundary_inner="flow = pressure; total_pressure = 0.126", boundary_outer="flow = pressure; p = 2.5e-4", probe_out="boundary = outer")
        strength = math.tanh(5 / (8 * math.log(2)) + math.atanh(0.9))
        self.close(self.history(f"sl-mesh {RING} | sl-ops -p 4 | sl-run case.ini")["out_volume_flux"][-1] / (2 * math.pi), strength, 2e-3)

    def test_fluid_at_the_reference_temperature_rests_between_openings(self):
        self.case(model="equations = boussinesq; viscosity = 0.01; diffusivity = 0.01; gravity = 0, -9.81; expansion = 0.003; reference_temperature = 290", time="end = 5",
                  initial="theta = 290", boundary_any="flow = pressure")
        done = self.attempt(f"sl-mesh {CHANNEL} | sl-ops -p 2 | sl-run case.ini -o a.h5")
        self.assertNotIn("warning", done.stderr)
        self.assertLess(self.history("cat a.h5")["kinetic_energy"].max(), 1e-18)

    def test_a_pressure_needs_its_condition(self):
        self.case(model="equations = navier-stokes", time="end = 1", boundary_any="flow = outflow; p = 1")
        self.refused(f"sl-mesh {CHANNEL} | sl-ops -p 1 | sl-run case.ini", "case.ini:7", "flow = pressure")


class Scalars(ProblemTest):
    def test_each_has_its_own_diffusivity_boundaries_and_columns(self):
        count, waves = 7, lambda i: f"exp(-{0.01 * i} * pi^2 * t) * sin(pi * y) * {i}"
        sections = {f"scalar_s{i}": f"diffusivity = {0.01 * i}" for i in range(1, count)}
        fields = "; ".join(f"s{i} = {waves(i)}" for i in range(1, count))
        self.case(model="equations = navier-stokes", time="end = 1", initial="u = 1; " + fields, exact=fields, probe_wall="boundary = insulated",
                  boundary_any="flow = slip; " + "; ".join(f"s{i} = 0" for i in range(1, count)), **sections)
        for transport in ("overlap", "gauss"):
            self.sh(f"sl-mesh {CHANNEL} --periodic x | sl-ops -p 5 | sl-run case.ini --set numerics.transport={transport} -o a.h5; sl-err a.h5 --max 1e-4; sl-export a.h5 -o a.pvd")
        history, decay = self.history("cat a.h5"), math.exp(-0.03 * math.pi**2)
        self.close([history["s3_integral"][-1], history["wall_s3_flux"][-1]], [6 / math.pi * decay, 0.18 * math.pi * decay], 1e-4)
        self.sh(f"sl-mesh {BOX} --periodic x | sl-ops -p 4 | sl-run case.ini --from a.h5 --set time.end=1.5 | sl-err --max 2e-4")

    def test_bounds_are_those_of_one_scalar(self):
        self.case(model="equations = advection-diffusion", scalar_dye="bounds = 0, 1; conserve = yes", time="end = 0.5; dt = 0.05", velocity="u = 1", initial="c = x > 0.5; dye = x > 0.5")
        history = self.history(f"sl-mesh {PERIODIC} | sl-ops -p 3 | sl-run case.ini")
        self.assertLess(history["scalar_min"].min(), -0.01)
        self.assertGreaterEqual(history["dye_min"].min(), 0)

    def test_names_that_would_be_mistaken_are_refused(self):
        self.sh(f"sl-mesh {PERIODIC} | sl-ops -p 1 -o ops.h5")
        for name, cause in (("T", "built in"), ("a_flux", "built in"), ("a/b", "cannot name"), ("k", "a constant"), ("Salt", "letter case")):
            self.write("case.ini", f"[model]\nequations = navier-stokes\n[scalar {name}]\n[scalar salt]\n[constants]\nk = 1\n[time]\nend = 1\n")
            self.refused("sl-run case.ini ops.h5", "case.ini:3", cause)


class Laws(ProblemTest):
    def test_an_inertial_oscillation(self):
        flow = "u = cos(2 * t); v = -sin(2 * t)"
        self.case(model="equations = navier-stokes; viscosity = 0.01", time="end = 5", initial=flow, exact=flow, source="u = 2 * v; v = -2 * u")
        run = f"sl-mesh {PERIODIC} | sl-ops -p 1 | sl-run case.ini"
        self.assertGreater(self.order(run, "velocity", 80), 2.8)
        self.assertGreater(self.order(run + " --set time.scheme=r2", "velocity", 80), 1.9)
        self.assertLess(self.error(run, "velocity"), 5e-3)

    def test_the_travelling_wave_of_fisher(self):
        wave = "c = 1 / (1 + exp(10 * (x - 0.2) / sqrt(6) - 5 / 6 * t))^2"
        self.case(model="equations = advection-diffusion; diffusivity = 0.01", time="end = 3", initial=wave, exact=wave, source="c = c * (1 - c)", boundary_hot=wave, boundary_cold=wave)
        self.assertGreater(self.order(f"sl-mesh {BOX} --periodic y | sl-ops -p 6 | sl-run case.ini", "c"), 2.8)

    def test_a_slab_cools_at_any_biot_number(self):
        for biot, solver in ((0.01, "cg"), (1, "direct"), (30, "cg"), (1000, "direct")):
            low, high = 0, math.pi / 2
            for _ in range(60):
                root = (low + high) / 2
                low, high = (root, high) if root * math.tan(root) < biot else (low, root)
            c = f"c = 293 + exp(-{root**2} * t) * cos({root} * x)"
            self.case(model="equations = advection-diffusion; diffusivity = 1", time=f"end = {1 / root**2}", initial=c, exact=c, boundary_cold=f"c_flux = {biot} * (c - 293)", boundary_any="")
            self.assertGreater(self.order(f"sl-mesh {CHANNEL} | sl-ops -p 6 | sl-run case.ini --set numerics.solver={solver}", "c", 20), 2.8, biot)

    def test_a_curved_wall_radiates_what_it_conducts(self):
        emissivity = (2 - 1) / (2 * math.log(2))  # which puts the outer wall at 1
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 50; steady = 1e-7", initial="c = 2", exact="c = 2 - log(x^2 + y^2) / (2 * log(2))",
                  boundary_inner="c = 2", boundary_outer=f"c_flux = {emissivity} * c^4")
        self.sh(f"sl-mesh {RING} | sl-ops -p 5 | sl-run case.ini -o a.h5; sl-err a.h5 --max 2e-5")
        self.close(self.table("sl-probe a.h5 --boundary outer")["scalar_flux"], 2 * math.pi / math.log(2), 1e-4)

    def test_a_stiff_reaction_forces_no_small_step(self):
        self.case(model="equations = advection-diffusion; diffusivity = 0.01", scalar_a="diffusivity = 0.03", constants="k = 1e7", time="end = 2", velocity="u = 1",
                  initial="c = 1 + sin(2 * pi * x)", source="c = k * (a - c); a = k * (c - a)", exact="a = (1 + exp(-0.08 * pi^2 * t) * sin(2 * pi * (x - t))) / 2")
        self.sh(f"sl-mesh {BOX} --periodic xy | sl-ops -p 4 | sl-run case.ini -o a.h5; sl-err a.h5 --max 5e-4")
        self.assertLess(self.info("sl-info a.h5")["steps"], 400)

    def test_a_stiff_drag_gives_the_flow_of_darcy(self):
        self.case(model="equations = navier-stokes; viscosity = 0.01", constants="drag = 1e5", time="end = 10", source="u = -drag * u; v = -drag * v",
                  boundary_hot="flow = pressure; p = drag * (2 + sin(t))", boundary_cold="flow = pressure", boundary_any="flow = slip", exact="u = 2 + sin(t); v = 0")
        self.sh(f"sl-mesh {CHANNEL} | sl-ops -p 2 | sl-run case.ini -o a.h5; sl-err a.h5 --max 1e-4")
        self.assertLess(self.info("sl-info a.h5")["steps"], 400)

    def test_a_drag_that_varies_along_the_channel(self):
        self.case(model="equations = navier-stokes; viscosity = 0.01", constants="drag = 1500 * x^2", time="end = 5", source="u = -drag * u; v = -drag * v",
                  boundary_hot="flow = pressure; p = 500", boundary_cold="flow = pressure", boundary_any="flow = slip", probe_out="boundary = cold")
        history = self.history(f"sl-mesh {BOX} | sl-ops -p 3 | sl-run case.ini")
        self.close(history["out_volume_flux"][-1], 1, 1e-3)
        self.assertLess(len(history["t"]), 1000)

    def test_drag_frees_the_step_from_the_frequency_of_buoyancy(self):
        self.case(model="equations = boussinesq; diffusivity = 1; gravity = 0, -1; expansion = 1e9", time="end = 0.2", initial="theta = 1 - x", source="u = -1e9 * u; v = -1e9 * v",
                  boundary_hot="flow = slip; theta = 1", boundary_cold="flow = slip; theta = 0", boundary_any="flow = slip", probe_middle="integral = v * (0.5 - x)")
        history = self.history(f"sl-mesh {BOX} | sl-ops -p 3 | sl-run case.ini")
        expected = sum(64 / (math.pi**6 * m**2 * n**2 * (m**2 + n**2)) for m in range(1, 99, 2) for n in range(1, 99, 2))
        self.close(history["middle"][-1] / expected, 1, 2e-3)  # Darcy's flow at Ra = 1 is Prandtl's torsion problem
        self.assertLess(len(history["t"]), 400)

    def test_only_sources_and_fluxes_use_the_fields(self):
        self.sh(f"sl-mesh {CHANNEL} | sl-ops -p 1 -o ops.h5")
        self.case(model="equations = advection-diffusion", constants="twice = 2 * c", time="end = 1", boundary_any="c = twice")
        self.refused("sl-run case.ini ops.h5", "case.ini:8", "only sources, wall fluxes and diffusivities")
        self.case(model="equations = navier-stokes", constants="U = 2", time="end = 1; steps = 2", source="u = -u", boundary_any="flow = slip")
        self.assertIn("rename the constant", self.attempt("sl-run case.ini ops.h5 -o a.h5").stderr)

    def test_everything_resumes_bit_for_bit(self):
        self.case(model="equations = boussinesq; viscosity = 0.05; diffusivity = 0.05; gravity = 0, -1; expansion = 1", scalar_a="diffusivity = 0.1; expansion = -0.5", time="end = 2; dt = 0.05",
                  output="every = 1", average="start = 0.33", source="a = theta - 30 * a^2; u = v", boundary_hot="flow = pressure; total_pressure = 0.1; theta = 1",
                  boundary_cold="flow = pressure", boundary_any="flow = no-slip; theta_flux = 3 * theta^2", probe_z="integral = stream")
        self.sh(f"sl-mesh {CHANNEL} | sl-ops -p 2 -o ops.h5")
        for scheme in ("bdf3", "r2"):
            run = f"sl-run case.ini ops.h5 --set time.scheme={scheme}"
            self.sh(f"{run} -o a.h5; {run} --set time.end=1 -o b.h5; {run} --resume -o b.h5")
            self.assertEqual(self.solution("a.h5"), self.solution("b.h5"))


class Tables(ProblemTest):
    def setUp(self):
        super().setUp()
        self.sh(f"mkdir in; sl-mesh {PERIODIC} | sl-ops -p 1 -o ops.h5")
        self.case("in/case.ini", model="equations = advection-diffusion", data_pulse="file = pulse.csv", time="end = 4", source="c = pulse(t)")

    def test_a_series_is_followed_and_stays_in_the_document(self):
        self.write("in/pulse.csv", "Heating\ntime;power\n3;0,5\n1,5;2\n1;0\n")
        self.sh("sl-run in/case.ini ops.h5 -o a.h5; rm in/pulse.csv; sl-info a.h5 --case > again.ini; sl-run again.ini a.h5 -o b.h5")
        self.close(self.table("sl-probe a.h5 --point 0.5,0.5")["c"], 0.5 + 1.875 + 0.5, 5e-3)
        self.assertEqual(self.solution("a.h5"), self.solution("b.h5"))

    def test_a_cubic_is_smooth_and_does_not_overshoot(self):
        self.write("in/pulse.csv", "a b c\n" + "".join(f"{s / 20} 7 {math.sin(s / 20) if s < 25 else 5}\n" for s in range(30)))
        self.sh("sl-run in/case.ini ops.h5 --set 'data pulse.columns=a, c' --set 'data pulse.interpolation=cubic' --set time.steps=1 -o a.h5")
        line = self.table("sl-probe a.h5 --line 0.1,0,0.9,0 --value 'f = pulse(x)' --value 'g = pulse(x + 1)'")
        self.close(line["f"], numpy.sin(line["x"]), 2e-5)
        self.assertLessEqual(line["g"].max(), 5)

    def test_faults_name_their_line(self):
        for text, parts in (("0 1\n1 2\n1 3\n1 4\n", ["pulse.csv:4", "repeated"]), ("0 1\n2 2\n1 3\n", ["pulse.csv:3", "out of order"]), ("t,f\n0,1\n1,\n", ["pulse.csv:3", "missing"]), ("a b c\n1 2 3\n2 3 4\n", ["3 columns"]), ("0 1\n", ["1 rows"])):
            self.write("in/pulse.csv", text)
            self.refused("sl-run in/case.ini ops.h5", "case.ini:4", *parts)

    def test_a_changed_table_does_not_resume(self):
        self.write("in/pulse.csv", "0 1\n1 2\n")
        self.sh("sl-run in/case.ini ops.h5 -o a.h5; echo 2 3 >> in/pulse.csv")
        self.refused("sl-run in/case.ini ops.h5 --set time.end=5 --resume -o a.h5", "[data pulse] has changed")


class Parts(ProblemTest):
    def test_one_surface_of_two(self):
        self.write("a.geo", 'SetFactory("OpenCASCADE"); Rectangle(1) = {-1, -1, 0, 2, 2}; Disk(2) = {0, 0, 0, 0.5}; BooleanFragments{Surface{1, 2}; Delete;}{}\n'
                            'Mesh.MeshSizeMax = 0.3; Physical Surface("solid", 7) = {2}; Physical Surface("fluid") = {3}; Physical Curve("rod") = Boundary{Surface{2};};\n')
        self.sh("gmsh -2 -order 5 -format msh22 -v 0 a.geo")
        for options, area in (("--surface fluid", 4 - math.pi / 4), ("--surface 7", math.pi / 4), ("--surface fluid --surface solid", 4)):
            for name in ("a.geo", "a.msh"):
                self.close(self.info(f"sl-mesh {name} {options} | sl-info")["area"], area, 1e-6)
        self.assertEqual(self.info("sl-mesh a.geo --surface fluid | sl-info")["boundaries"], "rod")
        self.refused("sl-mesh a.geo --surface fluids", "a.geo", "fluids", "fluid")

    def test_a_plate_holds_the_fluid_and_takes_its_share_of_the_force(self):
        mesh = "sl-mesh $CASES/baffle/domain.geo --wall plate"
        self.assertEqual(self.info(f"{mesh} --refine 2 | sl-info")["pieces"], 1)
        self.sh(f"{mesh} | sl-ops -p 3 | sl-run $CASES/baffle/case.ini -o a.h5")
        self.close(self.table("sl-probe a.h5 --line 1.4,0.5,2.6,0.5 --value speed")["speed"], 0, 1e-3)
        self.close(self.table("sl-probe a.h5 --boundary plate")["force_x"], 2 * 2 * 1.2, 0.6)  # two faces, with the stress of Poiseuille
        entering, leaving = (numpy.trapz(self.table(f"sl-probe a.h5 --line {x},0,{x},1")["u"]**2, dx=0.01) for x in (0, 4))
        force = self.table("sl-probe a.h5 --boundary '*'")["force_x"][0]
        self.close(force, entering - leaving, 0.005 * -self.table("sl-probe a.h5 --boundary left")["force_x"][0])
        self.refused("sl-mesh $CASES/baffle/domain.geo --wall left", "nowhere between two cells")
