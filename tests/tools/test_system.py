"""What the tools assume of files, signals and limits."""
import os
import pathlib
import re
import signal
import subprocess
import time
import unittest
import xml.etree.ElementTree as xml

import h5py
from support import BOX, SQUARE, VORTEX, ToolTest

SHORT = f"sl-run -q {VORTEX} ops.h5 --set time.end=0.25"
ordinary_build = unittest.skipIf(os.environ.get("SANITIZED"), "the sanitizers need a vast address space, and no tracer")


class Files(ToolTest):
    def setUp(self):
        super().setUp()
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 3 -o ops.h5; {SHORT} -o a.h5; mkdir tmp")
        self.environment["TMPDIR"] = str(self.folder / "tmp")

    def test_a_picture_is_whole_or_absent(self):
        self.write("t.tsv", "x c\n0 0\n1 1\n")
        self.sh("sl-plot t.tsv -o whole.png")
        self.refused("ulimit -f 4; sl-plot t.tsv -o a.png", "a.png", "cannot write")
        self.sh("test ! -e a.png; (ulimit -f 4; sl-plot t.tsv) | cmp - whole.png; rmdir tmp")

    def test_a_descriptor_is_written_where_it_stands(self):
        self.sh("ln -s /dev/stdout link; echo kept > log; for path in /dev/stdout /dev/fd/1 /proc/self/fd/1 link; do sl-info a.h5 -o $path >> log; done; sl-info a.h5 -o /dev/fd/7 7>> log")
        self.assertEqual(self.sh("cat log"), "kept\n" + 5 * self.sh("sl-info a.h5"))
        self.sh(f"{SHORT} -o /dev/stdout > b.h5; {SHORT} | cmp - b.h5")

    def test_a_file_that_is_replaced_keeps_its_mode(self):
        self.sh(f"sl-info a.h5 -o facts; chmod 600 a.h5; chmod 640 facts; {SHORT} -o a.h5; sl-info a.h5 -o facts")
        self.assertEqual(self.sh("stat -c %a a.h5 facts"), "600\n640\n")

    def test_a_hole_in_a_file_is_no_field_of_zeros(self):
        with h5py.File(self.folder / "a.h5") as file:
            chunk = file["solution/000001/u"].id.get_chunk_info(0)
        with open(self.folder / "a.h5", "r+b") as file:
            file.seek(chunk.byte_offset)
            file.write(bytes(chunk.size))
        self.refused("sl-probe a.h5 --point 1,1", "a.h5", "damaged", "/solution/000001/u")
        self.close(self.table(f"{SHORT} --set initial.u=0 --set initial.v=0 | sl-probe --point 1,1")["u"], 0, 0)

    def test_a_filter_that_we_lack_is_named(self):
        expected = self.sh("sl-probe a.h5 --point 1,1")
        for compression in ("gzip", "lzf"):
            with h5py.File(self.folder / "a.h5", "r+") as file:
                values = file["solution/000001"].pop("u")[()]
                file.create_dataset("solution/000001/u", data=values, compression=compression)
            if compression == "gzip":
                self.assertEqual(self.sh("sl-probe a.h5 --point 1,1"), expected)
        self.assertNotIn("damaged", self.refused("sl-probe a.h5 --point 1,1", "filter 32000 (lzf)"))

    @ordinary_build
    def test_the_folder_is_synced_before_the_journal_goes(self):
        if self.attempt("strace -o calls true").returncode:
            self.skipTest("nothing may be traced here")
        self.sh(f"strace -y -e trace=fsync,/^rename,/^unlink -o calls {SHORT} -o b.h5")
        after = re.split(r'rename.*"b.h5"\) += 0\n', (self.folder / "calls").read_text())[1]
        self.assertRegex(after, rf"^fsync\(\d+<{self.folder.resolve()}>\) += 0\n(.*\n)*unlink.*checkpoint")

    def test_a_full_file_system_loses_nothing(self):
        if self.attempt("mkdir disk; unshare -rm mount -t tmpfs -o size=64k none disk").returncode:
            self.skipTest("no file system may be mounted here")
        run = f"sl-run -q {VORTEX} ops.h5 --set output.every=0.5 --set output.checkpoint_seconds=0 -o disk/a.h5"
        self.write("script", f"""mount -t tmpfs -o size=4m none disk; cp a.h5 disk; sl-plot a.h5 -o disk/a.png; cp disk/a.png .; {run.replace('disk/a', 'whole')}
            for room in $(seq 0 44 800); do
                mount -o remount,size=$(($(du -sk disk | cut -f1) + room))k disk
                TMPDIR=$PWD/disk sl-plot a.h5 --field p -o disk/a.png 2>> errors && cp a.png disk; cmp a.png disk/a.png
                if {run} 2>> errors; then break; fi
                cmp a.h5 disk/a.h5
                mount -o remount,size=4m disk; {run} $(test ! -e disk/a.h5.part/checkpoint.h5 || echo --resume)
                h5diff whole.h5 disk/a.h5 /solution; cp a.h5 disk
            done; ls -A disk""")
        self.assertEqual(self.sh("unshare -rm bash -e script"), "a.h5\na.png\n")
        errors = (self.folder / "errors").read_text().splitlines()
        self.assertGreater(len(errors), 10)
        self.assertEqual([line for line in errors if "No space left on device" not in line], [])

    def test_a_closed_pipe_ends_a_tool_in_silence(self):
        done = self.attempt("sl-probe a.h5 --line 0,0,1,1 -n 9000 | head -n 1")
        self.assertEqual((done.returncode, done.stdout, done.stderr), (128 + signal.SIGPIPE, "t\tx\ty\tu\tv\tp\n", ""))

    def test_the_end_of_a_cdata_section_in_a_title(self):
        self.sh("sl-plot a.h5 --title 'a ]]> b <![CDATA[' -o a.svg")
        self.assertIn("a ]]> b <![CDATA[", "".join(xml.parse(self.folder / "a.svg").getroot().itertext()))


