"""Curved walls: the geometry, and each part of the method on the true domain."""
import math

import h5py
import numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
from vtkmodules.util.numpy_support import vtk_to_numpy

from support import ToolTest

RING = "$CASES/couette/domain.geo"  # radii 1 and 2: inner, outer
COUETTE = "$CASES/couette/case.ini"
ELLIPSE = """DefineConstant[size = 0.5, b = 0.6];
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0, size}; Point(3) = {0, b, 0, size}; Point(4) = {-1, 0, 0, size}; Point(5) = {0, -b, 0, size};
Ellipse(1) = {2, 1, 2, 3}; Ellipse(2) = {3, 1, 2, 4}; Ellipse(3) = {4, 1, 2, 5}; Ellipse(4) = {5, 1, 2, 2};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Physical Curve("top") = {1, 2}; Physical Curve("bottom") = {3, 4}; Physical Surface("inside") = {1};
"""
HILL = """Point(1) = {0, 0, 0, 0.3}; Point(2) = {0.5, 0.1, 0, 0.3}; Point(3) = {1, 0.4, 0, 0.3}; Point(4) = {1.5, 0.1, 0, 0.3};
Point(5) = {2, 0, 0, 0.3}; Point(6) = {2, 1, 0, 0.3}; Point(7) = {0, 1, 0, 0.3};
Spline(1) = {1:5}; Line(2) = {5, 6}; Line(3) = {6, 7}; Line(4) = {7, 1}; Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
"""


class CurvedTest(ToolTest):
    def setUp(self):
        super().setUp()
        self.write("ellipse.geo", ELLIPSE)

    def error(self, command, field="velocity"):
        return self.table(f"{command} | sl-err --field {field}")["l2"][0]

    def order(self, mesh, degree, run, field):
        coarse, fine = (self.error(f"sl-mesh {mesh} --refine {n} | sl-ops -p {degree} | sl-run {run}", field) for n in (1, 2))
        return math.log2(coarse / fine)


def area_by_green(path):
    """From the text of an MSH 2 file: the integral of x dy round every cell, along Lagrange's polynomials."""
    shapes = {2: (3, 1), 3: (4, 1), 9: (3, 2), 21: (3, 3), 22: (3, 4), 23: (3, 4), 24: (3, 5), 25: (3, 5), 20: (3, 3), 10: (4, 2), 16: (4, 2), 36: (4, 3), 39: (4, 3), 38: (4, 5), 41: (4, 5)}
    sections = {part.split()[0]: [line.split() for line in part.splitlines()[2:]] for part in path.read_text().split("$")[1:]}
    nodes = {row[0]: (float(row[1]), float(row[2])) for row in sections["Nodes"]}
    total = 0
    for row in sections["Elements"]:
        corners, order = shapes.get(int(row[1]), (0, 0))
        listed, area = row[3 + int(row[2]):], 0
        for k in range(corners):
            side = [listed[k], *listed[corners + k * (order - 1):corners + (k + 1) * (order - 1)], listed[(k + 1) % corners]]
            x, y = (numpy.polynomial.Polynomial.fit(numpy.linspace(0, 1, order + 1), values, order) for values in zip(*map(nodes.get, side)))
            primitive = (x * y.deriv()).integ()
            area += primitive(1) - primitive(0)
        total += abs(area)
    return total


