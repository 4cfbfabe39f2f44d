"""Reactions and wall laws at any stiffness, with nothing tuned."""
import math
import re

import numpy
from scipy.integrate import solve_ivp
from support import BOX, ToolTest, settings

SQUARE = f"{BOX} --set size=0.3"  # from `hot` to `cold`
STRIP = """Point(1) = {0, 0, 0, 0.05}; Point(2) = {0, 0.1, 0, 0.05}; Line(1) = {1, 2}; e[] = Extrude{1, 0, 0} {Curve{1};};
    Physical Curve("left") = {1}; Physical Curve("right") = {e[0]}; Physical Surface(1) = {e[1]};"""


class LawTest(ToolTest):
    def quietly(self, mesh, degree, options=""):
        """Runs case.ini into a.h5, and gives its count of steps."""
        said = self.sh(f"sl-mesh {mesh} | sl-ops -p {degree} | sl-run case.ini {options} -o a.h5 2>&1")
        self.assertNotIn("warning", said)
        return self.info("sl-info a.h5")["steps"]

    def at(self, x, y, name="c"):
        return self.table(f"sl-probe a.h5 --point {x},{y}")[name][0]

    def failure(self, options=""):
        return self.refused(f"sl-mesh {SQUARE} | sl-ops -p 2 | sl-run -q case.ini {options}")


