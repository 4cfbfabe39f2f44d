"""Figures, sl-adapt and sl-converge."""
import math
import re

import numpy
from support import BOX, SQUARE, ToolTest

LAYER = dict(model="equations = advection-diffusion; diffusivity = 1", constants="k = 30", time="end = 1; steady = 1e-3", source="c = -k^2 * c",
             boundary_hot="c = 1", boundary_any="", probe_wall="boundary = hot")
FLUX = 30 * math.tanh(30)
BARE = "$CASES/heated-cavity/bare.geo"
RICH = """SetFactory("OpenCASCADE"); DefineConstant[L = 1]; Rectangle(1) = {0, 0, 0, 2 * L, L}; Disk(2) = {0.6 * L, 0.5 * L, 0, 0.2 * L};
    BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;} Rectangle(5) = {3 * L, 0, 0, L, L};
    Point(50) = {1.3 * L, 0.3 * L, 0}; Point(51) = {1.5 * L, 0.7 * L, 0}; Line(50) = {50, 51}; Curve{50} In Surface{1}; e = 1e-3 * L; Mesh.MeshSizeMax = 0.15 * L;
    Physical Curve("left") = Curve In BoundingBox{-e, -e, -e, e, L + e, e}; Physical Curve("right") = Curve In BoundingBox{2 * L - e, -e, -e, 2 * L + e, L + e, e};
    Physical Curve("post") = Curve In BoundingBox{e, e, -e, L, L - e, e}; Physical Curve("plate") = {50};
    Physical Curve("floor") = Curve In BoundingBox{-e, -e, -e, 5 * L, e, e}; Physical Curve("solid") = {50, Curve In BoundingBox{e, e, -e, L, L - e, e}}; Physical Surface(1) = {1, 5};"""


class Figures(ToolTest):
    def setUp(self):
        super().setUp()
        self.sh(f"sl-mesh {BOX} | sl-ops -p 4 -o ops.h5")

    def figures(self, command):
        found = self.table(command)
        return dict(zip(found["figure"], found["value"]))

    def test_of_the_history_a_wall_and_a_line(self):
        self.case(model="equations = advection-diffusion", constants="w = 2; half = 0.5", time="end = 10; accuracy = 1e-5", initial="c = (x - 0.3)^2", source="c = w * cos(w * t)", boundary_any="",
                  probe_mid="point = 0.3, 0.5", figure_end="value = mid_c", figure_swing="value = half * (peak(mid_c) - trough(mid_c))", figure_period="value = 1 / frequency(mid_c)",
                  figure_late="value = argmax(mid_c); where = t > 2 * half && t < 5", figure_top="value = max(max(mid_c, 2))", figure_least="line = 0, half, 1, half; value = argmin(c, x)",
                  figure_length="wall = hot; value = integral(1, s)")
        said = self.sh("sl-run case.ini ops.h5 2>&1 > a.h5")
        found = self.figures("sl-info a.h5 --figures")
        self.close([found[name] for name in ("end", "swing", "period", "late", "top", "least")], [math.sin(20), 1, math.pi, 1.25 * math.pi, 2, 0.3], 1e-3)
        self.close(found["length"], 1, 0.03)
        self.close(float(re.search(r"swing = (\S+)", said)[1]), found["swing"], 1e-7)
        self.assertIn("swing = ", self.sh("sl-run case.ini ops.h5 -o b.h5 2>&1"))

    def test_a_bad_one_is_refused_before_the_run(self):
        for keys, *parts in (("value = peak(wall_flux)", "case.ini:", "wall_flux"), ("value = t; where = s > 1", "case.ini:", "'s'"), ("where = t > 1", "needs a value"),
                             ("wall = warm; value = max(s)", "case.ini:", "warm"), ("line = 0, 1; value = max(c)", "X0, Y0"), ("wall = hot; line = 0, 0, 1, 1; value = 1", "not both"),
                             ("value = t; error = 0", "positive"), ("value = peak(t", "case.ini:")):
            self.case(**{**LAYER, "time": "end = 1e9; dt = 1e1"}, figure_f=keys)
            self.refused("sl-run case.ini ops.h5", *parts)

    def test_one_that_a_run_lacks_costs_nothing_and_may_be_mended_on_resuming(self):
        self.case(**{**LAYER, "time": "end = 1; steps = 4"}, figure_f="value = max(t); where = t > 5")
        self.assertIn("'where' leaves no row", self.sh("sl-run case.ini ops.h5 -o a.h5 2>&1"))
        self.assertTrue(math.isnan(self.figures("sl-info a.h5 --figures")["f"]))
        self.sh("sl-run case.ini ops.h5 -o a.h5 --resume --set time.end=2 --set 'figure f.where=t < 3'")
        self.assertEqual(self.figures("sl-info a.h5 --figures"), {"f": 2})

    def test_a_probe_records_the_torque(self):
        self.sh("sl-mesh $CASES/couette/*.geo | sl-ops -p 3 | sl-run $CASES/couette/case.ini --set 'probe in.boundary=inner' --set time.end=0.5 -o a.h5")
        self.close(self.table("sl-info a.h5 --history")["in_torque"][-1], self.table("sl-probe a.h5 --boundary inner")["torque"], 1e-9)
        self.assertLess(self.table("sl-info a.h5 --history")["in_torque"][-1], -1)