class Geometry(CurvedTest):
    def test_a_geo_file_gives_its_curves_and_refining_follows_them(self):
        for options, edges in (("--set sides=16", 32), ("--set sides=16 --refine 3", 96), ("--set sides=8", 16)):
            info = self.info(f"sl-mesh {RING} {options} | sl-info")
            self.assertEqual(info["curved_edges"], edges)
            self.close(info["area"], 3 * math.pi, 1e-9)
        self.sh(f"sl-mesh {RING} --refine 3 -o a.h5")
        with h5py.File(self.folder / "a.h5") as file:
            starts = file["mesh/nodes"][()][file["mesh/triangles"][()].ravel()[file["mesh/curves/sides"][()]]]
        radii = numpy.hypot(*starts.T)
        self.close(radii, radii.round(), 1e-10)

    def test_straight_gives_the_polygon(self):
        info = self.info(f"sl-mesh {RING} --straight --refine 2 | sl-info")
        self.assertNotIn("curved_edges", info)
        self.close(info["area"], 3 * 8 * math.sin(math.pi / 8), 1e-9)

    def test_elements_of_any_order_and_shape_either_way_round(self):
        for order, extra in ((2, ""), (3, "Reverse Surface{1};"), (5, ""), (5, "Mesh.SecondOrderIncomplete = 1;"), (2, "Recombine Surface{1};"),
                             (3, "Recombine Surface{1}; Reverse Surface{1};"), (5, "Recombine Surface{1}; Mesh.SecondOrderIncomplete = 1;")):
            self.write("a.geo", ELLIPSE.replace("Physical Curve", "// ").replace("0.5,", "0.25,") + "Physical Surface(9) = {1};" + extra + "\n")
            self.sh(f"gmsh -2 -order {order} -format msh22 -v 0 a.geo")
            self.close(self.info("sl-mesh a.msh | sl-info")["area"], area_by_green(self.folder / "a.msh"), 1e-8)

    def test_a_point_between_chord_and_curve_is_where_the_curve_says(self):
        self.sh(f"sl-mesh {RING} | sl-ops -p 3 | sl-run {COUETTE} --set time.end=0.01 --set time.steps=1 -o a.h5")
        at = lambda r: f"sl-probe a.h5 --point {r * math.cos(math.pi / 16)},{r * math.sin(math.pi / 16)}"
        for inside in (1.995, 2, 1, 1.005):
            self.sh(at(inside))
        for outside in (0.995, 2.005):
            self.refused(at(outside), "outside")

    def test_thin_cells_are_split_along_a_curve_and_bend_with_it(self):
        for first, refine, most in ((1e-5, 1, 4500), (1e-4, 2, 7000), (2e-3, 1, 900)):
            said = self.sh(f"sl-mesh $CASES/thin-wall-cells/domain.geo --set first={first} --refine {refine} -o a.h5 2>&1")
            info = self.info("sl-info a.h5")
            self.assertNotIn("left straight", said)
            self.assertEqual("side(s) split" in said, first < 1e-3)
            self.close(info["area"], 1.2 * 0.41 - math.pi * 0.05**2, 1e-12)
            self.assertLess(info["triangles"], most)

    def test_coarse_meshes_of_a_slender_ellipse_keep_its_curve(self):
        self.write("a.geo", """SetFactory("OpenCASCADE"); DefineConstant[size = 1, angle = 0]; Rectangle(1) = {-2, -1, 0, 4, 2}; Disk(2) = {0, 0, 0, 1, 0.3};
            Rotate {{0, 0, 1}, {0, 0, 0}, angle} {Surface{2};} BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;} Mesh.MeshSizeMax = size;""")
        said = ""
        for size, angle in ((0.5, 0), (0.4, 0.3), (0.3, 0.7), (0.25, 0.1)):
            said += self.sh(f"sl-mesh a.geo --set size={size} --set angle={angle} -o a.h5 2>&1")
            self.close(self.info("sl-info a.h5")["area"], 8 - 0.3 * math.pi, 2e-5)
        self.assertIn("to keep the curves", said)
        self.assertNotIn("left straight", said)

    def test_an_export_follows_the_curve(self):
        self.sh(f"sl-mesh {RING} | sl-ops -p 1 | sl-run {COUETTE} --set time.end=0.01 --set time.steps=1 | sl-export -o a.pvd")
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(self.folder / "a.vtus/000000.vtu"))
        reader.Update()
        radii = numpy.hypot(*vtk_to_numpy(reader.GetOutput().GetPoints().GetData())[:, :2].T)
        self.close([radii.min(), radii.max()], [1, 2], 1e-10)
        self.assertGreater((radii > 2 - 1e-10).sum(), 16 * 4)

    def test_a_damaged_curve_is_refused(self):
        for name, value in (("bulges", 5.0),  ("sides", 10**6)):
            self.sh(f"sl-mesh {RING} -o a.h5")
            with h5py.File(self.folder / "a.h5", "r+") as file:
                file[f"mesh/curves/{name}"][3] = value
            self.refused("sl-info a.h5", "a.h5", "damaged", "curve 3")

    def test_a_run_resumes_neither_on_the_polygon_nor_from_it(self):
        self.sh(f"sl-mesh {RING} | sl-ops -p 1 | sl-run {COUETTE} --set time.end=0.01 --set time.steps=1 -o a.h5; sl-mesh {RING} --straight | sl-ops -p 1 -o ops.h5")
        self.refused(f"sl-run {COUETTE} ops.h5 --resume -o a.h5", "mesh")
        self.sh(f"sl-run {COUETTE} ops.h5 --set time.end=0.01 --set time.steps=1 -o b.h5")
        self.refused(f"sl-run {COUETTE} a.h5 --resume -o b.h5", "--straight")


