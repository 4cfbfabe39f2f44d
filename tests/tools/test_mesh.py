"""Gmsh files as people have them."""
import csv
import struct
import unittest

from test_curves import area_by_green
from support import ROOT, SQUARE, ToolTest, msh

CORNERS = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (0, 1)}
HALVES = [(2, 9, 1, 2, 3), (2, 9, 1, 3, 4)]
PLATE = """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2, 1}; Rectangle(2) = {0.5, 0.25, 0, 0.5, 0.5};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;}; Mesh.MeshSizeMin = 0.25; Mesh.MeshSizeMax = 0.25;
Physical Curve("all the walls") = {Abs(Boundary{Surface{3};})}; Physical Surface("a") = {3}; Physical Surface("b") = {3};
"""
SMALL = """Point(1) = {0, 0, 0, 0.3}; Point(2) = {1, 0, 0, 0.3}; Point(3) = {1, 1, 0, 0.3}; Point(4) = {0, 1, 0, 0.3};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 3}; Line(4) = {1, 4}; Curve Loop(1) = {1, 2, -3, -4}; Plane Surface(1) = {1};
"""
PUBLISHED = ROOT.parent / "shared/meshes"


class Mesh(ToolTest):
    def expect(self, arguments, **facts):
        info = self.info(f"sl-mesh {arguments} | sl-info")
        for key, value in facts.items():
            self.assertAlmostEqual(info[key], value, 9, f"{key} of {arguments}")

    def diffuse(self, arguments):
        self.case(model="equations = advection-diffusion; diffusivity = 0.01", time="end = 0.1; steps = 2", initial="c = 1 + sin(x + 2 * y)", boundary_any="")
        history = self.table(f"sl-mesh {arguments} | sl-ops -p 2 | sl-run case.ini | sl-info --history")
        self.close(history["scalar_integral"] / history["scalar_integral"][0], 1, 1e-11)
        self.assertLess(history["scalar_l2"][-1], history["scalar_l2"][0])

    def test_every_format_that_gmsh_writes(self):
        self.write("plate.geo", PLATE)
        for form in ("msh22", "msh22 -bin", "msh40", "msh41", "msh41 -bin"):
            for extra in ("", "-order 3 -save_parametric", "-setnumber Mesh.RecombineAll 1 -order 2", "-part 3"):
                self.sh(f"gmsh plate.geo -2 -format {form} {extra} -o a.msh")
                self.expect("a.msh", area=1.75, boundary_edges=32, boundaries="all the walls")
            self.sh(f"gmsh {SQUARE} -2 -format {form} -o a.msh")
            self.expect("< a.msh", triangles=118, periodic_pairs=14, boundary_edges=0)
        self.diffuse("plate.geo")

    def test_binary_of_either_byte_order_and_version_4_0(self):
        for order in "<>":
            def pack(form, *values):
                return struct.pack(order + form, *values)
            self.write("a.msh", b"$MeshFormat\n4 1 8\n" + pack("i", 1) + b"\n$EndMeshFormat\n$Nodes\n" + pack("QQiiiQ", 1, 4, 1, 2, 0, 4)
                       + b"".join(pack("iddd", tag, x, y, 0) for tag, (x, y) in CORNERS.items())
                       + b"\n$EndNodes\n$Elements\n" + pack("QQiiiQ5i", 1, 1, 1, 2, 3, 1, 1, 1, 2, 3, 4) + b"\n$EndElements\n")
            self.expect("a.msh", triangles=2, area=1)

    def test_untidy_files(self):
        nodes = {900: (1, 1, -3), 7: (0, 0, -3), 5: (9, 9, 4), 31: (1, 0, -3), 2: (0, 1, -3), 40: (3, 0, -3), 41: (4, 0, -3), 42: (3, 1, -3)}
        cells = [(15, 1, 5), (1, 1, 31, 7), (1, 2, 7, 31), (1, 3, 7, 900), (1, 4, 2, 7), (2, 8, 7, 900, 31), (2, 9, 7, 900, 31), (2, 8, 7, 900, 2), (2, 8, 40, 41, 42)]
        text = msh(nodes, cells, ["floor", "lower wall", "inside"], "$NodeData\n$Nodes\n$EndNodeData\n")
        old = text.replace("2.2 0", "2.0 0").replace('1 1 "', '1 "').replace('1 2 "', '2 "').replace('1 3 "', '3 "')
        for variant in (text.encode(), old.encode(), text.encode("utf-16"), ("\ufeff$Comments\nhello\n$EndComments\n" + text).replace("\n", " \r\n").encode()):
            self.write("a.msh", variant)
            self.expect("a.msh", triangles=3, nodes=7, area=1.5, pieces=2, boundary_edges=7, boundaries="floor,lower wall,4")
        self.assertIn("'inside' is nowhere on the boundary", self.attempt("sl-mesh a.msh").stderr)
        self.diffuse("a.msh")

    def test_a_quadrilateral_is_cut_inside(self):
        self.write("a.msh", msh({1: (0, 0), 2: (4, -0.5), 3: (3, 0), 4: (4, 0.5)}, [(3, 1, 2, 1, 4, 3)]))
        self.expect("a.msh", triangles=2, area=1.5)

    def test_periodic_in_every_form(self):
        nearly = {**CORNERS, 3: (1 + 1e-7, 1 - 1e-7)}
        affine = "Affine 1 0 0 1 0 1 0 0 0 0 1 0 0 0 0 1\n"
        for links in (f"1\n1 2 4\n{affine}2\n2 1\n3 4\n", "1\n1 2 4\n2\n2 1\n3 4\n", f"1\n1 2 4\n{affine}0\n"):
            self.write("a.msh", msh(nearly, HALVES + [(1, 2, 2, 3), (1, 4, 4, 1)], ["", "right", "", "left"], f"$Periodic\n{links}$EndPeriodic\n"))
            self.expect("a.msh --refine 3", periodic_pairs=3, boundary_edges=6, area=1)
        self.expect("a.msh --periodic none", periodic_pairs=0)
        self.expect("a.msh --periodic xy", periodic_pairs=2)
        self.expect("a.msh --periodic left:right --periodic y", periodic_pairs=2)
        self.write("a.msh", msh({**CORNERS, 5: (1, 0.5)}, [(2, 1, 1, 2, 5), (2, 1, 1, 5, 4), (2, 1, 5, 3, 4)]))
        self.refused("sl-mesh a.msh --periodic x", "(1, 0) to (1, 0.5)", "no periodic partner")

    def test_periodic_curves_known_by_their_end_points_alone(self):
        nodes = {**CORNERS, 5: (1, 0.3), 6: (0, 0.3)}
        cells = [(2, 9, 1, 2, 5), (2, 9, 1, 5, 6), (2, 9, 6, 5, 3), (2, 9, 6, 3, 4)]
        lines = [(1, 2, 2, 5), (1, 2, 5, 3), (1, 4, 4, 6), (1, 4, 6, 1)]
        for more in ([], lines):
            self.write("a.msh", msh(nodes, cells + more, tail="$Periodic\n3\n0 2 1\n1\n2 1\n0 3 4\n1\n3 4\n1 2 4\n0\n$EndPeriodic\n"))
            self.expect("a.msh", periodic_pairs=2, boundary_edges=2)
            self.write("a.msh", msh(nodes, cells + more, tail="$Periodic\n1\n1 2 4\n0\n$EndPeriodic\n"))
            self.refused("sl-mesh a.msh", "periodic", "--periodic")
        self.write("a.msh", msh(nodes, cells, tail="$Periodic\n5\n0 2 1\n1\n2 1\n0 3 2\n1\n3 2\n0 4 1\n1\n4 1\n1 2 4\n0\n1 3 1\n0\n$EndPeriodic\n"))
        self.expect("a.msh", periodic_pairs=3, boundary_edges=0)

    def test_group_zero_topology_and_binary_data(self):
        self.write("a.geo", SMALL + "Physical Line(0) = {1}; Physical Line(1) = {2}; Physical Surface(1) = {1};\n")
        for form in ("msh22", "msh22 -save_topology", "msh22 -save_topology -bin", "msh40", "msh41 -bin"):
            self.sh(f"gmsh a.geo -2 -format {form} -o a.msh")
            self.expect("a.msh", boundaries="0,1", area=1)
        with open(self.folder / "a.msh", "ab") as file:
            file.write(b'$NodeData\n1\n"a"\n0\n3\n0\n1\n1\n' + struct.pack("<id", 1, 0.3) + b"$EndNodeData\n")
        self.expect("a.msh", boundaries="0,1", area=1)
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 9", boundary_0="c = 2", boundary_any="", exact="c = 2")
        self.sh("sl-mesh a.geo | sl-ops -p 1 | sl-run case.ini | sl-err --max 1e-4")
        self.sh("gmsh a.geo -2 -format msh22 -save_all -o a.msh")
        self.expect("a.msh", boundaries="")

    def test_an_extrusion_of_one_layer_is_named(self):
        for names in ("", 'Physical Volume(1) = {1};'):
            self.write("a.geo", SMALL + "Extrude{0, 0, 0.1} {Surface{1}; Layers{1}; Recombine;}\n" + names + "\n")
            self.sh("gmsh a.geo -3 -o a.msh")
            self.refused("sl-mesh a.msh", "extrusion of one layer")
        self.write("a.geo", SMALL + "Extrude{0, 0, 0.1} {Surface{1}; Layers{1}; Recombine;}\n")
        self.refused("sl-mesh a.geo", "extrusion of one layer")

    def test_refusals_name_cause_and_remedy(self):
        turned = "$Periodic\n1\n1 2 1\n2\n1 1\n4 2\n$EndPeriodic\n"
        for text, *parts in [
            (msh({**CORNERS, 5: (0, 0, 1)}, [(4, 1, 1, 2, 3, 5)]), "volume", "gmsh -2"),
            (msh({**CORNERS, 3: (1, 1, 0.5)}, HALVES), "surface in space"),
            (msh(CORNERS, [(1, 1, 1, 2)]), "no triangles", "Physical Surface"),
            (msh(CORNERS, HALVES, tail=turned), "rotation", "--periodic none"),
            (msh({**CORNERS, 3: (2, 0)}, HALVES), "element 1", "degenerate"),
            (msh({**CORNERS, 5: (2, 0.5)}, HALVES + [(2, 1, 1, 3, 5)]), "element 3", "non-manifold"),
            (msh(CORNERS, [(2, 1, 1, 2, 77)]), "a.msh:16", "node 77"),
            (msh(CORNERS, HALVES).replace("1.0 1.0", "1,0 1,0"), "a.msh:11", "'1,0'"),
            (msh(CORNERS, HALVES).replace("$Nodes\n4", "$Nodes\n1000000000000"), "claims 1000000000000"),
            ('(0 "Fluent")\n(2 2)\n', "Fluent"),
        ]:
            self.write("a.msh", text)
            self.refused("sl-mesh a.msh", "a.msh", *parts)
        self.write("plate.geo", PLATE)
        self.sh("gmsh plate.geo -2 -part 2 -part_split -o part.msh")
        self.refused("sl-mesh part_1.msh", "split partition")
        self.refused("sl-mesh plate.geo --refine 100000", "past the limit")
        self.refused("sl-mesh plate.geo --set sise=1", "no parameter 'sise'")
        self.write("fixed.geo", "h = 1;\n" + PLATE)
        self.refused("sl-mesh fixed.geo --set h=2", "DefineConstant")
        self.write("bad.geo", "Point(1) = {0, 0;\n")
        self.refused("sl-mesh bad.geo", "bad.geo", "line 1")

    def test_a_crack_is_warned_of(self):
        self.write("a.msh", msh({**CORNERS, 5: (0, 0), 6: (1, 1)}, [(2, 1, 1, 2, 3), (2, 1, 5, 6, 4)]))
        self.assertIn("2 coincident nodes", self.attempt("sl-mesh a.msh -o a.h5").stderr)

    @unittest.skipUnless(PUBLISHED.exists(), "other projects' meshes are not part of this one")
    def test_published_meshes(self):
        with open(PUBLISHED / "MANIFEST.tsv", encoding="utf-8") as manifest:
            rows = list(csv.DictReader(manifest, delimiter="\t"))
        for row in rows:
            path = PUBLISHED / row["file"]
            if row["expect"] == "refuse":
                self.refused(f"sl-mesh {path}", row["file"])
                continue
            if row["geometric_order"] != "1":
                self.sh(f"gmsh {path} -0 -format msh22 -v 0 -o a.msh")
                self.close(self.info(f"sl-mesh {path} | sl-info")["area"] / area_by_green(self.folder / "a.msh"), 1, 1e-10)
            info = self.info(f"sl-mesh {path} --straight | sl-info")
            self.assertEqual(info["triangles"], int(row["triangles"]) + 2 * int(row["quads"]), path)
            self.assertEqual(info["boundary_edges"] + 2 * info["periodic_pairs"], int(row["boundary_edges"]), path)
            self.assertEqual(info["periodic_pairs"] > 0, row["periodic"] == "yes", path)
            self.close(info["area"] / float(row["area"]), 1, 1e-10)
            self.diffuse(path)


