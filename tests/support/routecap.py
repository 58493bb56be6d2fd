"""Runs the built routecap as a user would."""
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CAPTURES = ROOT / "captures"
RECORDED = CAPTURES / "recorded"
BUILD = Path(os.environ.get("ROUTECAP_BUILD", ROOT / "build"))
ROUTECAP = BUILD / "routecap"


def run(*arguments, timeout=120, **options):
    options.setdefault("text", True)
    return subprocess.run([ROUTECAP, *map(str, arguments)], capture_output=True, timeout=timeout, **options)


def ask(*arguments):
    """The command's JSON answer. Wrong usage or a crash fails the test."""
    done = run(*arguments, "--json")
    if done.returncode not in (0, 1, 3):
        raise AssertionError(f"routecap {arguments} ended with {done.returncode}: {done.stderr}")
    return json.loads(done.stdout)


def findings(answer, kind=None, severity=None):
    return [f for f in answer["findings"] if kind in (None, f["kind"]) and severity in (None, f["severity"])]


class Case(unittest.TestCase):
    """A test with a folder, `self.scratch`, that is removed afterwards."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.scratch = Path(folder.name)
