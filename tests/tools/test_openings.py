"""Inlets, outlets, slip and bulk velocities, and what is measured across a flow. Each is tried upright in plain units, and turned in others."""
import re

import numpy
from support import SQUARE, ToolTest, msh

UPWIND = "--set numerics.transport=upwind"
FRAMES = ((0, 1, 1), (0.7, 2e-3, 30))  # the angle, and the units of length and speed


def turned(angle, length, x, y):
    return length * (x * numpy.cos(angle) - y * numpy.sin(angle)), length * (x * numpy.sin(angle) + y * numpy.cos(angle))


def polygon(angle, length, corners, names, size, tail=""):
    """Side k runs from corner k to the next, and has names[k]."""
    n = len(corners)
    text = "".join("Point({}) = {{{!r}, {!r}, 0, {}}};\n".format(k + 1, *map(float, turned(angle, length, *corner)), size * length) for k, corner in enumerate(corners))
    text += "".join(f"Line({k + 1}) = {{{k + 1}, {(k + 1) % n + 1}}};\n" for k in range(n)) + f"Curve Loop(1) = {{1:{n}}}; Plane Surface(1) = {{1}};\n"
    text += "".join(f'Physical Curve("{name}") = {{{", ".join(str(k + 1) for k in range(n) if names[k] == name)}}};\n' for name in dict.fromkeys(names))
    return text + 'Physical Surface("fluid") = {1};\n' + tail


class Channels(ToolTest):
    def channel(self, angle, length, span=2, size=0.5, degree=3, options=""):
        self.write("a.geo", polygon(angle, length, [(0, 0), (span, 0), (span, 1), (0, 1)], ["bottom", "outlet", "top", "inlet"], size,
                                    f"Transfinite Curve{{2, 4}} = {round(1 / size) + 1};\n"))
        self.sh(f"sl-mesh a.geo {options} | sl-ops -p {degree} -o ops.h5")
        self.frame = angle, length

    def at(self, *places):
        return ",".join(repr(float(number)) for place in places for number in turned(*self.frame, *place))

    def along(self, run, place):
        found = self.table(f"sl-probe {run} --point {self.at(place)}")
        return turned(-self.frame[0], 1, found["u"][0], found["v"][0])[0]


