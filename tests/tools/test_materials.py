"""Viscosities and diffusivities that vary, and solids."""
import sys

import numpy
from support import BOX, ROOT, SQUARE, ToolTest
from test_openings import FRAMES, Channels, turned

sys.path.insert(0, str(ROOT / "dev"))
from trial.formula import T, X, Y, cos, curl, exp, of, residual, sin, stressed  # noqa: E402

NAMES = "xi = x; eta = y; tau = t"
SLABS = """n = 2; For k In {0:2}
    Point(1 + k) = {k / 2, 0, 0}; Point(4 + k) = {k / 2, 1, 0}; Line(1 + k) = {1 + k, 4 + k};
    EndFor
    For k In {0:1}
    Line(4 + k) = {1 + k, 2 + k}; Line(6 + k) = {4 + k, 5 + k}; Curve Loop(1 + k) = {4 + k, 2 + k, -(6 + k), -(1 + k)}; Plane Surface(1 + k) = {1 + k};
    EndFor
    Transfinite Curve{1:3} = 2 * n + 1; Transfinite Curve{4:7} = n + 1; Physical Surface("fluid") = {1}; Physical Surface("slab") = {2};
    Physical Curve("left") = {1}; Physical Curve("face") = {2}; Physical Curve("right") = {3};"""
ROD = """SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 0.5}; Disk(2) = {0, 0, 0, 1}; BooleanDifference(3) = {Surface{2}; Delete;}{Surface{1};}; Coherence;
    Mesh.MeshSizeMin = 0.4; Mesh.MeshSizeMax = 0.4; Physical Curve("face") = {1}; Physical Surface("rod") = {1}; Physical Surface("fluid") = {3};"""


class Orders(ToolTest):
    def manufacture(self, law, viscosity, beat, **more):
        (u, v), p, theta = curl(beat * sin(X + 2 * Y + 0.3) / 4), beat * X * Y, beat * cos(X - 2 * Y)
        friction = stressed((u, v), viscosity(theta, 2 * u.by(X) ** 2 + 2 * v.by(Y) ** 2 + (u.by(Y) + v.by(X)) ** 2))
        fields, kappa = f"u = {u}; v = {v}; theta = {theta}", 1 + theta ** 2
        self.case(model=f"equations = boussinesq; viscosity = {law}; diffusivity = 1 + theta^2", constants=NAMES, initial=fields, exact=fields, boundary_any=fields,
                  source=f"u = {residual(u, (u, v), 0) + p.by(X) - friction[0]}; v = {residual(v, (u, v), 0) + p.by(Y) - friction[1]}; "
                         f"theta = {residual(theta, (u, v), 0) - (kappa * theta.by(X)).by(X) - (kappa * theta.by(Y)).by(Y)}", **more)

    LAWS = (("exp(-2 * theta)", lambda theta, square: exp(-2 * theta)), ("(1 + shear_rate^2)^(-0.3)", lambda theta, square: (1 + square) ** -0.3))

    def test_in_space(self):
        for law in self.LAWS:
            self.manufacture(*law, of(1))
            for degree in (2, 3):
                for n in (2, 4):
                    self.sh(f"sl-mesh {BOX} --set size=1 --refine {n} | sl-ops -p {degree} | sl-steady case.ini -o {n}.h5")
                for field in ("velocity", "theta"):
                    self.assertGreater(self.table(f"sl-err 2.h5 4.h5 --field {field}")["order"][-1], degree + 0.75)

    def test_in_time(self):
        self.sh(f"sl-mesh {BOX} --set size=1 | sl-ops -p 6 -o ops.h5")
        for law in self.LAWS:
            self.manufacture(*law, cos(3 * T), time="end = 1")
            errors = [self.table(f"sl-run -q case.ini ops.h5 --set time.steps={steps} | sl-err --field theta")["l2"][0] for steps in (20, 40)]
            self.close(numpy.log2(errors[0] / errors[1]), 3, 0.3)

    def test_across_a_face_at_any_ratio_and_capacity(self):
        self.write("a.geo", SLABS)
        for ratio, capacity in ((1e-3, 1), (7, 0.1), (1e4, 30)):
            fluid, solid = (cos(Y + T) * (1 + sin(3 * X - 1.5) / k) for k in (1, ratio))
            exact = f"c = x < 0.5 ? {fluid} : {solid}"
            self.case(model="equations = advection-diffusion; diffusivity = 1", constants=NAMES, initial=exact, exact=exact, boundary_any=exact, time="end = 0.05; steps = 20",
                      velocity="v = 2", source=f"c = {residual(fluid, (0, 2), 1)}", solid_slab=f"diffusivity = {ratio / capacity}; capacity = {capacity}; source = {residual(solid, (0, 0), ratio / capacity)}")
            for n in (1, 2):
                self.sh(f"sl-mesh a.geo --refine {n} | sl-ops -p 3 | sl-run -q case.ini -o {n}.h5")
            self.assertGreater(self.table("sl-err 1.h5 2.h5")["order"][-1], 3.7)

    def test_across_a_curved_face(self):
        self.write("a.geo", ROD)
        for ratio, capacity in ((1e-3, 1), (7, 0.1), (1e4, 30)):
            fluid, solid = (cos(Y + T) * sin(2 * (X ** 2 + Y ** 2 - 0.25)) / k + 1 + T for k in (1, ratio))
            exact = f"c = x^2 + y^2 > 0.25 ? {fluid} : {solid}"
            self.case(model="equations = advection-diffusion; diffusivity = 1", constants=NAMES, initial=exact, exact=exact, boundary_any=exact, time="end = 0.02; steps = 10",
                      velocity="u = -y; v = x", source=f"c = {residual(fluid, (-Y, X), 1)}",
                      solid_rod=f"diffusivity = {ratio / capacity}; capacity = {capacity}; source = {residual(solid, (0, 0), ratio / capacity)}")
            for n in (2, 4):
                self.sh(f"sl-mesh a.geo --refine {n} | sl-ops -p 3 | sl-run -q case.ini -o {n}.h5")
            self.assertGreater(self.table("sl-err 2.h5 4.h5")["order"][-1], 3.7)
            for steps in (20, 40, 320):
                self.sh(f"sl-mesh a.geo | sl-ops -p 4 | sl-run -q case.ini --set time.end=2 --set time.steps={steps} -o {steps}.h5")
            self.close(self.table("sl-err 20.h5 40.h5 --against 320.h5")["order"][-1], 3, 0.3)


