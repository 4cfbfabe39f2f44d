"""The tools together: files and pipes, usage, and documents that are not what they should be."""
import h5py
from support import ROOT, SQUARE, VORTEX, ToolTest

TOOLS = sorted(source.stem for source in ROOT.glob("bin-src/*.c"))
SHORT = f"{VORTEX} --set time.end=0.25"


class Chain(ToolTest):
    def test_pipes_and_files_give_the_same_numbers(self):
        piped = self.sh(f"sl-mesh {SQUARE} | tee a.h5 | sl-ops -p 2 | tee b.h5 | sl-run {SHORT} | tee c.h5 | sl-err")
        self.sh(f"sl-mesh {SQUARE} -o mesh.h5; sl-ops mesh.h5 -p 2 -o ops.h5; sl-run {SHORT} ops.h5 -o run.h5")
        self.assertEqual(self.sh("sl-err run.h5"), piped)
        self.assertEqual(self.solution("run.h5"), self.solution("c.h5"))
        for name in "a b c mesh ops run".split():
            self.assertIn('DATASET "triangles"', self.sh(f"h5dump {name}.h5"))
        self.assertEqual(sorted(path.suffix for path in self.folder.iterdir()), [".h5"] * 6)

    def test_the_same_input_gives_the_same_bytes(self):
        chain = f"sl-mesh {SQUARE} | sl-ops -p 1 | sl-run {SHORT}"
        self.sh(f"{chain} > a; {chain} -o c; sleep 1.1; {chain} > b; {chain} -o d; cmp a b; cmp c d")

    def test_threads_change_no_bit(self):
        self.sh("sl-mesh $CASES/density-current/domain.geo --set size=1.2 | sl-ops -p 3 -o ops.h5")
        for options in ("--set numerics.solver=cg", "--set time.scheme=bdf3 --set numerics.transport=overlap --set numerics.solver=direct"):
            for threads in (1, 3):
                self.sh(f"OMP_WAIT_POLICY=passive sl-run $CASES/density-current/case.ini ops.h5 --set time.end=30 {options} --threads {threads} -o {threads}.h5")
            self.assertEqual(self.solution("1.h5"), self.solution("3.h5"))

    def test_the_run_uses_the_operators_of_the_document(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 2 -o ops.h5")
        expected = self.table(f"sl-run {SHORT} ops.h5 | sl-err")["l2"][0]
        for name in ("gradient", "divergence", "trace", "lift", "dual_mass", "quadrature_weight"):
            self.sh("cp ops.h5 changed.h5")
            with h5py.File(self.folder / "changed.h5", "r+") as file:
                file["ops"][name][...] *= 1.001
            self.assertGreater(abs(self.table(f"sl-run {SHORT} changed.h5 | sl-err")["l2"][0] - expected), 1e-10, name)

    def test_every_tool_explains_itself(self):
        for tool in TOOLS:
            self.assertIn("Example:", self.sh(f"{tool} --help"))
            self.assertRegex(self.sh(f"{tool} --version"), tool + r" \d")
            self.assertIn("--quiet", self.sh(f"source <({tool} --completion); COMP_WORDS=({tool} --q) COMP_CWORD=1; _{tool.replace('-', '_')}; echo $COMPREPLY"))
            self.refused(f"{tool} --outptu x", "did you mean 'output'", status=2)
        self.refused("sl-ops -p 9", "0 to 8", status=2)

    def test_bad_input_gives_one_line_and_no_output(self):
        self.sh(f"sl-mesh {SQUARE} -o mesh.h5; sl-ops mesh.h5 -p 1 -o ops.h5; sed s/viscosity/viscosty/ {VORTEX} > key.ini; sed 's/sin(x)/sin(x/' {VORTEX} > formula.ini")
        before = sorted(self.folder.iterdir())
        self.refused("sl-mesh none.msh -o out.h5", "none.msh", "No such file")
        self.refused(f"sl-run {VORTEX} mesh.h5 -o out.h5", "mesh.h5", "sl-ops")
        self.refused("sl-err ops.h5 -o out.tsv", "ops.h5", "sl-run")
        self.refused("sl-run key.ini ops.h5 -o out.h5", "key.ini:6", "did you mean 'viscosity'")
        self.refused("sl-run formula.ini ops.h5 -o out.h5", "formula.ini:22", "not closed")
        self.refused(f"sl-run {VORTEX} ops.h5 --set 'initial.u=log(x - 1)' -o out.h5", "initial.u", "not finite at x =")
        self.refused(f"sl-run {VORTEX} ops.h5 --set constants.nuu=1 -o out.h5", "did you mean 'nu'")
        self.refused("sl-info ops.h5 -o ./ops.h5", "would replace an input", status=2)
        self.assertEqual(sorted(self.folder.iterdir()), before)

    def test_a_failure_passes_down_the_pipe(self):
        statuses = self.attempt(f"set +e; sl-mesh none.geo | sl-ops | sl-run {VORTEX} | sl-err | sl-plot -o a.png; echo ${{PIPESTATUS[*]}}")
        self.assertEqual(statuses.stdout.split(), ["1"] * 5)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_damaged_documents_are_refused(self):
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 1 | sl-run {SHORT} -o run.h5")
        whole = (self.folder / "run.h5").read_bytes()
        for size in (3, 100, len(whole) // 2, len(whole) - 1):
            self.write("cut.h5", whole[:size])
            self.refused("sl-err cut.h5", "cut.h5")
            self.refused("sl-info < cut.h5", "standard input")

        def replace(file, path, data):
            del file[path]
            file[path] = data

        for change, message in [
            (lambda file: file.attrs.modify("format_version", 99), "newer"),
            (lambda file: file.attrs.__delitem__("format"), "not written by these tools"),
            (lambda file: file["mesh/triangles"].__setitem__((5, 1), 10**6), "does not exist"),
            (lambda file: file["mesh/across"].__setitem__((5, 1), -7), "neighbour"),
            (lambda file: file["ops/mass"].__setitem__(3, -1), "do not belong"),
            (lambda file: replace(file, "solution/000001/u", [[1.0]]), "wrong shape"),
            (lambda file: file["solution/000001/v"].__setitem__((0, 0), float("nan")), "not finite"),
        ]:
            self.write("bad.h5", whole)
            with h5py.File(self.folder / "bad.h5", "r+") as file:
                change(file)
            self.refused("sl-err bad.h5", "bad.h5", message)

    def test_a_changed_byte_never_gives_another_answer(self):
        self.sh(f"sl-mesh {SQUARE} --set size=3 | sl-ops -p 1 | sl-run {SHORT} -o run.h5")
        whole, expected = (self.folder / "run.h5").read_bytes(), self.sh("sl-err run.h5")
        self.environment["ASAN_OPTIONS"] = "detect_leaks=0"  # HDF5 leaks what it had read of a bad header
        for place in range(0, len(whole), 211):
            self.write("bad.h5", whole[:place] + bytes([whole[place] ^ 0x10]) + whole[place + 1:])
            done = self.attempt("sl-err bad.h5")
            self.assertIn((done.returncode, done.stdout, done.stderr.count("\n")), [(0, expected, 0), (1, "", 1)], place)

    def test_err_sets_the_status(self):
        self.sh(f"for n in 1 2; do sl-mesh {SQUARE} --refine $n | sl-ops -p 2 | sl-run {SHORT} -o $n.h5; done")
        self.sh("sl-err 1.h5 2.h5 --field velocity --max 0.03 --min-order 2.4")
        self.refused("sl-err 1.h5 2.h5 --max 1e-3 -o t", "above --max")
        self.refused("sl-err 1.h5 2.h5 --min-order 4 -o t", "below --min-order")
        self.refused("sl-err 1.h5 --min-order 1 -o t", "two runs")
        self.refused(f"sl-run {SHORT} 2.h5 -q --set time.end=0.5 | sl-err 1.h5 - --min-order 1 -o t", "two runs")
        self.close(self.table(f"sl-run {SHORT} 1.h5 --set time.dt=0.1 | sl-err")["dt"], 0.25 / 3, 1e-14)
        self.close(self.table("sl-err 1.h5 --against 1.h5")["l2"], 0, 1e-12)
        self.close(self.table("sl-err 1.h5 --against 2.h5")["l2"][0] / self.table("sl-err 1.h5")["l2"][0], 1, 0.2)