class Walls(LawTest):
    def test_a_stiff_flux_that_is_switched_on_or_off(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1", constants="h = 1000", time="end = 8", boundary_hot="c = 0", boundary_cold="c_flux = (t > 1) * h * (c - 2)", boundary_any="")
        for degree, h, options in ((2, 1e3, "--set time.dt=0.01"), (3, 1e9, "--set time.dt=0.01"), (4, 1e6, ""), (5, 1e3, "--set time.scheme=r2 --set time.dt=0.05")):
            self.sh(f"sl-mesh {SQUARE} | sl-ops -p {degree} | sl-run case.ini --set constants.h={h} {options} -o a.h5")
            self.close(self.at(1, 0.5), 2 * h / (1 + h), 1e-6)
        self.quietly(SQUARE, 3, "--set 'boundary cold.c_flux=(t < 1) * 1e6 * (c - 2)'")
        self.close(self.at(1, 0.5), 0, 1e-5)

    def test_a_wall_reaction_takes_the_same_steps_in_any_unit(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1", constants="S = 1", time="end = 2", initial="c = S", boundary_hot="c = S", boundary_cold="c_flux = 2 * c^2 / S", boundary_any="")
        steps = set()
        for unit in (1e-12, 1e-7, 1, 1e6):
            steps.add(self.quietly(SQUARE, 2, f"--set constants.S={unit}"))
            self.close(self.at(1, 0.5) / unit, 0.5, 1e-4)
        self.assertEqual(len(steps), 1)

    def test_a_cold_wall_radiates_a_sudden_heat(self):
        self.case(model="equations = advection-diffusion; diffusivity = 1e3", time="end = 10; dt = 0.5", boundary_any="c_flux = 1e-3 * (c^4 - 1e12)")
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 2 | sl-run case.ini -o a.h5")
        self.close(self.at(0.5, 0.5), 1000, 1e-4)

    def test_the_inlet_of_danckwerts_is_a_whole_condition(self):
        self.write("a.geo", STRIP)
        self.case(model="equations = advection-diffusion; diffusivity = 0.1", velocity="u = 1", time="end = 6", source="c = -c", boundary_left="c_flux = c - 1", boundary_any="")
        self.quietly("a.geo", 3)
        self.close(self.at(1, 0.05) / 0.397267, 1, 2e-3)


class Reactions(LawTest):
    def test_uptake_ends_at_zero_at_any_step(self):
        self.case(model="equations = advection-diffusion; diffusivity = 0.01", time="end = 3", initial="c = 1", source="c = -c / (1e-3 + c)", boundary_any="")
        for options in ("", "--set time.dt=0.1", "--set time.dt=0.1 --set time.scheme=r2", "--set 'source.c=-2 * sqrt(c)'", "--set 'source.c=-2 * sqrt(c)' --set time.dt=0.1"):
            self.sh(f"sl-mesh {SQUARE} | sl-ops -p 2 | sl-run case.ini {options} -o a.h5")
            self.close(self.at(0.5, 0.5), 0, 1e-7)

    def test_an_undershoot_feeds_no_runaway(self):
        self.write("a.geo", STRIP)
        self.case(model="equations = advection-diffusion; diffusivity = 1e-4", time="end = 1", initial="c = x < 0.52", source="c = -100 * c^2", boundary_any="")
        for degree in (2, 5):
            self.sh(f"sl-mesh a.geo | sl-ops -p {degree} | sl-run case.ini -o a.h5")
            self.close(self.at(0.2, 0.05) * 101, 1, 2e-3)
        history = self.table("sl-run case.ini a.h5 --set 'source.c=20 * c * (1 - c)' | sl-info --history")
        self.assertGreaterEqual(history["scalar_min"].min(), history["scalar_min"][0])

    def test_a_flame_sheet_at_any_rate(self):
        self.write("a.geo", STRIP)
        self.case(model="equations = advection-diffusion; diffusivity = 1", scalar_b="diffusivity = 0.5", constants="k = 1", time="end = 5; steady = 1e-5",
                  source="c = -k * c * b; b = -k * c * b", boundary_left="c = 1; b = 0", boundary_right="c = 0; b = 1", boundary_any="")
        for degree, rate, options in ((5, 1e4, ""), (4, 1e7, ""), (2, 1e10, ""), (3, 1e10, ""), (3, 1e8, "--set time.dt=0.02")):
            self.assertLess(self.quietly("a.geo", degree, f"--set constants.k={rate} {options}"), 400)
            self.close(self.table("sl-probe a.h5 --boundary left")["scalar_flux"], -0.15, 1e-5)

    def test_bounds_keep_the_yield_and_the_totals_and_say_what_they_did(self):
        inlet = "c = max(Z, 0); b = max(-Z, 0); made = (1 - abs(Z)) / 2"
        self.case(model="equations = advection-diffusion; diffusivity = 2e-3", numerics="bounds = 0, 1", scalar_b="diffusivity = 2e-3; bounds = 0, 1", scalar_made="diffusivity = 2e-3",
                  constants="Z = tanh((x - 0.5) / 0.05); rate = 1e4 * c * b", time="end = 2", output="every = 1", initial=inlet, source="c = -rate; b = -rate; made = rate", boundary_any="")
        said = self.sh(f"sl-mesh {BOX} --set size=0.12 | sl-ops -p 3 | sl-run case.ini -o a.h5 2>&1")
        self.assertRegex(said, r"bounds has altered c by up to 0\.0\d+ ")
        history = self.table("sl-info a.h5 --history")
        self.assertGreaterEqual(min(history["scalar_min"].min(), history["b_min"].min()), 0)
        for name in ("scalar", "b"):
            total = history[f"{name}_integral"] + history["made_integral"]
            self.close(total, total[0], 1e-7)
        x = numpy.linspace(-1, 1, 2001)
        mixed = numpy.convolve(numpy.tanh(x / 0.05), numpy.exp(-x**2 / 0.016), "same") / numpy.exp(-x**2 / 0.016).sum()
        self.close(history["made_integral"][-1] / numpy.trapz((1 - abs(mixed[500:1501])) / 2, x[500:1501]), 1, 0.01)
        self.sh("sl-run case.ini a.h5 --set time.dt=0.05 -o b.h5; sl-run case.ini a.h5 --set time.dt=0.05 --set time.end=1 -o c.h5; sl-run case.ini a.h5 --set time.dt=0.05 --resume -o c.h5")
        self.assertEqual(self.solution("b.h5")["000002/c"], self.solution("c.h5")["000002/c"])

    def test_thirty_species_in_a_chain(self):
        names = ["c"] + [f"s{i}" for i in range(1, 30)]
        self.case(model="equations = advection-diffusion", time="end = 20; dt = 0.25", initial="c = 1", boundary_any="", **{f"scalar_{name}": "diffusivity = 0.1" for name in names[1:]},
                  source="; ".join(f"{name} = {before} - {name}" for before, name in zip(["0"] + names, names)))
        self.sh(f"ulimit -s hard; sl-mesh {BOX} --set size=0.8 | sl-ops -p 1 | sl-run case.ini --threads 2 -o a.h5")
        self.close(self.at(0.5, 0.5, "s20") / (20**20 * math.exp(-20) / math.factorial(20)), 1, 2e-3)


class Classics(LawTest):
    def compare(self, end, start, sources):
        """With LSODA, in the answer, and in the steps that it takes for no smaller an error."""
        names = ("c", "b", "d")[:len(start)]
        self.case(model="equations = advection-diffusion; diffusivity = 0.01", time=f"end = {end}", boundary_any="", **{f"scalar_{name}": "diffusivity = 0.01" for name in names[1:]},
                  initial="; ".join(f"{n} = {v}" for n, v in zip(names, start)), source="; ".join(f"{n} = {s}" for n, s in zip(names, sources)))
        steps = self.quietly(f"{BOX} --set size=0.8", 2)
        laws = [compile(source.replace("^", "**"), "law", "eval") for source in sources]

        def solve(tolerance):
            return solve_ivp(lambda t, y: [eval(law, dict(zip(names, y))) for law in laws], (0, end), start, "LSODA", rtol=tolerance, atol=1e-9 * tolerance)

        exact = solve(1e-11).y[:, -1]
        error = max(abs(self.at(0.5, 0.5, name) / value - 1) for name, value in zip(names, exact))
        peer = next(path for path in map(solve, 10 ** numpy.arange(-2, -10, -0.25)) if abs(path.y[:, -1] / exact - 1).max() <= error)
        self.assertLess(error, 1e-2)
        self.assertLess(steps, 5 * len(peer.t), f"for the error {error}")

    def test_robertson(self):
        self.compare(4e5, (1, 0, 0), ("-0.04 * c + 1e4 * b * d", "0.04 * c - 1e4 * b * d - 3e7 * b^2", "3e7 * b^2"))

    def test_the_oregonator(self):
        self.compare(360, (1, 2, 3), ("77.27 * (b + c * (1 - 8.375e-6 * c - b))", "(d - (1 + c) * b) / 77.27", "0.161 * (c - d)"))

    def test_van_der_pol(self):
        self.compare(3000, (2, 0), ("b", "1000 * (1 - c^2) * b - c"))


class Failures(LawTest):
    def test_a_blow_up_is_told_with_its_time(self):
        self.case(model="equations = advection-diffusion; diffusivity = 0.01", time="end = 3", initial="c = 1", boundary_any="")
        for source, time in (("c^2", 1), ("exp(c)", math.exp(-1)), ("c^5", 0.25)):
            self.close(float(re.search(r"field c near \(.*\) blows up at t = ([\d.]+):", self.failure(settings(source_c=source)))[1]), time, 2e-3)
        self.assertRegex(self.failure("--set 'source.c=1 / (2 - c)'"), r"t = 0\.(4999|5000)\d*: field c near .* a pole")
        self.assertRegex(self.failure("--set source.c=c^2 --set time.dt=0.05"), r"t = 0\.9\d*: field c near .* grow faster .* give none")

    def test_an_ignition_that_runs_out_of_fuel_is_no_blow_up(self):
        self.case(model="equations = advection-diffusion; diffusivity = 0.01", scalar_fuel="diffusivity = 0.01", constants="rate = 1e9 * fuel * exp(-7000 / c)", time="end = 10",
                  initial="c = 300; fuel = 1", source="c = 1500 * rate; fuel = -rate", boundary_any="")
        self.quietly(f"{BOX} --set size=0.8", 2)
        self.close([self.at(0.5, 0.5), self.at(0.5, 0.5, "fuel")], [1800, 0], 1e-3)

    def test_no_iteration_crosses_a_pole_or_takes_another_root(self):
        self.case(model="equations = advection-diffusion", time="end = 40; dt = 2", initial="c = 0", source="c = 5 - 1e-3 / (1 - c)", boundary_any="")
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 2 | sl-run case.ini -o a.h5")
        self.close(self.at(0.5, 0.5), 1 - 2e-4, 1e-8)
        logistic = "sl-run -q case.ini a.h5 --set initial.c=1e-6 --set 'source.c=10 * c * (1 - c)'"
        self.refused(f"{logistic} -o b.h5", "field c near", "grow faster", "smaller step")
        self.assertGreater(self.table("sl-info b.h5 --history")["scalar_min"].min(), 0)
        self.close(self.table(f"{logistic} --set time.dt=0.05 | sl-probe --point 0.5,0.5")["c"], 1, 1e-6)

    def test_a_law_that_jumps_is_named(self):
        self.case(model="equations = advection-diffusion", time="end = 3", initial="c = -1", source="c = -sign(c)", boundary_any="")
        self.assertRegex(self.failure(), r"t = (1|0\.99)\S*: field c near .*(jump|switch)")

    def test_a_damping_law_hides_no_runaway(self):
        self.sh("sl-mesh $CASES/stirring/square.geo --set regular=1 | sl-ops -p 4 -o ops.h5")
        said = self.refused("sl-run -q $CASES/stirring/case.ini ops.h5 --set constants.step=0.01 --set numerics.transport=gauss --set 'source.c=-1e-2 * c'", "field c near", "has run away to", "overlap")
        self.assertLess(float(re.search(r"away to (\S+);", said)[1]), 1e6)


class Names(LawTest):
    def setUp(self):
        super().setUp()
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 2 -o ops.h5")

    def test_tables_that_differ_in_letter_case(self):
        self.case(model="equations = advection-diffusion", data_Qa="values = 0 1, 1 1", data_qa="values = 0 2, 1 2", data_Z="values = 0 5, 1 5", time="end = 1; steps = 1",
                  initial="c = Qa(t) + 10 * qa(t) + 100 * z(t)", boundary_any="")
        self.close(self.table("sl-run case.ini ops.h5 | sl-probe --point 0.5,0.5")["c"], 521, 1e-9)
        self.refused("sl-run case.ini ops.h5 --set 'initial.c=QA(t)'", "more than one table")

    def test_a_constant_means_the_same_in_a_probe(self):
        for name in ("c", "C"):
            self.case(model="equations = advection-diffusion", constants=f"{name} = 2; wave = x - c * t", time="end = 1; steps = 1", initial="c = 7", boundary_any="", probe_w="integral = wave")
            self.close(self.table("sl-run case.ini ops.h5 | tee a.h5 | sl-info --history")["w"][-1], -1.5, 1e-12)
            self.close(self.table("sl-probe a.h5 --integral 'f = wave + c'")["f"], 5.5, 1e-12)

    def test_a_scalars_keys_may_be_in_any_case(self):
        self.case(model="equations = navier-stokes", scalar_salt="diffusivity = 1", time="end = 1", initial="SALT = 1", source="Salt = 2", boundary_any="flow = slip; SALT_FLUX = -0.25")
        self.close(self.table("sl-run case.ini ops.h5 | sl-info --history")["salt_integral"][-1], 4, 1e-9)

    def test_a_case_with_long_tables_is_read_back(self):
        self.write("long.tsv", "".join(f"{i / 7}\t{math.sin(i)}\n" for i in range(50000)))
        self.case(model="equations = advection-diffusion", time="end = 1; steps = 1", initial="c = a(x) + b(x) + d(x)", boundary_any="", **{f"data_{name}": "file = long.tsv" for name in "abd"})
        self.sh("sl-run case.ini ops.h5 -o a.h5; sl-info a.h5 --case > again.ini; sl-run again.ini ops.h5 -o b.h5")
        self.assertGreater((self.folder / "again.ini").stat().st_size, 5e6)
        self.assertEqual(self.solution("a.h5"), self.solution("b.h5"))
