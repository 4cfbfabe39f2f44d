"""The numbers and pictures that are taken from a result."""
import math

import numpy

from support import BOX, ToolTest


class Results(ToolTest):
    def poiseuille(self):
        flow = "u = 6 * y * (1 - y); v = 0"
        self.case(model="equations = navier-stokes; viscosity = 0.5", time="end = 0.2; dt = 0.1", output="every = 0.1", initial=flow, source="u = 6", boundary_any="flow = no-slip",
                  probe_enstrophy="integral = vorticity^2 / 2")
        self.sh(f"sl-mesh {BOX} --periodic x | sl-ops -p 3 | sl-run case.ini -o a.h5")

    def test_formulas_on_a_grid_with_the_stream_function_of_a_periodic_channel(self):
        self.poiseuille()
        grid = self.table("sl-probe a.h5 --grid 3,5 --value stream --value 'slope = u_y' --value 'm = max(speed, 1)'")
        y = grid["y"]
        self.close([grid["x"][:4], y[:4]], [[0, 0.5, 1, 0], [0, 0, 0, 0.25]], 1e-12)
        self.close([grid["stream"], grid["slope"], grid["m"]], [3 * y**2 - 2 * y**3, 6 - 12 * y, numpy.maximum(6 * y * (1 - y), 1)], 1e-6)
        self.close(self.table("sl-info a.h5 --history")["enstrophy"], 6, 1e-6)
        self.refused("sl-probe a.h5 --boundary insulated --value u", "--value goes with points", status=2)
        self.refused("sl-run case.ini a.h5 --set 'probe dt.integral=u'", "column 'dt' already")

    def test_the_shear_is_along_the_wall_with_the_fluid_on_the_left(self):
        self.poiseuille()
        wall = self.table("sl-probe a.h5 --wall insulated")
        self.close(wall["shear"], numpy.where(wall["y"] < 0.5, 3, -3), 1e-6)
        self.close(self.table("sl-probe a.h5 --boundary insulated --centre 7,2")["torque"], 3 * 2 + 3 * 1, 1e-6)

    def test_a_curved_wall_in_order(self):
        self.sh("sl-mesh $CASES/couette/domain.geo | sl-ops -p 5 | sl-run $CASES/couette/case.ini --set time.accuracy=1e-3 -o a.h5 "
                "--set 'scalar a.diffusivity=1' --set 'boundary inner.a=1' --set 'boundary outer.a=0'")
        wall = self.table("sl-probe a.h5 --wall inner")
        self.close([wall["x"], wall["y"]], [-numpy.cos(wall["s"]), numpy.sin(wall["s"])], 1e-8)
        self.close(wall["shear"], 0.8 / 3, 1e-3)
        self.close(wall["a_flux"], -1 / math.log(2), 1e-3)

    def test_means_and_fluctuations(self):
        self.case(model="equations = advection-diffusion", time="end = 0.5 + 2 * pi; dt = 0.03", initial="c = 300", source="c = x * cos(t)", average="start = 0.5", boundary_any="")
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 | sl-run case.ini -o a.h5; sl-export a.h5 -o a.pvd; sl-plot a.h5 --field c_rms -o a.png")
        point = self.table("sl-probe a.h5 --point 0.6,0.3")
        self.close([point["c_mean"][0], point["c_rms"][0]], [300, 0.6 / math.sqrt(2)], 1e-4)
        self.assertIn(b'Name="c_rms"', (self.folder / "a.vtus/000001.vtu").read_bytes())

    def test_pictures_of_formulas_and_films(self):
        self.poiseuille()
        self.sh("sl-plot a.h5 --field 'max(u, 1) + 2',stream --streamlines=2 -o a.png --script")
        script = (self.folder / "a.gp").read_text()
        self.assertIn("set cbrange [3:3.49", script)
        heights = {round(float(line.split()[1]), 3) for line in script.split("$layer2 << END\n")[1].split("END")[0].splitlines()[1:]}
        self.assertEqual(heights, {0.326, 0.674})  # where a quarter of the flow passes below, and above
        for name in ("a.gif", "a.mp4"):
            self.sh(f"sl-plot a.h5 --field u,p --time all -o {name}")
            self.assertEqual(self.sh(f"ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0 {name}"), "3\n")
        self.refused("sl-plot a.h5 --field 'u + w' -o a.png", "unknown name 'w'")
        self.refused("sl-plot a.h5 --history -o a.gif", "not of a table", status=2)


class Reductions(ToolTest):
    def reduce(self, places, values, *calls):
        self.write("a.tsv", "t\tx\tf\n" + "".join(f"{t}\t{10 - t}\t{f}\n" for t, f in zip(places, values)))
        return [column[0] for column in self.table("sl-table a.tsv " + " ".join(f"--reduce 'r{i} = {call}'" for i, call in enumerate(calls))).values()]

    def test_extremes_between_uneven_rows(self):
        t = numpy.array([0, 0.3, 1, 1.2, 2.5])
        self.close(self.reduce(t, 4 - (t - 0.8)**2, "peak(f)", "argmax(f)", "argmax(f, x)", "trough(-f)", "argmin(min(-f, 0), x)", "argmin(f)"), [4, 0.8, 9.2, -4, 9.2, 2.5], 1e-12)

    def test_zeros(self):
        found = self.reduce(range(7), [1, 0, 1, -3, 0, 2, 2], "zero(f)", "fall(f)", "rise(f, x)", "zero(f + 9)")
        self.close(found[:3], [2.25, 2.25, 6], 1e-12)
        self.assertTrue(math.isnan(found[3]))

    def test_growth_of_an_exponential_and_of_an_oscillation(self):
        t = numpy.linspace(0, 10, 300)
        self.close(self.reduce(t, -3 * numpy.exp(0.7 * t), "growth(f)"), 0.7, 1e-12)
        self.close(self.reduce(t, numpy.exp(-0.2 * t) * numpy.sin(4 * t), "growth(f)"), -0.2, 1e-5)


class Averages(ToolTest):
    def test_average_and_integral_weigh_the_rows_by_time_and_mean_says_that_it_does_not(self):
        self.write("a.tsv", "t\ts\tf\n0\t8\t0\n0.1\t6\t0.2\n0.2\t4\t0.4\n2\t2\t4\n")
        found = self.table("sl-table a.tsv --reduce 'a = average(f)' --reduce 'i = integral(f)' --reduce 'b = average(f, s)' --reduce 'j = integral(f, s)'")
        self.close([found[name][0] for name in "aibj"], [2, 4, 5.2 / 6, -5.2], 1e-12)
        self.assertIn("use average", self.attempt("sl-table a.tsv --reduce 'mean(f)'").stderr)
        self.assertEqual(self.attempt("sl-table a.tsv --where 't < 1' --reduce 'mean(f)'").stderr, "")
        self.refused("sl-table a.tsv a.tsv --reduce 'average(f)'", "only rises", "--by")

    def test_an_integral_follows_the_curve_between_uneven_rows_and_does_not_ring_at_a_jump(self):
        times = numpy.cumsum([0] + 20 * [0.02, 0.025] + 22 * [0.03, 0.02])
        self.write("a.tsv", "t\n" + "".join(f"{t:.3f}\n" for t in times))
        found = self.table("sl-table a.tsv --reduce 'a = integral(t^2)' --reduce 'b = integral(exp(-3 * t))' --reduce 'c = integral(t > 0.01)' --reduce 'd = integral(t > 0.915)'")
        self.close([found[name][0] for name in "acd"], [8 / 3, 1.99, 1.085], 1e-12)
        self.close(found["b"], (1 - numpy.exp(-6)) / 3, 1e-6)