class Scalars(CurvedTest):
    def test_conduction_with_a_value_and_a_flux_has_the_full_order(self):
        c = "exp(x) * sin(y + 0.3)"
        flux = "-exp(x) * (x * sin(y + 0.3) + y / 0.36 * cos(y + 0.3)) / sqrt(x^2 + y^2 / 0.36^2)"
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 3e6; dt = 1e6; scheme = bdf1", exact=f"c = {c}",
                  boundary_top=f"c = {c}", boundary_bottom=f"c_flux = {flux}")
        for degree, solver in ((1, "cg"), (2, "direct"), (3, "cg"), (4, "direct")):
            self.assertGreater(self.order("ellipse.geo --set size=0.3", degree, f"case.ini --set numerics.solver={solver} --set numerics.tolerance=1e-14", "c"), degree + 0.5)

    def test_heat_through_a_ring_and_its_integral(self):
        self.case(model="equations = advection-diffusion; diffusivity = 0.5", time="end = 3e6; dt = 1e6; scheme = bdf1", boundary_inner="c = 1", boundary_outer="c = 0")
        self.sh(f"sl-mesh {RING} | sl-ops -p 6 | sl-run case.ini -o a.h5")
        for name, sign in (("inner", -1), ("outer", 1)):
            self.close(self.table(f"sl-probe a.h5 --boundary {name}")["scalar_flux"], sign * math.pi / math.log(2), 1e-7)
        integral = math.pi * (1.5 / math.log(2) - 1)
        self.close(self.table("sl-probe a.h5 --integral 'i = c'")["i"], integral, 1e-7)
        self.close(self.table("sl-info a.h5 --history")["scalar_integral"][-1], integral, 1e-7)

    def test_a_wall_flux_adds_its_heat_with_or_without_diffusion(self):
        for diffusivity in (0, 0.1):
            self.case(model=f"equations = advection-diffusion; diffusivity = {diffusivity}", time="end = 1; dt = 0.25", boundary_inner="c_flux = -1", boundary_outer="c_flux = 0")
            heat = self.table(f"sl-mesh {RING} | sl-ops -p 3 | sl-run case.ini | sl-info --history")["scalar_integral"]
            self.close(heat[-1], 2 * math.pi, 1e-8)

    def test_a_rough_scalar_that_turns_never_grows(self):
        self.case(model="equations = advection-diffusion", velocity="u = -y; v = x", initial="c = (x > 0.3) + sin(9 * y)", boundary_any="c_flux = 0")
        for mesh in ("ellipse.geo --set b=1", RING):
            for degree, step in ((1, 0.002), (2, 0.05), (4, 0.4)):
                norm = self.table(f"sl-mesh {mesh} | sl-ops -p {degree} | sl-run case.ini --set time.dt={step} --set time.end={200 * step} | sl-info --history")["scalar_l2"]
                self.assertLess(norm.max(), 1.001 * norm[0])

    def test_a_smooth_scalar_turns_past_walls_whose_value_it_does_not_take(self):
        c = "c = sin(x * cos(t) + y * sin(t))"
        self.case(model="equations = advection-diffusion", time="end = 2", velocity="u = -y; v = x", initial=c, exact=c, boundary_any="c = 7")
        for options in ("time.dt=0.01", "time.dt=0.2", "time.dt=0.1 --set numerics.transport=gauss", "time.dt=0.02 --set time.scheme=r2"):
            self.assertLess(self.error(f"sl-mesh {RING} | sl-ops -p 5 | sl-run case.ini --set {options}", "c"), 3e-4, options)

    def test_a_wind_brings_its_value_in_through_either_kind_of_curve(self):
        c = "c = sin(2 * (x - t) + y)"
        self.case(model="equations = advection-diffusion", time="end = 4", velocity="u = 1; v = 0", exact=c, boundary_any=c, initial=c)
        for step in (0.002, 0.03, 0.2):
            self.assertLess(self.error(f"sl-mesh {RING} | sl-ops -p 4 | sl-run case.ini --set time.dt={step}", "c"), 5e-3, step)

    def test_bounds_and_conserve_hold_on_the_true_domain(self):
        self.case(model="equations = advection-diffusion", time="end = 3; dt = 0.1", velocity="u = -y; v = x", initial="c = x > 0.3", boundary_any="c_flux = 0",
                  numerics="bounds = 0, 1; conserve = yes")
        history = self.table(f"sl-mesh {RING} | sl-ops -p 3 | sl-run case.ini -o a.h5; sl-info a.h5 --history")
        self.close(history["scalar_integral"], history["scalar_integral"][0], 1e-12)
        self.assertGreaterEqual(history["scalar_min"].min(), 0)
        self.assertLessEqual(history["scalar_max"].max(), 1)
        self.close(self.table("sl-probe a.h5 --integral 'i = c'")["i"], history["scalar_integral"][0], 1e-9)


