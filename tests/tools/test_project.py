"""The manual's commands, the installation and the pipelines."""
import os
import re
import unittest

from support import ROOT, ToolTest


def blocks(page, language):
    """The fenced blocks of a page, each with the file name that follows its language."""
    return re.findall(rf"^```{language} ?(\S*)\n(.*?)^```", (ROOT / page).read_text(), re.S | re.M)


class Manual(ToolTest):
    def test_the_tutorial_ends_in_the_drag_that_it_states(self):
        for name, text in blocks("docs/tutorial.md", "(?:geo|ini)"):
            self.write(name, text)
        output = "".join(self.sh(text) for _, text in blocks("docs/tutorial.md", "sh"))
        stated = float(re.search(r"drag coefficient is (\d+\.\d+)", (ROOT / "docs/tutorial.md").read_text())[1])
        value, bar = map(float, re.search(r"drag +(\S+) +(\S+)\n", output).groups())
        self.close(value, stated, 0.001)
        self.assertTrue(abs(value - 5.579535) < bar < 0.0056)

    def test_the_h5py_example_evaluates_a_field(self):
        self.sh("sl-mesh $CASES/moving-vortex/square.geo | sl-ops -p 5 | sl-run $CASES/moving-vortex/case.ini --set time.end=0.25 -o run.h5")
        self.write("example.py", blocks("docs/format.md", "python")[0][1])
        self.close(float(self.sh("/usr/bin/python3 example.py")), self.table("sl-probe run.h5 --line 1,2,1,2 -n 1")["u"][0], 1e-12)

    def test_the_pipe_of_the_readme(self):
        pipe = next(text for _, text in blocks("README.md", "sh") if "sl-err" in text)
        self.assertLess(self.table("ln -s $CASES cases\n" + re.sub(r"(?m)^export .*", "", pipe))["l2"][0], 1e-3)

    def test_the_source_files_that_the_manual_names_exist(self):
        names = [name for page in ROOT.glob("docs/*.md") for name in re.findall(r"`(?:lib/)?(\w+/\w+\.[ch])`", page.read_text())]
        self.assertGreater(len(names), 20)
        self.assertEqual([name for name in names if not (ROOT / "lib" / name).exists() and not (ROOT / name).exists()], [])

    def test_the_constants_of_the_control_are_those_of_the_manual(self):
        stated = re.findall(r"`([A-Z_]+)` ([\d.e-]+\d|\d)", (ROOT / "docs/steps.md").read_text().split("## Constants")[1])
        defined = re.findall(r"SL_(\w+)[ \\\n=]+(\d[\d.e-]*)", (ROOT / "lib/control/constants.h").read_text())
        self.assertGreater(len(stated), 20)
        self.assertEqual({name: float(value) for name, value in stated}, {name: float(value) for name, value in defined})

    def test_links_lead_somewhere(self):
        for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
            for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page}: {target}")
            for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text()):
                headings = re.findall(r"^#+ (.*)", (page.parent / (target or page.name)).read_text(), re.M)
                self.assertIn(anchor, [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings], f"{page}: {target}")


@unittest.skipIf(os.environ.get("SANITIZED"), "these use the ordinary build")
class Installation(ToolTest):
    def test_installed_pipelines_run_in_a_folder_of_ones_own(self):
        self.sh('make -C "$ROOT" install DESTDIR="$PWD/stage" PREFIX=/opt/sl; mkdir "my work"; cp -r stage/opt/sl/share/slflow/{pipelines,cases} "my work"')
        self.environment["PATH"] = f"{self.folder}/stage/opt/sl/bin:/usr/bin:/bin"
        self.write("my work/pipelines/sweep.mk", blocks("docs/studies.md", "make")[0][1])
        self.write("launch", '#!/bin/sh\necho "$1" >> launched\nexec "$@"\n')
        make = 'make -j2 -C "my work/pipelines" QUICK=1 taylor-green sweep LAUNCH="sh ../../launch"'
        self.assertEqual(self.sh(make).count("  pass"), 24)
        self.assertEqual(self.sh("sort 'my work/pipelines/launched' | uniq -c").split(), ["27", "sl-run"])
        self.assertNotIn("RUN", self.sh(make))
        self.assertEqual(self.sh(f"touch 'my work/cases/moving-vortex/case.ini'; {make}").count("RUN"), 3)
        self.assertNotEqual(self.attempt(f"sed -i s/1.206001315/0.6/ 'my work/cases/taylor-green/table4.tsv'; {make}").returncode, 0)
        self.assertIn(".TH sl-run", self.sh("cat stage/opt/sl/share/man/man1/sl-run.1"))
        self.assertEqual(self.sh('make -s -C "$ROOT" uninstall DESTDIR="$PWD/stage" PREFIX=/opt/sl; find stage -type f'), "")