class Inlets(Channels):
    def test_a_flow_rate_has_the_developed_profile_between_any_walls(self):
        for angle, L, U in FRAMES:
            self.channel(angle, L)
            for walls, middle in (("flow = no-slip", 1.5), ("flow = slip", 1), (f"flow = slip; slip_length = {L / 6}", 1.25)):
                self.case(model=f"equations = navier-stokes; viscosity = {U * L}", boundary_inlet=f"flow_rate = {U * L}", boundary_outlet="flow = outflow", boundary_any=walls,
                          time=f"end = {3 * L / U}")
                for tool in ("sl-steady", "sl-run"):
                    self.sh(f"{tool} case.ini ops.h5 -o a.h5")
                    self.close([self.along("a.h5", (x, 0.5)) / U for x in (0.01, 1.5)], middle, 2e-4)
            self.close(self.table("sl-probe a.h5 --wall bottom")["shear"] / U**2, 3, 5e-3)

    def test_a_flow_rate_may_change_and_a_formula_knows_the_normal(self):
        for angle, L, U in FRAMES:
            self.channel(angle, L)
            for inlet in (f"flow_rate = {U * L} * sin(t * {U / L})", f"u = -nx * {U} * sin(t * {U / L}); v = -ny * {U} * sin(t * {U / L})"):
                self.case(model=f"equations = navier-stokes; viscosity = {U * L}", boundary_inlet=inlet, boundary_outlet="flow = outflow", boundary_any="flow = slip",
                          time=f"end = {L / U}")
                self.sh("sl-run case.ini ops.h5 -o a.h5")
                self.close(self.along("a.h5", (1, 0.3)) / U, numpy.sin(1), 1e-4)
            wall = self.table("sl-probe a.h5 --wall top")
            self.close([wall["nx"] + numpy.sin(angle), wall["ny"] - numpy.cos(angle)], 0, 1e-9)

    def test_slip_on_a_circle(self):
        # v = a r + b / r between a cylinder that turns and one that slips, where v = l (-r d(v / r) / dr)
        self.sh("sl-mesh $CASES/couette/domain.geo | sl-ops -p 4 -o ops.h5")
        self.case(model="equations = navier-stokes; viscosity = 1", boundary_inner="u = -y; v = x", boundary_outer="flow = slip; slip_length = 0.5", time="end = 4")
        a, b = numpy.linalg.solve([[1, 1], [2, 0.5 - 0.5 * 2 / 4]], [1, 0])
        for tool in ("sl-steady", "sl-run"):
            self.close(self.table(f"{tool} case.ini ops.h5 | sl-probe --point 1.8,0")["v"], a * 1.8 + b / 1.8, 3e-4)

    def test_a_value_for_the_inflow_leaves_the_outflow_alone(self):
        for angle, L, U in FRAMES:
            self.channel(angle, L)
            wind = turned(angle, U, 1, 0)
            self.case(model=f"equations = advection-diffusion; diffusivity = {U * L}", velocity=f"u = {wind[0]}; v = {wind[1]}", boundary_inlet="c_inflow = 2",
                      boundary_outlet="c_inflow = 7", boundary_any="", time=f"end = {30 * L / U}")
            for tool in ("sl-steady", "sl-run"):
                found = self.table(f"{tool} case.ini ops.h5 | sl-probe --boundary inlet --boundary outlet")
                self.close([found["scalar_flux"] / (U * L), found["scalar_bulk"]], [[-2, 2], [2, 2]], 2e-3)

    def test_bad_keys_are_refused(self):
        self.channel(0, 1)
        self.case(model="equations = navier-stokes; viscosity = 1", boundary_inlet="flow_rate = 1", boundary_outlet="flow = outflow", boundary_any="flow = no-slip", time="end = 1")
        for setting, said in (("boundary inlet.flow_rate=y", "only on t"), ("boundary inlet.u=1", "in the place of"), ("boundary outlet.resistance=1", "flow = pressure"),
                              ("boundary *.slip_length=1", "flow = slip"), ("model.bulk_velocity=1,0", "periodic mesh"), ("source.u=nx", "nx"), ("probe a.line=5,5,6,6", "no length inside"),
                              ("average.a=u_mean", "u_mean"), ("average.a=sqrt(-1-u^2)", "not finite")):
            self.refused(f"sl-run -q case.ini ops.h5 --set '{setting}' -o a.h5", said)


