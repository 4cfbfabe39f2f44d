"""Text in, and tables, pictures and ParaView files out."""
import re
import shlex
import xml.etree.ElementTree as xml

import numpy
from support import BOX, SQUARE, VORTEX, ToolTest, msh
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkIOImage import vtkPNGReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

NASTY = "-a `touch hit` $(touch hit) \"q\" 'r' x_1^2 <b>&amp; \\n @m #1;2"
SHORT = f"{VORTEX} --set time.end=0.25"


class Input(ToolTest):
    def test_case_files_as_people_save_them(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 1 -o ops.h5")
        text = "; été\n[model]\nequations = navier-stokes\nviscosity = 0.001\n[time]\nend = 0.2\ndt = 0.1\nscheme = r1\n[initial]\nu = sin(y)^2\n"
        self.write("case.ini", text)
        command = "sl-run case.ini ops.h5 | sl-info --history"
        expected = self.sh(command)
        loud = text.upper().replace("(Y)", "(y)").replace("\n", "  # note\n\t").replace(" = ", "\t=\t")
        for variant in (text.encode("utf-8-sig"), text.encode("utf-16"), text.encode("latin-1"), text.replace("\n", "\r\n"), loud,
                        text.replace("0.001", "1d-3").replace("^", " \\\n  ** ")):
            self.write("case.ini", variant)
            self.assertEqual(self.sh(f"export LC_ALL=de_DE.UTF-8; {command}"), expected)
        for old, new, *parts in [("0.001", "0,001", ":4:", "decimal point"), ("0.001", "-1", ":4:", "negative"), ("0.1", "-0.1", ":7:", "positive"),
                                 ("scheme = r1", "DT = 1", ":8:", "repeated"), ("scheme = r1", "cfl = 1", ":8:", "only one"), ("r1", "r3", ":8:", "r1-appendix"),
                                 ("[time]", "[tmie]", ":5:", "'time'"), ("u = ", "theta = ", ":10:", "not used"), ("0.2", "x", ":6:", "constant")]:
            self.write("case.ini", text.replace(old, new))
            self.refused("sl-run case.ini ops.h5", "case.ini", *parts)
        self.write("case.ini", text.replace("viscosity", "friction"))
        self.assertNotIn("diffusivity", self.refused("sl-run case.ini ops.h5", "unknown key 'friction'", "viscosity"))

    def test_point_lists_as_people_save_them(self):
        self.case(model="equations = advection-diffusion", time="end = 1; steps = 1", initial="c = x * y^2", boundary_any="")
        self.sh(f"sl-mesh {BOX} | sl-ops -p 3 | sl-run case.ini -o a.h5")
        for text in ("0.5 0.25\n1 1", "x,y\r\n0.5,0.25\r\n1,1\r\n", "# é\n 5d-1\t.25 # one\n\n1 1\n".encode("latin-1"), "Y;X\n0.25;0.5\n1;1".encode("utf-16"),
                     "Two points\nx y\nm m\n0.5 0.25\n1 1", "My probes, today\n0.5;0.25\n1;1", "x;y\n[m];[m]\n0,5;0,25\n1;1"):
            self.write("points", text)
            self.close(self.table("sl-probe a.h5 --points points")["c"], [1 / 32, 1], 1e-12)
        for text, part in (("0,5 0,25\n", "decimal point"), ("0,5,0,25\n", "decimal comma"), ("0.5\n", "expected 2"), ("2 2\n", "outside"),
                           ("#DIV/0!\t0.5\n1\t1\n", "column")):
            self.write("points", text)
            self.refused("sl-probe a.h5 --points points", "points:1" if text[0] != "#" else "points", part)
        self.write("points", "\tx\ty\n0\t1\t1\n1\t#N/A\t1\n")
        self.refused("sl-probe a.h5 --points points", "points:3", "#N/A")
        self.write("points", "x y\n1 1\n#N/A 1\n")
        self.refused("sl-probe a.h5 --points points", "points:3", "#N/A")
        self.assertTrue(numpy.isnan(self.table("sl-probe a.h5 --line 0,1,2,1 -n 3")["c"][2]))
        self.close(self.table("sl-probe a.h5 --integral 'm = x * c'")["m"], 1 / 9, 1e-13)
        self.refused("sl-probe a.h5 --line 0,0,1,1 --time 0.4", "no snapshot at t = 0.4")


class Output(ToolTest):
    def test_an_axis_has_the_digits_that_it_needs_and_no_more(self):
        self.write("a.tsv", "t\ta\n0.00003\t300.00001\n4\t300.00002\n8\t300.00004\n")
        self.sh("sl-plot a.tsv --x t --y a -o a.svg")
        self.assertLessEqual({"1", "8", "300.00002"}, {text.strip() for text in xml.parse(self.folder / "a.svg").getroot().itertext()})

    def test_vtk_interpolates_what_sl_probe_evaluates(self):
        for degree, option in [(1, ""), (2, ""), (3, ""), (4, ""), (5, ""), (8, ""), (1, "--subdivide 3")]:
            self.sh(f"rm -rf made moved; mkdir made; sl-mesh {SQUARE} --set size=2 | sl-ops -p {degree} | sl-run {SHORT} --set output.every=0.125 -o a.h5")
            self.sh(f"sl-export a.h5 {option} -o 'made/a & b.pvd'; mv made moved")
            steps = xml.parse(self.folder / "moved/a & b.pvd").findall(".//DataSet")
            self.assertEqual([step.get("timestep") for step in steps], ["0", "0.125", "0.25"])
            for step in steps:
                reader = vtkXMLUnstructuredGridReader()
                reader.SetFileName(str(self.folder / "moved" / step.get("file")))
                reader.Update()
                grid, points, values = reader.GetOutput(), [], []
                for index in range(grid.GetNumberOfCells()):
                    cell = grid.GetCell(index)
                    point, weights = [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
                    cell.EvaluateLocation(reference(0), [0.21, 0.47, 0], point, weights)
                    data = [grid.GetPointData().GetArray("velocity").GetTuple(n) + grid.GetPointData().GetArray("p").GetTuple(n) for n in map(cell.GetPointId, range(len(weights)))]
                    points.append(point[:2])
                    values.append(numpy.dot(weights, data))
                numpy.savetxt(self.folder / "points", points)
                found = self.table(f"sl-probe a.h5 --points points --time {step.get('timestep')}")
                self.close(values, numpy.column_stack([found["u"], found["v"], 0 * found["u"], found["p"]]), 1e-9)
                if degree == 8 and step.get("timestep") == "0":
                    x, y, _ = grid.GetPoint(20)
                    self.close(grid.GetPointData().GetArray("vorticity").GetValue(20), 2 * numpy.sin(x) * numpy.sin(y), 1e-4)

    def test_a_picture_shows_the_polynomial_with_its_hole_and_aspect(self):
        nodes = {1: (0, 0), 2: (2, 0), 3: (2, 1), 4: (0, 1), 5: (1, 0.5)}
        self.write("a.msh", msh(nodes, [(2, 1, 1, 2, 5), (2, 1, 2, 3, 5), (2, 1, 4, 1, 5)]))
        self.case(model="equations = advection-diffusion", time="end = 1; steps = 1", initial="c = x^2", boundary_any="")
        self.sh("sl-mesh a.msh | sl-ops -p 2 | sl-run case.ini | sl-plot --range 0,4 -o a.png --script; gnuplot a.gp | cmp - a.png")
        reader = vtkPNGReader()
        reader.SetFileName(str(self.folder / "a.png"))
        reader.Update()
        image = reader.GetOutput()
        left, bottom, unit = 96, 72, 570  # pixels

        def colour(x, y):
            return [image.GetScalarComponentAsDouble(int(left + unit * x), int(bottom + unit * y), 0, c) for c in range(3)]
        self.close(colour(1, 0.2), [0x3B, 0x52, 0x8B], 4)
        self.close(colour(3**0.5, 0.8), [0x5E, 0xC9, 0x62], 4)
        self.close(colour(1, 0.8), 255, 0)

    def test_every_kind_of_picture(self):
        self.sh(f"for n in 1 2; do sl-mesh {SQUARE} --set size=2 --refine $n | sl-ops -p 2 | sl-run {SHORT} -o $n.h5; done")
        for command, label in [("sl-err 1.h5 2.h5 | sl-plot", "slope"), ("sl-plot 1.h5 --history", "kinetic_energy"), ("sl-info 1.h5 --history | sl-plot", "divergence"),
                               ("sl-probe 1.h5 --line 1,0,1,6 --exact | sl-plot", "u_exact"), (f"sl-mesh {SQUARE} | sl-plot --dual", "118 triangles"),
                               ("sl-plot 1.h5 2.h5 --field vorticity --time all --arrows --contours=3", "2, t = 0.25")]:
            self.sh(f"{command} -o a.svg")
            self.assertIn(label, "".join(xml.parse(self.folder / "a.svg").getroot().itertext()))
        self.assertEqual(self.sh("sl-plot 1.h5 -o a.pdf; head -c 4 a.pdf"), "%PDF")
        self.refused("sl-plot 1.h5 --field vortcity -o b.png", "did you mean 'vorticity'")

    def test_no_repeated_option_is_dropped(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 2 | sl-run {SHORT} -o a.h5")
        found = self.table("sl-probe a.h5 --point 1,2 --point 3,4 --line 0,0,1,1 -n 2 --time first --time last")
        self.assertEqual(list(zip(found["t"], found["x"])), [(t, x) for t in (0, 0.25) for x in (1, 3, 0, 1)])
        self.assertEqual(list(self.table("sl-err a.h5 --field p --field velocity")["field"]), ["velocity", "p"])
        for command in ("sl-ops a.h5 -p 2 -p 3", "sl-info a.h5 -o b -o c", "sl-err a.h5 --max 1e-9 --max 1", "sl-plot a.h5 --title a --title b -o a.png"):
            self.refused(command, "given twice", status=2)

    def test_pictures_leave_out_what_says_nothing(self):
        def script(options):
            self.sh(f"sl-plot a.h5 {options} -o a.svg --script")
            return (self.folder / "a.gp").read_text()

        self.case(model="equations = navier-stokes; gravity = 0, -1", time="end = 1; steps = 2", exact="u = 0; p = 100 - y + 0.01 * x", boundary_any="flow = slip")
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 | sl-run case.ini -o a.h5")
        self.close(self.table("sl-err a.h5")["l2"], [0, 0.01 / 12**0.5], 1e-9)
        self.close([float(end) for end in re.search(r"cbrange \[(.*):(.*)\]", script("--field p_error")).groups()], [-0.005, 0.005], 1e-4)
        self.assertNotIn("diffusion_iterations", script("--history"))
        self.assertGreater(float(re.search(r"terminal svg size \d+, (\d+)", script("--window 0,0,1,0.01"))[1]), 200)

    def test_text_stays_text(self):
        name = shlex.quote(NASTY)
        self.sh(f"cp {SQUARE} ./{name}.geo; sl-mesh --set size=3 -- {name}.geo | sl-ops -p 1 | sl-run {SHORT} -o {name}.h5")
        self.sh(f"sl-export -o {name}.pvd -- {name}.h5")
        self.assertTrue((self.folder / xml.parse(self.folder / f"{NASTY}.pvd").find(".//DataSet").get("file")).exists())
        self.write("t.tsv", f"x\t{NASTY}\n0\t1\n1\t2\n")
        for command, count in ((f"sl-plot -o {name}.svg --script --title {name} -- {name}.h5", 1), (f"sl-plot t.tsv --title {name} -o {name}.svg", 3)):
            self.sh(command)
            self.assertEqual("".join(xml.parse(self.folder / f"{NASTY}.svg").getroot().itertext()).count(NASTY) >= count, True, command)
        self.assertEqual(xml.fromstring(self.sh("sl-table t.tsv --format html")).findall(".//th")[1].text, NASTY)
        self.assertIn(r"\$(touch hit)", self.sh("sl-table t.tsv --format latex"))
        self.assertIn(r"x\_1\textasciicircum{}2", self.sh("sl-table t.tsv --format latex"))
        self.assertFalse((self.folder / "hit").exists())

    def test_tables_are_joined_reduced_and_checked(self):
        self.write("a.tsv", "t\tk\ty\n" + "".join(f"{t / 100}\t{t % 2}\t{numpy.sin(2 * numpy.pi * 3 * t / 100)}\n" for t in range(200)))
        self.write("b.csv", "k,name\n1.0,odd\n0,even\n")
        found = self.table("sl-table a.tsv --join b.csv --by name --reduce 'f = frequency(y)' --reduce 'n = sum(1)' --add 'g = 2 * f' --check 'n == 100'")
        self.assertEqual(list(found["name"]), ["even", "odd"])
        self.close(found["g"], 6, 1e-3)
        self.close(self.table("sl-table a.tsv --where k=1 --where 't < 0.1' --reduce 'a = median(t)' --reduce 'b = last(t)' --melt")["value"], [0.05, 0.09], 1e-15)
        self.refused("sl-table a.tsv --check 'sqrt(y) >= 0' -o out", "fail the check")
        self.refused("sl-table a.tsv --where 't > 9' --check 1", "no row")
