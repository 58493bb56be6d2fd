"""The recorder runs real routers and writes down what they held."""
import json
import os
import runpy
import shutil
import subprocess
import sys
import unittest

from routecap import CAPTURES, RECORDED, ROOT, Case, ask

LINE = """
from captures.record.case import Case, Link, routers
from captures.record.steps import checkpoint
CASE = Case("A line.", "rip", routers(frr="a", bird="b"), [Link("a", "b")], [checkpoint("started", after=7)])
"""


def can_record():
    isolated = os.geteuid() == 0 and subprocess.run(["unshare", "--net", "--mount", "true"]).returncode == 0
    return isolated and all(map(shutil.which, ("bird", "vtysh", "dumpcap", "tcpdump", "nft")))


def record(*arguments):
    return subprocess.run([sys.executable, "-B", "-m", "captures.record", *arguments], cwd=ROOT,
                          capture_output=True, text=True, timeout=200)


class Recorder(Case):
    def test_each_declaration_agrees_with_its_recording(self):
        for path in sorted((CAPTURES / "record" / "cases").glob("*.py")):
            with self.subTest(path.stem):
                case = runpy.run_path(str(path))["CASE"]
                truth = json.loads((RECORDED / path.stem.replace("_", "-") / "truth.json").read_text())
                self.assertEqual(list(truth["routers"]), [router.name for router in case.routers])
                self.assertEqual({f["kind"]: f["routers"] for f in truth["expect"]["findings"]}, case.findings)

    def test_an_unknown_case_is_refused_by_name(self):
        done = record("-o", self.scratch, "no-such")
        self.assertEqual((done.returncode, list(self.scratch.iterdir())), (1, []))
        self.assertIn("no-such: no such case", done.stderr)

    @unittest.skipUnless(can_record(), "needs root, namespaces, FRR and BIRD")
    def test_frr_and_bird_learn_each_others_loopbacks(self):
        (self.scratch / "line.py").write_text(LINE)
        done = record("-o", self.scratch, self.scratch / "line.py")
        self.assertEqual(done.returncode, 0, done.stderr)
        tables = json.loads((self.scratch / "line" / "truth.json").read_text())["checkpoints"][0]["tables"]
        self.assertEqual(tables["a"]["routes"], {"10.255.0.2/32": {"cost": 2, "via": {"10.0.1.2": "b"}}})
        self.assertEqual(tables["b"]["routes"], {"10.255.0.1/32": {"cost": 2, "via": {"10.0.1.1": "a"}}})
        self.assertEqual(len(ask("routes", self.scratch / "line" / "links.pcapng")["routers"]), 2)
