"""docs/findings.md has a row for each kind of finding that the source can make, and for no other."""
import re
import unittest

from routecap import ROOT


def kinds_in_source():
    """A kind is the argument of finding_new(), or a hyphenated name in a file that calls it."""
    kinds = set()
    for layer in ("analyzer", "replay", "cli"):
        for text in (path.read_text() for path in (ROOT / layer).rglob("*.c")):
            if "finding_new(" in text:
                kinds.update(re.findall(r'finding_new\([^;"]*"([a-z-]+)"', text))
                kinds.update(re.findall(r'"([a-z]+(?:-[a-z]+)+)"', text))
    return kinds


class Kinds(unittest.TestCase):
    def test_the_page_and_the_source_have_the_same_kinds(self):
        rows = re.findall(r"^\| `([a-z-]+)` \|.+\|.+\|.+\|$", (ROOT / "docs" / "findings.md").read_text(), re.MULTILINE)
        self.assertIn("mtu-mismatch", rows)
        self.assertEqual(set(rows), kinds_in_source())