class Lumps(Channels):
    def test_a_fork_divides_its_flow_as_the_network_does(self):
        # A channel is fed in the middle of its top. Each arm has the same resistance r, which one run with a shut arm would give.
        corners, names = [(-4, 0), (4, 0), (4, 1), (0.5, 1), (-0.5, 1), (-4, 1)], ["wall", "right", "wall", "inlet", "wall", "left"]
        for angle, L, U in FRAMES:
            self.write("a.geo", polygon(angle, L, corners, names, 0.6))
            self.sh("sl-mesh a.geo | sl-ops -p 3 -o ops.h5")
            own = 12 * 4 * 10 * U / L
            for factor in (1, 1e3, 1e6):
                self.case(model=f"equations = navier-stokes; viscosity = {10 * U * L}", boundary_inlet=f"flow_rate = {U * L}", boundary_wall="flow = no-slip",
                          boundary_left=f"flow = pressure; resistance = {factor * own}", boundary_right=f"flow = pressure; resistance = {3 * factor * own}", time=f"end = {0.3 * L / U}")
                left = (3 * factor + 1) / (4 * factor + 2)
                for tool in ("sl-steady", "sl-run", f"sl-run {UPWIND}"):
                    self.sh(f"{tool} case.ini ops.h5 -o a.h5")
                    self.close(self.table("sl-probe a.h5 --boundary left")["volume_flux"] / (U * L), left, 2e-3)
                    self.close(self.table("sl-probe a.h5 --boundary left --integral p")["p"] / (factor * own * U * L * L), left, 2e-3)

    def test_a_resistance_slows_a_column_of_fluid(self):
        for angle, L, U in FRAMES:  # 2 dU/dt = 1 - 3 U
            self.channel(angle, L)
            self.case(model=f"equations = navier-stokes; viscosity = {1e-2 * U * L}", boundary_inlet=f"flow = pressure; p = {U * U}", boundary_any="flow = slip",
                      boundary_outlet=f"flow = pressure; resistance = {3 * U / L}", time=f"end = {L / U}; accuracy = 1e-5")
            for transport in ("", UPWIND):
                self.sh(f"sl-run case.ini ops.h5 {transport} -o a.h5")
                self.close(self.along("a.h5", (1, 0.5)) / U, (1 - numpy.exp(-1.5)) / 3, 2e-5)
            modes = self.table("sl-steady case.ini ops.h5 | sl-modes -n 8 --near " + f"{-1.5 * U / L},0 | sl-info --modes")
            nearest = numpy.argmin(abs(modes["growth"] * L / U + 1.5) + modes["omega"] * L / U)
            self.close([modes["growth"][nearest] * L / U, modes["residual"][nearest]], [-1.5, 0], 1e-6)

    def test_a_bulk_velocity_is_held_by_the_force_of_poiseuille(self):
        for angle, L, U in FRAMES:
            self.channel(angle, L, options="--periodic inlet:outlet")
            self.case(model="equations = navier-stokes; viscosity = {}; bulk_velocity = {}, {}".format(U * L, *turned(angle, U, 1, 0)), boundary_any="flow = no-slip",
                      time=f"end = {L / U}", probe_gate="boundary = outlet")
            for tool in ("sl-steady", "sl-run", f"sl-run {UPWIND}"):
                history = self.table(f"{tool} case.ini ops.h5 | sl-info --history")
                self.close([history["bulk_force_x"][-1] * L / U**2, history["bulk_force_y"][-1] * L / U**2], turned(angle, 12, 1, 0), 2e-3)
                self.close(history["gate_volume_flux"][-3:] / (U * L), 1, 1e-4)
            self.refused("sl-run case.ini ops.h5 --set model.bulk_velocity=0,1 -o a.h5", "must lie along")

    def test_a_run_with_lumps_resumes(self):
        self.case(model="equations = navier-stokes; viscosity = 0.1; bulk_velocity = 1, 0.5", source="u = -u; v = -2 * v + sin(x)", time="end = 1; dt = 0.05")
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 3 -o ops.h5; sl-run case.ini ops.h5 -o a.h5; sl-run case.ini ops.h5 --set time.end=0.5 -o b.h5; sl-run case.ini ops.h5 --resume -o b.h5")
        self.close(self.table("sl-err b.h5 --against a.h5")["l2"], 0, 1e-9)
        self.close([self.table("sl-info b.h5 --history")[f"bulk_force_{d}"][-1] for d in "xy"], 1, 2e-3)