class Fluids(Channels):
    def test_the_channel_of_carreau(self):
        for angle, L, U in FRAMES:
            self.channel(angle, L, span=0.25, size=0.0625, degree=6, options="--periodic inlet:outlet")  # its bottom is the middle
            self.case(model=f"equations = navier-stokes; viscosity = {U * L} * (0.01 + 0.99 * (1 + 100 * (shear_rate * {L / U})^2)^(-1/4))",
                      source="u = {}; v = {}".format(*turned(angle, U * U / L, 1, 0)), boundary_bottom="flow = slip", boundary_top="flow = no-slip")
            self.sh("sl-steady case.ini ops.h5 -o a.h5")
            self.close([self.along("a.h5", (0.1, 0)) / (2.972690096 * U), self.table("sl-probe a.h5 --boundary outlet")["volume_flux"][0] * 2 / (4.413793526 * U * L)], 1, 1e-5)
            force = self.table("sl-probe a.h5 --boundary top")
            self.close(turned(-angle, 1 / (U * U * L), force["force_x"], force["force_y"])[0], 0.25, 1e-8)
            self.close(self.table("sl-probe a.h5 --wall top")["shear"] / U**2, -1, 1e-4)

    def test_a_contrast_of_a_million_leaves_an_outflow_and_a_slip_length_right(self):
        self.channel(0, 1, span=1, size=0.25, degree=5)
        profile = "(1e6^y - 1) / 1e6 / log(1e6) + 0.01e-6"  # the stress is 1e-6
        self.case(model="equations = navier-stokes; viscosity = 1e6^(-y)", boundary_any=f"u = {profile}", boundary_bottom="flow = slip; slip_length = 0.01",
                  boundary_outlet="flow = outflow", exact=f"u = {profile}", initial=f"u = {profile}", time="end = 1; steps = 3")
        for tool in ("sl-steady", "sl-run"):
            self.assertLess(self.table(f"{tool} case.ini ops.h5 | sl-err --field velocity")["l2"][0], 1e-5)

    def test_a_jump_inside_the_triangles_is_stable(self):
        self.case(model="equations = advection-diffusion; diffusivity = x + y / 3 < 0.61 ? 1e4 : 1", boundary_hot="c = 1", boundary_cold="c = 0", boundary_any="")
        self.assertLess(self.table(f"sl-mesh {BOX} | sl-ops -p 3 | sl-steady case.ini | sl-modes -n 2 --near 1e3,0 | sl-info --modes")["growth"].max(), 0)

    def test_blankenbach_2a(self):
        found = self.table("sl-mesh $CASES/mantle/domain.geo | sl-ops -p 4 | sl-steady $CASES/mantle/case.ini | sl-info --figures")
        self.close(found["value"] / [10.066, 480.43], 1, 5e-4)

    def test_bad_values_are_placed(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 2 -o ops.h5")
        self.case(model="equations = navier-stokes; viscosity = x - 1", initial="u = sin(y)", time="end = 2")
        for tool in ("sl-run", "sl-steady"):
            self.refused(f"{tool} -q case.ini ops.h5 -o a.h5", "case.ini:3", "viscosity is negative or not finite near (")
        for setting, said in (("model.viscosity=1-t", "viscosity is negative"), ("model.viscosity=1/(shear_rate*0)", "not finite"), ("source.u=shear_rate", "only the viscosity"),
                              ("numerics.transport=overlap", "upwind"), ("time.scheme=r1", "bdf"), ("solid a.diffusivity=1", "boussinesq")):
            self.refused(f"sl-run -q case.ini ops.h5 --set '{setting}' -o a.h5", said)


class Solids(ToolTest):
    def test_the_conducting_block_balances_its_heat_and_its_forces(self):
        self.sh("sl-mesh $CASES/conducting-block/domain.geo | sl-ops -p 4 -o ops.h5")
        for ratio, nusselt in ((0.2, 4.6257), (1, 4.5061), (5, 4.3221)):
            self.sh(f"sl-steady $CASES/conducting-block/case.ini ops.h5 --set constants.ratio={ratio} -o a.h5")
            self.close(self.table("sl-info a.h5 --figures")["value"] / nusselt, 1, 5e-3)
        self.sh("sl-steady $CASES/conducting-block/case.ini ops.h5 --set 'solid block.source=4' --set 'solid block.capacity=3' -o a.h5")
        found = self.table("sl-probe a.h5 --boundary block --boundary '*'")
        self.close(found["scalar_flux"], [-3, 3], 1e-8)
        weight = self.table("sl-probe a.h5 --surface fluid --integral 'a = -0.71e5 * (1.5 - theta)'")["a"]
        self.close(found["force_y"].sum() / weight, 1, 1e-4)
        self.close(self.table("sl-probe a.h5 --point 0.4,0.4")["u"], 0, 0)

    def test_a_round_rod_feels_the_torque_of_couette_and_stays_round_when_adapted(self):
        self.write("a.geo", ROD)
        self.case(model="equations = boussinesq; viscosity = 1; diffusivity = 1", solid_rod="diffusivity = 2; source = 8", boundary_any="u = -y; v = x; theta = 0")
        self.sh("sl-mesh a.geo | sl-ops -p 5 -o ops.h5; sl-steady case.ini ops.h5 -o a.h5; sl-adapt a.h5 --error 1e-7 | sl-ops -p 5 | sl-steady case.ini -o b.h5")
        for run, tolerance in (("a.h5", 2e-3), ("b.h5", 2e-5)):
            found = self.table(f"sl-probe {run} --boundary rod")
            self.close(found["scalar_flux"], -2 * numpy.pi, 1e-7)
            self.close([found["torque"], self.table(f"sl-probe {run} --point 0,0")["theta"]], [[4 * numpy.pi / 3], [numpy.log(2) + 0.25]], tolerance)
        self.refused("sl-probe b.h5 --boundary face", "curved face", "name the solid")
        self.close(numpy.diff(self.table("sl-probe b.h5 --point 1,0 --point 0.3,0 --value stream")["stream"]), 0.5 - numpy.log(2) / 3, 1e-3)
        self.case(model="equations = advection-diffusion; diffusivity = 1", boundary_any="c = x", exact="c = x", time="end = 9")  # with no solid, it is one fluid
        self.sh("sl-run case.ini ops.h5 -o a.h5; sl-run case.ini ops.h5 --set time.end=10 --resume -o a.h5; sl-err a.h5 --max 1e-7")

    def test_the_onset_between_plates(self):
        self.sh("sl-mesh $CASES/plates/domain.geo | sl-ops -p 5 -o ops.h5")
        low, high = (self.table(f"sl-steady $CASES/plates/case.ini ops.h5 --set constants.Ra={Ra} | sl-modes -n 1 --near 1,0 | sl-info --modes")["growth"][0] for Ra in (1270, 1272))
        self.close((1270 - 2 * low / (high - low)) / 1271.03139, 1, 1e-5)

    def test_an_insulated_box_shares_its_heat_by_capacity_and_keeps_dye_in_the_fluid(self):
        self.write("a.geo", SLABS)
        self.case(model="equations = advection-diffusion; diffusivity = 1", solid_slab="diffusivity = 2; capacity = 3", scalar_dye="diffusivity = 1", initial="c = 4 * (x < 0.5); dye = 4 * x",
                  boundary_any="", time="end = 9", probe_face="boundary = face")
        self.sh("sl-mesh a.geo | sl-ops -p 2 -o ops.h5")
        for tool in ("sl-steady", "sl-run"):
            found = self.table(f"{tool} case.ini ops.h5 | sl-probe --point 0.2,0.5 --point 0.8,0.5")
            self.close([found["c"], found["dye"]], [[1, 1], [1, 0]], 1e-6)
        heated = "sl-steady case.ini ops.h5 --set 'solid slab.capacity=1999' --set 'solid slab.source=2/1999' -o a.h5 --set 'boundary left.c_flux"
        self.refused(f"{heated}=2'", "do not balance", "rate -0.001")
        self.sh(f"{heated}=1'")
        self.refused("sl-steady case.ini ops.h5 --set 'solid brick.diffusivity=1' -o a.h5", "brick", "slab")
        self.refused("sl-steady case.ini ops.h5 --set 'solid slab.source=dye' -o a.h5", "no field but c")

    def test_pockets_of_fluid_keep_their_own_dye_and_rest_under_gravity(self):
        self.write("a.geo", (ROOT / "cases/plates/domain.geo").read_text())  # its layer is the solid here
        self.case(model="equations = boussinesq; viscosity = 1 + x; diffusivity = 1; gravity = 0, -10", solid_fluid="diffusivity = 1", scalar_dye="diffusivity = 1",
                  initial="theta = 293; dye = 2 + y", boundary_any="flow = no-slip", time="end = 20")
        self.sh("sl-mesh a.geo --set size=0.7 | sl-ops -p 2 -o ops.h5")
        close = ("sl-run --set time.accuracy=3e-4", "sl-run --set time.accuracy=1e-9", "sl-run --set time.accuracy=1e-5 --set model.viscosity=1e-3")  # rounding is all their velocity
        for tool in ("sl-steady", "sl-run", *close):
            found = self.table(f"{tool} case.ini ops.h5 | sl-probe --point 0.2,-0.2 --point 0.2,1.2")
            self.close([found["dye"], found["theta"], found["v"]], [[1.5, 3.5], [293, 293], [0, 0]], 1e-8)
        self.refused("sl-steady -q case.ini ops.h5 --set model.gravity= --set 'source.dye=sign(y)' -o a.h5", "closed to dye")

    def test_a_bulk_velocity_is_that_of_the_fluid(self):
        self.case(model="equations = boussinesq; viscosity = 1; diffusivity = 1; bulk_velocity = 1, 0", solid_plates="diffusivity = 1", boundary_any="theta = 0")
        history = self.table("sl-mesh $CASES/plates/domain.geo --periodic x | sl-ops -p 2 | sl-steady case.ini | sl-info --history")
        self.close(history["bulk_force_x"], 12, 1e-6)

    def test_a_flow_starts_past_a_solid_and_a_ladder_keeps_its_face(self):
        self.write("a.geo", SLABS + 'Physical Curve("in") = {4, 5}; Physical Curve("out") = {6, 7};')
        self.case(model="equations = boussinesq; viscosity = 0.1; diffusivity = 1", solid_slab="diffusivity = 0.25; source = 1", boundary_in="flow_rate = 0.5", boundary_out="flow = outflow",
                  boundary_left="flow = no-slip; theta = 0", boundary_right="", time="end = 20; steady = 1e-5", probe_a="point = 1, 0.5", probe_b="boundary = slab",
                  figure_peak="value = a_theta", figure_drag="value = b_force_y")
        self.close(self.table("sl-mesh a.geo | sl-ops -p 2 | sl-run case.ini | sl-info --figures")["value"], [0.75, 1.2], 2e-3)
        self.close(self.table("sl-converge case.ini a.geo --error 1e-4")["value"], [0.75, 1.2], 1e-4)