class Flows(CurvedTest):
    def test_couette_flow_and_its_torque_under_every_method(self):
        for options in ("numerics.solver=direct", "numerics.solver=cg", "numerics.transport=gauss", "time.scheme=r2 --set time.dt=0.02"):
            self.sh(f"sl-mesh {RING} | sl-ops -p 4 | sl-run {COUETTE} --set time.accuracy=1e-3 --set time.end=10 --set {options} -o a.h5")
            self.assertLess(self.error("cat a.h5"), 3e-4, options)
            for name, sign in (("inner", -1), ("outer", 1)):
                self.close(self.table(f"sl-probe a.h5 --boundary {name}")["torque"], sign * 1.6 * math.pi / 3, 1e-3)

    def test_the_torque_on_straight_walls(self):
        flow = "u = y * (1 - y); v = 0"  # with p = 2 (1/2 - x) and a wall stress of 1
        self.case(model="equations = navier-stokes; viscosity = 1", time="end = 1; dt = 0.1", initial=flow, boundary_any="flow = velocity; " + flow)
        self.sh("sl-mesh $CASES/heated-cavity/domain.geo --set size=0.3 | sl-ops -p 3 | sl-run case.ini -o a.h5")
        for name, torque in (("hot", 0.5), ("cold", 0.5), ("insulated", -1)):
            self.close(self.table(f"sl-probe a.h5 --boundary {name}")["torque"], torque, 1e-5)

    def test_slip_leaves_a_rigid_rotation_alone_and_has_no_torque(self):
        self.case(model="equations = navier-stokes; viscosity = 0.5", time="end = 2; dt = 0.05", initial="u = -y; v = x", exact="u = -y; v = x", boundary_any="flow = slip")
        for options in ("numerics.solver=direct", "numerics.solver=cg", "time.scheme=r2"):
            self.sh(f"sl-mesh {RING} | sl-ops -p 3 | sl-run case.ini --set {options} -o a.h5")
            self.assertLess(self.error("cat a.h5"), 5e-3, options)
            self.close(self.table("sl-probe a.h5 --boundary outer")["torque"], 0, 0.02)  # without the curvature it would be 12.6

    def test_slip_turns_a_shear_into_the_rigid_rotation_of_the_same_momentum(self):
        self.case(model="equations = navier-stokes; viscosity = 1", constants="w = 1 / (x^2 + y^2)", time="end = 3", initial="u = -y * w; v = x * w",
                  exact="u = -0.4 * y; v = 0.4 * x", boundary_any="flow = slip")
        self.assertLess(self.error(f"sl-mesh {RING} | sl-ops -p 4 | sl-run case.ini"), 2e-3)

    def test_a_source_flows_out_through_a_curve(self):
        flow = "u = x / (x^2 + y^2); v = y / (x^2 + y^2)"  # the outflow's normal stress makes p = -nu / 4 there
        self.case(model="equations = navier-stokes; viscosity = 1e-3", time="end = 3; dt = 0.02", initial=flow, exact=flow + "; p = 0.12475 - 0.5 / (x^2 + y^2)",
                  boundary_inner="flow = velocity; " + flow, boundary_outer="flow = outflow")
        for solver in ("direct", "cg"):
            self.sh(f"sl-mesh {RING} | sl-ops -p 5 | sl-run case.ini --set numerics.solver={solver} -o a.h5")
            self.assertLess(self.error("cat a.h5"), 1e-4)
            self.assertLess(self.error("cat a.h5", "p"), 1e-3)
            self.close(self.table("sl-probe a.h5 --boundary outer")["volume_flux"], 2 * math.pi, 1e-8)

    def test_a_stratified_fluid_rests_over_a_hill(self):
        self.write("hill.geo", HILL)
        for wall in ("slip", "no-slip"):
            self.case(model="equations = boussinesq; viscosity = 1e-4; diffusivity = 0; gravity = 0, -9.81; expansion = 0.1", time="end = 20", initial="theta = y", boundary_any=f"flow = {wall}")
            self.assertLess(self.table("sl-mesh hill.geo | sl-ops -p 3 | sl-run case.ini | sl-info --history")["kinetic_energy"].max(), 1e-20)

    def test_the_stored_document_of_format_2_opens_and_resumes(self):
        self.sh("cp $ROOT/tests/data/format-2.h5 a.h5; sl-info a.h5 --case > case.ini; sl-plot a.h5 -o a.png; sl-export a.h5 -o a.pvd")
        info = self.info("sl-info a.h5")
        self.assertEqual((info["format_version"], info["curved_edges"], info["time"], info["snapshots"]), (2, 16, 1, 3))
        self.close(self.table("sl-probe a.h5 --boundary inner")["torque"], -2.31754742345472, 1e-10)
        run = "sl-run case.ini --set time.end=2 --set numerics.tolerance=1e-12"  # the stored half had thorough rules
        self.sh(f"{run} a.h5 -o fresh.h5; {run} fresh.h5 -o a.h5 --resume")
        self.sh("sl-err a.h5 --against fresh.h5 --max 1e-4")

    def test_resuming_gives_the_same_bits(self):
        run = f"sl-run {COUETTE} ops.h5 --set time.dt=0.05"
        self.sh(f"sl-mesh {RING} | sl-ops -p 3 -o ops.h5; {run} --set time.end=1 --set output.every=0.5 -o a.h5 --threads 1")
        self.sh(f"{run} --set time.end=0.5 --set output.every=0.5 -o b.h5; {run} --set time.end=1 --set output.every=0.5 --resume -o b.h5 --threads 2")
        self.assertEqual(self.solution("a.h5"), self.solution("b.h5"))