class Signals(ToolTest):
    def start(self, command, marker):
        process = subprocess.Popen(["bash", "-c", f"exec {command}"], cwd=self.folder, env=self.environment, stderr=subprocess.PIPE, text=True)
        self.addCleanup(process.kill)
        while not (self.folder / marker).exists():
            self.assertIsNone(process.poll())
            time.sleep(0.002)
        return process

    def test_a_signal_and_its_echo_leave_a_checkpoint(self):
        self.sh(f"sl-mesh {SQUARE} --refine 3 | sl-ops -p 4 -o ops.h5")
        for number in (signal.SIGTERM, signal.SIGHUP):
            with self.start(f"env --default-signal sl-run {VORTEX} ops.h5 --set time.end=1e4 -o {number}.h5", f"{number}.h5.part/checkpoint.h5") as process:
                for _ in range(3):
                    process.send_signal(number)
                    time.sleep(0.001)
                self.assertEqual(process.wait(), 1)
                self.assertIn("--resume", process.stderr.read())

    def test_a_signal_takes_gmsh_and_every_temporary_file_along(self):
        self.sh("mkdir tmp")
        self.environment["TMPDIR"] = str(self.folder / "tmp")
        self.write("a.geo", 'Printf("begun") > "marker";\nSleep 30;\nExit;\n')
        with self.start("sl-mesh a.geo -o a.h5", "marker") as process:
            gmsh = self.sh(f"pgrep -P {process.pid}").strip()
            process.terminate()
            self.assertEqual(process.wait(), -signal.SIGTERM)
        self.assertFalse(pathlib.Path("/proc", gmsh).exists())
        self.assertEqual(self.sh("find . -mindepth 1 | sort"), "./a.geo\n./marker\n./tmp\n")


class Limits(ToolTest):
    @ordinary_build
    def test_a_small_address_space_hangs_nothing(self):
        self.sh(f"sl-mesh {BOX} | sl-ops -p 3 -o ops.h5; sl-mesh $CASES/cylinder/domain.geo | sl-ops -p 2 -o round.h5")
        self.case(model="equations = navier-stokes; viscosity = 0.1", time="end = 0.01; steps = 2", initial="u = y", boundary_any="flow = slip", numerics="solver = direct")
        self.assertIn("sl-run", self.sh("ulimit -v 150000; timeout 60 sl-run --version; timeout 60 sl-run -q case.ini ops.h5 -o a.h5"))
        self.refused("ulimit -v 200000; timeout 60 sl-run -q case.ini round.h5 -o b.h5", "memory")

    @unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "there is one core")
    def test_only_a_parallel_make_takes_the_threads(self):
        self.sh(f"sl-mesh {SQUARE} --refine 3 | sl-ops -p 3 -o ops.h5")
        self.write("Makefile", f"all:\n\t@{SHORT.replace('$', '$$')} --set time.end=0.01 --profile -o a.h5\n")
        del self.environment["OMP_NUM_THREADS"]
        for options, threads in (("", 2), ("-j1", 2), ("-j1 'A=b -j2'", 2), ("-j2", 1), ("-j", 1), ("-j12", 1)):
            self.assertIn(f" {threads} thread(s)", self.attempt(f"make {options}").stderr, options)