class Gmsh(ToolTest):
    def triangles(self, script, options=""):
        self.write("a.geo", script + "\n")
        return self.info(f"sl-mesh a.geo {options} | sl-info")["triangles"]

    def test_a_periodic_curve_that_is_dropped_is_an_error(self):
        self.write("a.geo", SMALL + "Periodic Curve{2} = {4} Translate{1.00001, 0, 0};\n")
        self.refused("sl-mesh a.geo", "a.geo", "curve 4", "Translate")
        self.assertEqual(self.info("sl-mesh a.geo --periodic x | sl-info")["periodic_pairs"], 4)

    def test_warnings_are_passed_on_but_not_noise(self):
        self.assertEqual(self.attempt(f"sl-mesh {SQUARE} -o a.h5").stderr, "")
        self.write("a.geo", SMALL + 'For i In {1:3}\nWarning("mind the gap");\nEndFor\n')
        self.assertEqual(self.attempt("sl-mesh a.geo -o a.h5").stderr, "sl-mesh: a.geo: warning: Gmsh says: mind the gap\n")

    def test_saved_options_do_not_count_and_an_opt_file_is_noticed(self):
        plain, finer = self.triangles(SMALL), "Mesh.MeshSizeFactor = 0.25;\n"
        self.environment.update(HOME=str(self.folder), GMSH_HOME=str(self.folder))
        for name in (".gmsh-options", ".gmshrc"):
            self.write(name, finer)
            self.assertEqual(self.triangles(SMALL), plain)
        self.write("a.geo.opt", finer)
        for ending in ("", "Exit;"):
            self.assertGreater(self.triangles(SMALL + ending), 8 * plain)
            self.assertIn("a.geo.opt", self.attempt("sl-mesh a.geo -o a.h5").stderr)

    def test_a_script_may_mesh_itself_choose_a_format_and_exit(self):
        plain = self.triangles(SMALL)
        self.write("part.geo", SMALL)
        for ending, factor in (("Exit;", 1), ("Mesh.Format = 16;", 1), ("Mesh.MshFileVersion = 1;", 1), ("Mesh 1;", 1), ("Mesh 2; Plugin(NewView).Run;", 1),
                               ('Mesh 2; RefineMesh; Save "own.msh"; Exit; RefineMesh;', 4)):
            self.assertEqual(self.triangles('Include "part.geo"; // Exit;\n' + ending), factor * plain, ending)
        self.assertEqual(self.sh("ls -A"), "a.geo\nown.msh\npart.geo\n")

    def test_the_last_line_counts_without_a_line_break(self):
        self.write("a.geo", SMALL + 'Physical Surface(1) = {1}; Physical Curve("a") = {1}; Physical Curve("b") = {2};')
        self.assertEqual(self.info("sl-mesh a.geo | sl-info")["boundaries"], "a,b")

    def test_a_parameter_is_set_or_refused(self):
        sized = SMALL.replace("0.3", "size")
        self.write("sizes.geo", "DefineConstant[size = 0.3];\n")
        fine = self.triangles(SMALL.replace("0.3", "0.1"))
        for start in ('DefineConstant[n = 1, size = {0.3, Name "size"}];', "If (!Exists(size))\nsize = 0.3;\nEndIf", 'Include "sizes.geo";', "", "DefineConstant[size = 1]; size = 1 * size;"):
            self.assertEqual(self.triangles(f"{start}\n{sized}", "--set size=0.1"), fine, start)
        for script, part in (("DefineConstant[n = 1]; size = 0.3;\n" + sized, "assigns 'size'"), ('Include "sizes.geo"; size = 0.3;\n' + sized, "assigns 'size'"),
                             ('// the size\n/* size */ Printf("size");\n' + SMALL, "no parameter 'size'")):
            self.write("a.geo", script)
            self.refused("sl-mesh a.geo --set size=0.1", "a.geo", part)