class Stored(ToolTest):
    def test_the_document_of_format_3_opens_and_resumes(self):
        self.sh("cp $ROOT/tests/data/format-3.h5 a.h5; sl-info a.h5 --case > case.ini; sl-plot a.h5 -o a.png; sl-export a.h5 -o a.pvd")
        self.assertEqual(self.info("sl-info a.h5")["format_version"], 3)
        self.close(self.table("sl-info a.h5 --figures")["value"], self.table("sl-probe a.h5 --boundary inner")["torque"], 1e-9)
        later = "--set time.end=2 --set time.dt_max=0.02"  # on so coarse a mesh the error moves with the step
        self.sh(f"sl-run case.ini a.h5 {later} -o fresh.h5; sl-run case.ini fresh.h5 {later} -o a.h5 --resume")
        self.sh("sl-err a.h5 --against fresh.h5 --field velocity --max 2e-3")


class Adapting(ToolTest):
    def lengths(self, name):
        """Of the named boundaries, as the integrals of a flux of 1."""
        self.case("w.ini", model="equations = advection-diffusion; diffusivity = 1", time="end = 1; steps = 1", boundary_any="c_flux = 1")
        names = self.info(f"sl-info {name}")["boundaries"].split(",")
        return self.table(f"sl-ops -p 2 {name} | sl-run -q w.ini | sl-probe " + " ".join(f"--boundary {n}" for n in names if n not in ("left", "right")))["scalar_flux"]

    def test_the_domain_is_kept_through_refining_and_coarsening_in_any_unit(self):
        self.write("a.geo", RICH)
        counts = []
        for unit in (1, 1e-3):
            self.sh(f"sl-mesh a.geo --set L={unit} --wall plate --periodic left:right -o 0.h5")
            first, lengths = self.info("sl-info 0.h5"), self.lengths("0.h5")
            for i, (centre, wish) in enumerate(((0, "--error 1e-4"), (0.6, "--triangles 1500"), (1.4, "--error 0.1"), (3.5, "--error 0.1"), (3.5, "--error 0.1"))):
                self.case(model="equations = advection-diffusion", constants=f"L = {unit}", time="end = 1; steps = 1", boundary_any="",
                          initial=f"c = exp(-((x / L - {centre})^2 + (y / L - 0.6)^2) / 0.02)")
                self.sh(f"sl-ops -p 3 {i}.h5 | sl-run case.ini | sl-adapt {wish} -o {i + 1}.h5")
                now = self.info(f"sl-info {i + 1}.h5")
                self.close(now["area"] / unit**2, 3 - 0.04 * math.pi, 1e-9)
                self.close(self.lengths(f"{i + 1}.h5") / lengths, 1, 1e-6)
                self.assertEqual((now["pieces"], now["boundaries"]), (2, first["boundaries"]))
                self.assertGreater(now["min_angle"], 15)
                counts.append((now["triangles"], now["periodic_pairs"]))
            self.close(counts[-4][0], 1500, 150)
            self.assertGreater(counts[-5][1], 2 * first["periodic_pairs"])
            self.assertTrue(0 < counts[-1][1] < first["periodic_pairs"] and counts[-1][0] < first["triangles"] / 2, counts)

    def test_it_beats_a_uniform_mesh_of_as_many_triangles(self):
        self.case(model="equations = advection-diffusion", time="end = 1; steps = 1", constants="f = tanh(60 * (x - y / 2 - 0.2))", initial="c = f", exact="c = f", boundary_any="")
        self.sh(f"sl-mesh {BARE} | sl-ops -p 4 | sl-run case.ini | sl-adapt --triangles 650 | sl-ops -p 4 | sl-run case.ini -o a.h5")
        self.sh(f"sl-mesh {BARE} --refine 2 | sl-ops -p 4 | sl-run case.ini -o b.h5")
        self.assertLess(8 * self.table("sl-err a.h5")["l2"][0], self.table("sl-err b.h5")["l2"][0])

    def test_it_serves_the_whole_path_of_a_spot_in_a_periodic_box(self):
        self.case(model="equations = advection-diffusion", time="end = 6", velocity="u = 1", initial="c = exp(-4 * ((x - pi)^2 + (y - pi)^2))", output="every = 0.25")
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 3 | sl-run case.ini | sl-adapt --error 3e-3 | sl-ops -p 3 | sl-run case.ini -o a.h5")
        self.assertLess(self.table("sl-info a.h5 --history")["space_error"].max(), 2e-3)
        self.assertIn("only the run's 2 snapshot(s)", self.sh("sl-run -q case.ini a.h5 --set output.every= | sl-adapt 2>&1 > b.h5"))

    def test_a_singular_corner_does_not_take_all(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 9; steady = 1e-3", boundary_hot="c = 1", boundary_any="c = 0")
        self.sh(f"sl-mesh {BARE} -o m.h5" + "; sl-ops -p 3 m.h5 | sl-run case.ini | sl-adapt --error 1e-3 -o m.h5" * 5)
        info = self.info("sl-info m.h5")
        self.assertTrue(1e-3 < info["min_edge"] < 1e-2 and info["max_edge"] > 0.15 and info["triangles"] < 400, info)

    def test_a_run_that_failed_will_do_and_a_mesh_will_not(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1e-3", time="end = 2", initial="c = exp(-50 * x^2 - y^2)", source="c = c^2", boundary_any="")
        self.refused(f"sl-mesh {BARE} | sl-ops -p 2 | sl-run -q case.ini -o a.h5", "the last good state")
        self.assertLess(self.info("sl-adapt a.h5 | sl-info")["min_edge"], self.info("sl-info a.h5")["min_edge"] / 2)
        self.refused(f"sl-mesh {BARE} | sl-adapt", "no run")
        self.refused(f"sl-mesh {BARE} | sl-ops -p 0 | sl-run -q case.ini --set time.end=0.1 | sl-adapt", "degree 0")
        self.refused("sl-adapt a.h5 --error 0", "between 0 and 1", status=2)


class Converging(ToolTest):
    def holds(self, found, exact, goal):
        self.assertLessEqual(abs(found["value"][0] - exact), found["error"][0])
        self.assertLessEqual(found["error"][0], goal * abs(found["value"][0]))

    def test_the_flux_into_a_thin_layer_to_any_error(self):
        self.case(**LAYER, figure_flux="value = -wall_scalar_flux")
        for goal in (1e-2, 1e-5):
            found = self.table(f"sl-converge case.ini {BARE} --error {goal} -o best.h5 --ladder ladder.tsv")
            self.holds(found, FLUX, goal)
        self.close(self.table("sl-info best.h5 --figures")["value"], found["value"], 0)
        ladder = self.table("cat ladder.tsv")
        self.assertTrue((numpy.diff(ladder["accuracy"]) < 0).all() and ladder["degree"][-1] > ladder["degree"][0])
        self.sh("sl-plot ladder.tsv --x seconds --y change --by figure --log xy -o a.png")
        self.assertEqual(sorted(path.name for path in self.folder.iterdir()), ["a.png", "best.h5", "case.ini", "ladder.tsv"])

    def test_an_unsteady_peak_from_a_document_whatever_step_the_case_fixes(self):
        self.case(model="equations = advection-diffusion; diffusivity = 0.1", time="end = 3; dt = 0.5", initial="c = 0", source="c = exp(-t) * cos(pi * x)", boundary_any="",
                  probe_at="point = 0, 0.5", figure_top="value = peak(at_c)")
        rate = 0.1 * math.pi**2
        when = math.log(rate) / (rate - 1)
        self.holds(self.table(f"sl-mesh {BOX} -o m.h5; sl-converge case.ini m.h5 --error 1e-5"), math.exp(-when) / rate, 1e-5)

    def test_without_figures_the_fields(self):
        self.case(**LAYER, exact="c = cosh(k * (1 - x)) / cosh(k)")
        found = self.table(f"sl-converge case.ini {BOX} --set constants.k=10 --error 1e-4 -o best.h5")
        self.assertEqual(list(found["figure"]), ["c"])
        self.assertTrue(self.table("sl-err best.h5")["l2"][0] <= found["error"][0] <= 1e-4 * found["value"][0])

    def test_a_figure_without_a_limit_is_given_with_status_1(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1", time="end = 9; steady = 1e-3", boundary_hot="c = 1", boundary_any="c = 0",
                  probe_wall="boundary = hot", probe_at="point = 0.5, 0.5", figure_flux="value = wall_scalar_flux", figure_middle="value = at_c")
        done = self.attempt(f"sl-converge case.ini {BARE} --error 1e-2 -q -o best.h5")
        self.assertEqual(done.returncode, 1)
        self.assertIn("flux does not converge", done.stderr)
        self.close(float(re.search(r"middle\t(\S+)", done.stdout)[1]), 0.25, 1e-4)
        self.assertEqual(self.info("sl-info best.h5")["finished"], "yes")

    def test_it_goes_on_after_its_time_or_a_kill_and_through_a_launcher(self):
        self.case(**LAYER, figure_flux="value = -wall_scalar_flux")
        command = f"sl-converge case.ini {BARE} --error 1e-5 -o best.h5"
        whole = self.sh(command)
        self.write("count", '#!/bin/sh\necho "$1" >> runs\n[ "$(wc -l < runs)" = 3 ] && kill -KILL $PPID $$\nshift\nexec "$@"\n')
        (self.folder / "count").chmod(0o755)
        self.assertIn("the time is up in rung 0", self.attempt(f"{command} --seconds 1e-3").stderr)
        command += " --launch './count $(date)'"
        self.assertNotEqual(self.attempt(command).returncode, 0)
        self.assertEqual(self.sh(f"{command} --ladder ladder.tsv"), whole)
        self.assertEqual((self.folder / "runs").read_text(), "$(date)\n" * (len(self.table("cat ladder.tsv")["rung"]) + 1))

    def test_its_folder_outlasts_a_bad_call_and_serves_no_other_geometry_or_second_call(self):
        self.case(**LAYER, figure_flux="value = wall_scalar_flux")
        self.write("a.geo", 'Include "b.geo"; Mesh.MeshSizeMax = 0.3;')
        self.sh(f"cp {BARE} b.geo")
        self.write("twice", '[ -e once ] && exit 1; touch once; sl-converge case.ini a.geo 2> second; exec "$@"')
        self.assertIn("it was killed", self.attempt("sl-converge case.ini a.geo --launch 'sh twice'").stderr)
        self.assertIn("another run", (self.folder / "second").read_text())
        self.sh("sed -i 's/0, 1, 1}/0, 2, 1}/' b.geo")
        self.refused("sl-converge -q case.ini a.geo", "a.geo has changed")
        self.assertEqual(len(list(self.folder.glob("*.ladder/0.h5"))), 1)

    def test_a_figure_without_a_value_ends_it_early(self):
        self.case(model="equations = advection-diffusion", time="end = 1", initial="c = 1", boundary_any="", figure_f="value = max(t); where = t > 5")
        done = self.attempt(f"sl-converge case.ini {BOX} --set size=0.8")
        self.assertTrue(done.returncode == 1 and "f has no value" in done.stderr and "rung 5" not in done.stderr, done.stderr)

    def test_bad_input_is_told_once_and_leaves_nothing(self):
        self.case(**LAYER, figure_flux="value = wall_flux")
        self.refused(f"sl-converge case.ini {BARE} -o a.h5", "case.ini:", "wall_flux")
        self.refused(f"sl-converge case.ini {BARE} --set n=2", "no parameter 'n'")
        self.refused(f"sl-converge case.ini {BARE} --ladder ./case.ini", "would overwrite", status=2)
        self.refused(f"sl-converge case.ini {BARE} -o a.h5 --ladder a.h5", "would overwrite", status=2)
        self.refused("sl-converge case.ini none.geo", "none.geo")
        self.refused("sl-converge case.ini", "a case and a geometry", status=2)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["case.ini"])
