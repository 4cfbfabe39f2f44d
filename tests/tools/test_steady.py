"""time.accelerate settles to the state that plain steps reach, by a leap."""
from support import BOX, SQUARE, ToolTest, settings

HEAT = "$CASES/heated-cavity/case.ini ops.h5"


class Accelerate(ToolTest):
    def compare(self, run, share, most):
        self.sh(f"sl-run {run} -o plain.h5")
        said = self.sh(f"sl-run {run} --set time.accelerate=yes -o fast.h5 2>&1")
        self.assertIn("steady at t =", said)
        self.assertIn("no physical time", said)
        self.assertLess(self.info("sl-info fast.h5")["steps"], share * self.info("sl-info plain.h5")["steps"])
        self.close(self.table("sl-err fast.h5 --against plain.h5")["l2"], 0, most)

    def test_the_heated_cavity_under_fixed_automatic_and_imex_steps(self):
        self.sh(f"sl-mesh {BOX} --set size=0.4 | sl-ops -p 4 -o ops.h5")
        for options in ("", "--set time.scheme=r1", "--set time.dt="):
            self.compare(f"{HEAT} --set constants.Ra=1e3 {options}", 1 / 10, 1e-3)

    def test_the_backward_step(self):
        run = "sl-run $CASES/backward-step/case.ini --set time.accelerate=yes --set time.end=130"
        self.assertIn("steady at t =", self.sh(f"sl-mesh $CASES/backward-step/domain.geo | sl-ops -p 4 | {run} -o a.h5 2>&1"))
        lower = self.table("sl-probe a.h5 --wall lower | sl-table --where 'x > 1' --reduce 'end = zero(shear, x)'")
        upper = self.table("sl-probe a.h5 --wall upper | sl-table --reduce 'start = fall(shear, x)' --reduce 'end = rise(shear, x)'")
        self.close([lower["end"][0], upper["start"][0], upper["end"][0]], [6.10, 4.85, 10.48], 0.015)  # Gartling (1990)

    def test_it_does_not_leap_to_a_state_that_the_run_would_leave(self):
        run = f"sl-run $CASES/onset/case.ini ops.h5 {settings(constants_Ra=5000, time_steady=1e-5, initial_theta='1 - y + 1e-4 * cos(pi * x) * sin(pi * y)')}"
        self.sh(f"sl-mesh $CASES/onset/domain.geo --set size=0.5 | sl-ops -p 4 -o ops.h5")
        self.assertIn("it is unstable", self.sh(f"{run} --set time.accelerate=yes -o a.h5 2>&1"))
        self.close(self.table("sl-probe a.h5 --boundary top")["scalar_flux"] * 3.11632 / 3.14159, 2.11, 0.01)  # rolls

    def test_a_stirred_scalar_keeps_its_integral_and_waits_for_its_data(self):
        self.sh(f"sl-mesh {BOX} | sl-ops -p 3 -o ops.h5")
        self.case(model="equations = advection-diffusion; diffusivity = 0.005", time="end = 1000; dt = 0.05; steady = 1e-6", initial="c = 300 + x",
                  velocity="u = sin(pi*x) * cos(pi*y) / 4; v = -cos(pi*x) * sin(pi*y) / 4", source="c = min(t / 3, 1) * (y - 0.5) / 10", boundary_any="", numerics="conserve = yes")
        self.compare("case.ini ops.h5", 1 / 3, 1e-3)
        fast, plain = (self.table(f"sl-info {name}.h5 --history") for name in ("fast", "plain"))
        self.close(fast["scalar_integral"], 300.5, 1e-9)
        self.close(fast["scalar_max"][fast["t"] < 2.9], plain["scalar_max"][plain["t"] < 2.9], 1e-12)

    def test_leaps_keep_the_means_that_nothing_ties(self):
        self.case(model="equations = navier-stokes; viscosity = 0.2", scalar_s="diffusivity = 0.1", time="end = 150; steady = 1e-9", initial="u = 0.3 + sin(y); v = 0.1; s = 5 + sin(x)",
                  source="u = 0.1 * sin(y); v = 0.07 * sin(x); s = 0.1 * cos(x + y)", probe_mean="integral = u / (2 * pi)^2", probe_stock="integral = s / (2 * pi)^2")
        self.assertIn("leaps", self.sh(f"sl-mesh {SQUARE} | sl-ops -p 3 | sl-run case.ini --set time.accelerate=yes -o a.h5 2>&1"))
        history = self.table("sl-info a.h5 --history")
        self.close([history["mean"][-1], history["stock"][-1]], [0.3, 5], 1e-3)

    def test_a_state_that_remembers_its_past_is_refused(self):
        self.case(model="equations = advection-diffusion; diffusivity = 0.01", scalar_b="diffusivity = 0.01", velocity="u = 0", time="end = 1; accelerate = yes",
                  initial="b = 1", source="b = -b; c = b", boundary_any="")
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5; sl-run case.ini ops.h5 --set 'boundary *.c=0' -o a.h5")
        self.refused("sl-run case.ini ops.h5 -o a.h5", "case.ini:10", "field c", "another scalar")
        self.refused("sl-run case.ini ops.h5 --set source.c=0 --set model.diffusivity=0 -o a.h5", "field c", "does not diffuse")

    def test_every_other_end_that_depends_on_the_path_is_refused(self):
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5; sl-mesh {BOX} --periodic y | sl-ops -p 2 -o shaft.h5")
        self.case(model="equations = navier-stokes; viscosity = 0.1; gravity = 0, -1", scalar_s="diffusivity = 0.1", time="end = 1; accelerate = yes", boundary_any="flow = no-slip")
        for options, cause in (("ops.h5 --set source.s=u^2+v^2", "the velocity feeds it"), ("ops.h5 --set 'source.s=s * (1 - s) * (s - 0.3)'", "more than one value"),
                               ("ops.h5 --set 'source.s=-max(s - 1, 0)'", "more than one value"), ("ops.h5 --set model.viscosity=0", "no viscosity"),
                               ("ops.h5 --set 'boundary *.s=1' --set 'scalar s.diffusivity=0'", "does not diffuse"),
                               ("ops.h5 --set 'boundary hot.u=1' --set 'boundary cold.flow=outflow'", "without a value"),
                               ("shaft.h5 --set 'boundary *.flow=slip' --set 'boundary *.s=0' --set 'scalar s.expansion=1'", "periodic direction")):
            self.refused(f"sl-run case.ini {options} -o a.h5", "'accelerate' cannot be used", cause)
        for source in ("1 - s^2", "0.5 - s / (1 + s)"):
            self.sh(f"sl-run case.ini ops.h5 --set 'source.s={source}' -o a.h5")

    def test_it_resumes_to_the_same_state(self):
        run = f"sl-run {HEAT} --set time.accelerate=yes"
        self.sh(f"sl-mesh {BOX} | sl-ops -p 3 -o ops.h5; {run} -o a.h5; {run} --set time.end=3 -o b.h5; {run} --resume -o b.h5")
        self.close(self.table("sl-err b.h5 --against a.h5")["l2"], 0, 1e-4)

    def test_what_cannot_settle_says_so(self):
        self.sh(f"sl-mesh {BOX} | sl-ops -p 2 -o ops.h5")
        run = f"sl-run {HEAT} --set time.accelerate=yes -o a.h5"
        said = self.sh(f"{run} {settings(time_end=5, source_theta='sin(t)')} 2>&1")
        self.assertIn("had no effect", said)
        self.assertIn("not steady", said)
        self.refused(f"{run} --set average.start=1", "[average]", "accelerate")
