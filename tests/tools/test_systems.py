"""What other systems do differently, through stand-ins."""
import fcntl
import os
import unittest

from support import SQUARE, VORTEX, ToolTest


class Building(ToolTest):
    def stand_in(self, name, text):
        self.write(name, f"#!/bin/sh\n{text}\n")
        (self.folder / name).chmod(0o755)
        self.environment["PATH"] = f"{self.folder}:{self.environment['PATH']}"

    def test_the_flags_of_mpich(self):
        self.stand_in("mpicc", '[ "$1" = -show ] && echo gcc -Wl,-z,relro -I/opt/mpich/include -L/opt/mpich/lib -lmpich')
        self.stand_in("pkg-config", "true")
        self.assertEqual(self.sh("$ROOT/scripts/flags mpi-compile").split(), ["-isystem", "/opt/mpich/include"])
        self.assertEqual(self.sh("$ROOT/scripts/flags mpi-link").split()[:3], ["-Wl,-z,relro", "-L/opt/mpich/lib", "-lmpich"])
        self.refused("MPICC=false $ROOT/scripts/flags mpi-link", "set MPICC")

    def test_no_blas_is_asked_for_and_the_check_can_be_left_out(self):
        self.stand_in("pkg-config", "false")
        self.assertNotIn("blas", self.refused("$ROOT/scripts/packages require build", "libhdf5-dev", "UNCHECKED=1"))
        self.sh("UNCHECKED=1 $ROOT/scripts/packages require build")


@unittest.skipIf(os.environ.get("SANITIZED"), "the sanitizers do not work under strace")
class FileSystems(ToolTest):
    def setUp(self):
        super().setUp()
        self.sh(f"sl-mesh {SQUARE} | sl-ops -p 2 -o ops.h5")
        self.run_it = f"sl-run {VORTEX} ops.h5 --set time.end=0.1 -o a.h5"

    def test_room_is_reserved_in_few_writes_where_it_cannot_be_allocated(self):
        self.sh(f"strace -f -o calls -e trace=fallocate,pwrite64 -e inject=fallocate:error=EOPNOTSUPP {self.run_it}")
        calls = (self.folder / "calls").read_text()
        self.assertIn("INJECTED", calls)
        self.assertLess(calls.count("pwrite64("), 2000)
        self.assertEqual(self.info("sl-info a.h5")["finished"], "yes")

    def test_a_run_on_another_node_is_seen_by_its_record_lock(self):
        (self.folder / "a.h5.part").mkdir()
        with open(self.folder / "a.h5.part/.lock", "w") as other:
            fcntl.lockf(other, fcntl.LOCK_EX)
            self.refused(self.run_it, "another run")
        self.assertEqual(self.sh(f"{self.run_it}; ls -d a.h5*"), "a.h5\n")

    def test_a_lock_that_cannot_be_had_is_told(self):
        (self.folder / "a.h5.part").mkdir()
        self.write("a.h5.part/.lock", "")
        self.assertIn("cannot lock", self.sh(f"strace -o calls -P a.h5.part/.lock -e inject=fcntl:error=ENOLCK {self.run_it} 2>&1"))


class Launchers(ToolTest):
    def test_the_ranks_of_a_node_share_its_memory(self):
        self.sh(f"sl-mesh {SQUARE} --refine 20 -o a.h5")
        for variable in ("OMPI_COMM_WORLD_LOCAL_SIZE=1000000", "SLURM_STEP_TASKS_PER_NODE='1000000(x2),3'"):
            self.refused(f"{variable} sl-mesh {SQUARE} --refine 20", "of memory")

    def test_the_batch_script_hands_its_cpus_to_srun(self):
        self.write("srun", '#!/bin/sh\necho "$@"\n')
        self.assertIn("--cpus-per-task=4 sl-run-mpi", self.sh("chmod +x srun; PATH=.:$PATH SLURM_CPUS_PER_TASK=4 sh $CASES/rayleigh-benard/job.sh a b c"))
