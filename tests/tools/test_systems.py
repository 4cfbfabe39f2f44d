"""What other systems do differently, through stand-ins."""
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