class Measures(Channels):
    def test_graetz_from_the_tools_alone(self):
        for angle, L, U in FRAMES:
            self.channel(angle, L, span=40, size=0.5, degree=4)
            self.case(model=f"equations = navier-stokes; viscosity = {U * L}", scalar_heat=f"diffusivity = {U * L / 200}", boundary_inlet=f"flow_rate = {U * L}; heat = 1",
                      boundary_outlet="flow = outflow", boundary_any="flow = no-slip; heat = 0")
            lines = " ".join(f"--line {self.at((x, -1), (x, 2))}" for x in (20, 30))
            found = self.table(f"sl-steady case.ini ops.h5 | sl-probe {lines} --flux")
            self.close(found["volume_flux"] / (U * L), 1, 1e-6)
            self.close(numpy.log(found["heat_flux"][0] / found["heat_flux"][1]) / 10 * 200 * (found["heat_flux"][0] / (U * L)) / found["heat_bulk"][0], 7.5407, 0.005)

    def test_inner_curves_surfaces_and_lines_through_a_hole(self):
        self.write("a.geo", """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 2, 1}; Disk(3) = {2, 0.5, 0, 0.25};
                   BooleanDifference(4) = {Surface{2}; Delete;}{Surface{3}; Delete;}; Coherence; Mesh.MeshSizeMax = 0.25; e = 1e-3;
                   Physical Surface("near") = Surface In BoundingBox{-e, -e, -e, 1 + e, 1 + e, e}; Physical Surface("far") = Surface In BoundingBox{1 - e, -e, -e, 3 + e, 1 + e, e};
                   Physical Curve("gate") = Curve In BoundingBox{1 - e, -e, -e, 1 + e, 1 + e, e}; Physical Curve("hole") = Curve In BoundingBox{1.5, 0.1, -e, 2.5, 0.9, e};""")
        self.case(model="equations = advection-diffusion; diffusivity = 0.5", velocity="u = y; v = 0", source="c = y", boundary_any="c = x + y",
                  probe_a="boundary = gate", probe_b="surface = near; integral = c", probe_d="line = 0.5, 0, 0.5, 1", probe_e="boundary = hole; integral = x * nx")
        self.sh("sl-mesh a.geo --refine 2 | sl-ops -p 2 | sl-steady case.ini -o a.h5")
        history, hole = self.table("sl-info a.h5 --history"), numpy.pi / 16
        self.close([abs(history["a_scalar_flux"]), history["a_scalar_bulk"], history["b"], history["d_scalar_flux"], history["e"]],
                   numpy.c_[[1 / 3, 5 / 3, 1, 1 / 12, -hole]], 1e-6)
        self.close(self.table("sl-probe a.h5 --surface near --surface far --integral a=1")["a"], [1, 2 - hole], 1e-6)
        self.close(self.table("sl-probe a.h5 --line -1,0.7,5,0.7 --line 1,0,1,1 --line 0,0,0,1 --integral a=1")["a"], [2.7, 1, 1], 1e-6)
        self.refused("sl-probe a.h5 --surface gate --integral c", "a.h5", "near")
        self.refused("sl-probe a.h5 --integral nx", "nx")

    def test_means_of_formulas_and_of_the_shear_go_on_across_runs(self):
        for angle, L, U in FRAMES:  # u = y (1 / 2 + sin t) along the channel
            self.channel(angle, L, options="--periodic inlet:outlet")
            c, s, height = numpy.cos(angle), numpy.sin(angle), f"(y * {numpy.cos(angle)} - x * {numpy.sin(angle)}) / {L}"
            velocity = "; ".join(f"{name} = {U * part} * {height} * (0.5 + sin(t * {U / L}))" for name, part in (("u", c), ("v", s)))
            self.case(model=f"equations = navier-stokes; viscosity = {U * L}", initial=velocity, boundary_any=velocity, time=f"end = {2 * numpy.pi * L / U}; dt = {numpy.pi / 50 * L / U}",
                      source="; ".join(f"{name} = {U * U / L * part} * {height} * cos(t * {U / L})" for name, part in (("u", c), ("v", s))), average="start = 0; energy = u^2 + v^2")
            self.sh(f"sl-run case.ini ops.h5 -o a.h5; sl-run case.ini ops.h5 --set time.end={0.6 * numpy.pi * L / U} -o b.h5")
            self.sh(f"sl-run case.ini ops.h5 --set time.end={1.2 * numpy.pi * L / U} --from b.h5 -o c.h5; sl-run case.ini ops.h5 --from c.h5 -o d.h5")
            self.close(numpy.diff(self.table(f"sl-probe a.h5 d.h5 --point {self.at((1, 0.5))}")["energy_mean"]) / U**2, 0, 1e-3)
            for run in ("a.h5", "d.h5"):
                found = self.table(f"sl-probe {run} --point {self.at((1, 0.5))} --value 'turn = v_mean_x - u_mean_y'")
                self.close([found["energy_mean"] / U**2, found["turn"] * L / U], [[0.75 / 4], [-0.5]], 1e-3)
                wall = self.table(f"sl-probe {run} --wall bottom")
                self.close([wall["shear_mean"] / U**2 - 0.5, wall["shear_size_mean"] / U**2 - (1 / 6 + 3**0.5 / numpy.pi)], 0, 2e-3)
            self.assertIn("since it averages other things", self.sh("sl-run case.ini ops.h5 --from c.h5 --set average.energy=u -o d.h5 2>&1"))

    def test_a_picture_leaves_out_a_singular_point_and_shows_weak_eddies(self):
        self.write("a.geo", polygon(0, 1, [(0, 0), (0.25, 1), (-0.25, 1)], ["wall", "lid", "wall"], 0.08))
        self.case(model="equations = navier-stokes; viscosity = 1", boundary_lid="u = 1", boundary_wall="flow = no-slip", time="end = 1e-3 / 3; steps = 1")
        self.sh("sl-mesh a.geo | sl-ops -p 4 -o ops.h5; sl-steady case.ini ops.h5 -o a.h5; sl-plot a.h5 --field p --streamlines=4 -o a.png --script")
        script = (self.folder / "a.gp").read_text()
        self.assertEqual(len(re.findall(r"set label \d .* point", script)), 2)
        self.assertLess(float(re.search(r"set cbrange \[.*:(.*)\]", script)[1]), 0.5 * self.table("sl-probe a.h5 --point 0.245,0.998")["p"][0])
        heights = numpy.loadtxt(script.split("$layer2 << END\n")[1].split("END")[0].splitlines()[1:])[:, 1]
        self.assertTrue(((heights > 0.3) & (heights < 0.48)).any() and (heights < 0.24).any())  # Moffatt's second and third
        self.sh("sl-run -q case.ini ops.h5 | sl-plot --field u -o a.png --script")
        self.assertRegex((self.folder / "a.gp").read_text(), r"t = 0.0003333\D")
        self.assertNotRegex((self.folder / "a.gp").read_text(), r"\nset label \d")

    def test_a_name_without_elements_is_no_inner_wall(self):
        self.write("a.msh", msh({1: (0, 0), 2: (1, 0), 3: (0, 1)}, [(2, 1, 1, 2, 3)], ["ghost"]))
        said = self.sh("sl-mesh a.msh -o a.h5 2>&1")
        self.assertIn("ghost", said)
        self.assertNotIn("--wall", said)

    def test_bessel_functions_and_noise(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 4 -o ops.h5")
        self.case(model="equations = advection-diffusion", initial="c = noise(x, y)", time="end = 1; steps = 1")
        self.sh("sl-run case.ini ops.h5 -o a.h5; sl-run case.ini ops.h5 --threads 2 -o b.h5")
        self.assertEqual(self.solution("a.h5"), self.solution("b.h5"))
        found = self.table("sl-probe a.h5 --point 1,1 --value 'a = j0(2.404825557696)' --value 'b = j1(x) * y0(x) - j0(x) * y1(x)'")
        self.close([found["a"], found["b"]], [[0], [2 / numpy.pi]], 1e-9)
        values = self.table("sl-probe a.h5 --grid 60,60 --value 'n = noise(1e3 * x, 1e3 * y)'")["n"]
        self.assertTrue(abs(values.mean()) < 0.03 and 0.4 < values.std() < 0.6 and abs(values).max() <= 1)
