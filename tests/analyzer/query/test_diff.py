"""diff, against what changed in the real routers' tables."""
import json

from routecap import RECORDED, Case, ask, run

CASE = RECORDED / "ospf-textbook"
LINKS = CASE / "links.pcapng"
TRUTH = json.loads((CASE / "truth.json").read_text())


def between(first, second, case=CASE):
    checkpoints = json.loads((case / "truth.json").read_text())["checkpoints"]
    return "--at", f"@{checkpoints[first]['time']}", "--at", f"@{checkpoints[second]['time']}", case / "links.pcapng"


def of_kind(kind, *arguments):
    def cost(side):
        return side and side["cost"]

    return {(d["router"], d["subject"]): (cost(d["before"]), cost(d["after"]))
            for d in ask("diff", *arguments)["differences"] if d["kind"] == kind}


class Diff(Case):
    def test_changed_routes_are_those_that_the_routers_changed(self):
        before, after = (checkpoint["tables"] for checkpoint in TRUTH["checkpoints"][1:3])
        expected = {(TRUTH["routers"][name]["id"], to): (route["cost"], after[name]["routes"][to]["cost"])
                    for name, table in before.items() for to, route in table["routes"].items()
                    if route != after[name]["routes"][to]}
        ours = of_kind("route", *between(1, 2))
        self.assertTrue(expected)
        self.assertEqual({key: value for key, value in ours.items() if key[1] not in before["u"]["own"]},
                         {key: value for key, value in expected.items() if key[1] not in before["u"]["own"]})

    def test_a_failed_link_and_a_raised_cost(self):
        self.assertEqual(of_kind("link", *between(0, 2)), {
            ("10.255.0.1", "10.255.0.4"): (1, 9),
            ("10.255.0.4", "10.255.0.5"): (1, None),
            ("10.255.0.5", "10.255.0.4"): (1, None),
        })
        self.assertIn(("10.255.0.4", "10.0.7.0/24"), of_kind("prefix", *between(0, 1)))

    def test_a_crashed_router_is_one_difference(self):
        self.assertEqual(list(of_kind("router", *between(0, 1, RECORDED / "ospf-lan"))), [("10.255.0.1", None)])

    def test_router_narrows_it(self):
        self.assertEqual({router for router, _ in of_kind("route", "--router", "10.255.0.6", *between(0, 1))},
                         {"10.255.0.6"})

    def test_two_views_of_one_network_do_not_differ(self):
        done = run("diff", LINKS, CASE / "one-link.pcap")
        self.assertEqual(done.returncode, 0, done.stdout)
        self.assertIn("No difference", done.stdout)

    def test_exit_status(self):
        self.assertEqual(run("diff", *between(0, 1)).returncode, 1)
        self.assertEqual(run("diff", LINKS, RECORDED / "ospf-lan" / "links.pcapng").returncode, 1)
        self.assertEqual(run("diff", LINKS).returncode, 2)
        self.assertIn("must be a file", run("diff", "--at", "1", "--at", "2", "-", input="").stderr)
