"""Each distance-vector finding, and a near miss for it."""
import unittest

import frames
from rip import Network, RipCase, response
from routecap import RECORDED, ask, findings, run

CHAIN = [(1, 2), (2, 3), (3, 4), (4, 5)]
FIRST, SECOND, THIRD = "10.255.0.1/32", "10.255.0.2/32", "10.255.0.3/32"


def third_says(prefix, metric):
    """Router 3 gives this metric towards router 4; or, for None, leaves the prefix out."""
    def alter(router, link, vector):
        if (router, link) == (3, 2):
            vector.pop(prefix, None)
            vector.update({} if metric is None else {prefix: metric})
    return alter


class Findings(RipCase):
    def found(self, capture, kind, *options):
        """(severity, routers) of each."""
        path = capture if hasattr(capture, "exists") else self.save(capture)
        found = findings(ask("verify", path, *options), kind)
        self.assertTrue(all(finding["frames"] for finding in found))
        return [(finding["severity"], sorted(finding["routers"])) for finding in found]


class BellmanFord(Findings):
    KIND = "bellman-ford-violation"

    def test_wrong_metric_names_its_router_and_not_those_that_pass_it_on(self):
        for metric in (2, 7):
            for healthy_rounds in (0, 6):
                with self.subTest(metric=metric, healthy_rounds=healthy_rounds):
                    network = Network(CHAIN).run(healthy_rounds).run(9, alter=third_says(FIRST, metric))
                    self.assertEqual(self.found(network, self.KIND), [("error", ["10.0.1.3"])])

    def test_one_that_healed_is_a_warning(self):
        network = Network(CHAIN).run(6).run(6, alter=third_says(FIRST, 7)).run(4)
        self.assertEqual(self.found(network, self.KIND), [("warning", ["10.0.1.3"])])

    def test_one_late_update_is_no_violation(self):
        self.assertEqual(self.found(Network(CHAIN).run(6).run(1, alter=third_says(FIRST, 7)), self.KIND), [])

    def test_a_shorter_way_over_a_link_that_is_not_captured_is_no_violation(self):
        network = Network([*CHAIN, (1, 3)]).run(10)
        self.assertEqual(self.found([frame for frame in network.frames if frame.link != 4], self.KIND), [])

    def test_a_redistributed_route_is_no_violation(self):
        self.assertEqual(self.found(Network(CHAIN).run(9, alter=third_says("192.0.2.0/24", 5)), self.KIND), [])

    def test_a_router_that_went_deaf(self):
        self.assertEqual(self.found(RECORDED / "rip-fault-deaf" / "links.pcapng", self.KIND), [("error", ["10.0.2.2"])])


class Counting(Findings):
    def withdrawal(self, horizon, rounds):
        network = Network([(1, 2), (2, 3)], horizon).run(4)
        network.own[3].remove(THIRD)
        return network.run(rounds, alter=lambda router, link, vector: router == 3 and vector.update({THIRD: 16}))

    def test_without_split_horizon_two_routers_count_and_loop(self):
        for kind in ("count-to-infinity", "routing-loop"):
            self.assertEqual(self.found(self.withdrawal("none", 12), kind), [("warning", ["10.0.0.1", "10.0.0.2"])])
            self.assertEqual(self.found(self.withdrawal("none", 6), kind), [("error", ["10.0.0.1", "10.0.0.2"])])

    def test_with_poisoned_reverse_they_do_not(self):
        for kind in ("count-to-infinity", "routing-loop", "black-hole"):
            self.assertEqual(self.found(self.withdrawal("poison", 12), kind), [])

    def test_the_climb_is_shown(self):
        (count,) = findings(ask("verify", RECORDED / "rip-three-way-loop" / "links.pcapng"), "count-to-infinity")
        self.assertRegex(count["message"], r"9 \(10.0.3.2\), 10 \(10.0.2.2\), 11 \(10.0.1.2\), 12 \(10.0.3.2\)")
        self.assertIn("three or more", count["advice"])

    def test_one_link_of_the_loop_shows_it(self):
        recorded = frames.read(RECORDED / "rip-three-way-loop" / "links.pcapng")
        self.assertEqual(len(self.found([frame for frame in recorded if frame.link == 3], "count-to-infinity")), 1)


class Omissions(Findings):
    def test_route_that_vanishes_without_poison(self):
        network = Network([(1, 2), (2, 3)])
        network.own[1].add("192.0.2.0/24")
        network.run(5).own[1].remove("192.0.2.0/24")
        self.assertEqual(self.found(network.run(5), "unpoisoned-route"), [("warning", ["10.0.0.1"])])

    def test_route_that_is_poisoned_first(self):
        network = Network([(1, 2), (2, 3)])
        network.own[1].add("192.0.2.0/24")
        network.run(5).own[1].remove("192.0.2.0/24")
        network.run(1, alter=lambda router, link, vector: router == 1 and vector.update({"192.0.2.0/24": 16}))
        self.assertEqual(self.found(network.run(5), "unpoisoned-route"), [])

    def test_a_filter_is_a_note_and_split_horizon_is_no_filter(self):
        answer = ask("verify", self.save(Network(CHAIN).run(9, alter=third_says(FIRST, None))))
        self.assertEqual([(f["severity"], f["routers"], f["destinations"]) for f in findings(answer, "route-filtered")],
                         [("note", ["10.0.1.3"], [FIRST])])
        self.assertEqual((answer["verdict"], findings(answer, "route-summarised")), ("converged", []))
        self.assertEqual(self.found(Network(CHAIN).run(9), "route-filtered"), [])

    def test_a_summary_is_a_note(self):
        def summarise(router, link, vector):
            third_says(FIRST, None)(router, link, vector)
            third_says("10.255.0.0/31", 3)(router, link, vector)
        network = Network(CHAIN).run(9, alter=summarise)
        self.assertEqual(self.found(network, "route-summarised"), [("note", ["10.0.1.3"])])
        self.assertEqual(self.found(network, "route-filtered"), [])

    def test_horizon_rules_of_real_routers(self):
        for case, rule in (("rip-count-to-infinity", "no split horizon"), ("rip-default", "use split horizon"),
                           ("rip-poison", "poisoned reverse"), ("ripng-poison", "poisoned reverse")):
            answer = ask("verify", RECORDED / case / "links.pcapng")
            (note,) = findings(answer, "horizon-rule")
            self.assertIn(rule, note["message"])
            self.assertEqual(len(note["routers"]), answer["coverage"]["seen"])

    def test_a_router_with_no_neighbour_shows_no_horizon_rule(self):
        self.assertEqual(self.found([f for f in Network(CHAIN).run(5).frames if f.data[29] == 1], "horizon-rule"), [])


class Timing(Findings):
    def test_updates_in_step_and_apart(self):
        self.assertEqual([len(routers) for _, routers in self.found(Network(CHAIN).run(12, spread=0.01), "synchronized-updates")], [5])
        self.assertEqual(self.found(Network(CHAIN).run(12), "synchronized-updates"), [])
        self.assertEqual(self.found(Network(CHAIN).run(4, spread=0.01).run(8), "synchronized-updates"), [])


class Authentication(Findings):
    KIND = "auth-mismatch"

    @staticmethod
    def pair(*passwords):
        """Router 1 sends "right"; router 2 sends each of these in turn."""
        return [frame for turn, password in enumerate(passwords)
                for frame in response(turn * 30, 0, "10.0.0.1", {FIRST: 1}, password="right")
                + response(turn * 30 + 9, 0, "10.0.0.2", {SECOND: 1}, password=password)]

    def test_passwords(self):
        both = ["10.0.0.1", "10.0.0.2"]
        self.assertEqual(self.found(self.pair("wrong", "wrong"), self.KIND), [("error", both)])
        self.assertEqual(self.found(self.pair(None, None), self.KIND), [("error", both)])
        self.assertEqual(self.found(self.pair("wrong", "right", "right"), self.KIND), [("warning", both)])
        self.assertEqual(self.found(self.pair("right", "right"), self.KIND), [])

    def test_refused_updates_give_no_routes_and_no_output_shows_a_password(self):
        capture = self.save(self.pair("s3cret", "s3cret"))
        self.assertEqual([route for router in ask("routes", capture)["routers"] for route in router["routes"] if route["next_hops"]], [])
        for command in ("verify", "events", "distances"):
            done = run(command, capture)
            self.assertNotIn("s3cret", done.stdout + done.stderr)

    def test_real_routers_with_and_without_the_key(self):
        capture = RECORDED / "rip-fault-auth" / "links.pcapng"
        for options in ((), ("--key", "1:labkey")):
            self.assertEqual(sorted(self.found(capture, self.KIND, *options)),
                             [("error", ["10.0.1.1", "10.0.1.2"]), ("error", ["10.0.1.2", "10.0.2.2"]),
                              ("error", ["10.0.2.2", "10.0.3.2"])])

    def test_a_key_that_is_not_the_routers_own_is_a_warning(self):
        capture = RECORDED / "rip-md5" / "links.pcapng"
        self.assertEqual(self.found(capture, self.KIND, "--key", "1:labkey"), [])
        self.assertEqual([severity for severity, _ in self.found(capture, self.KIND, "--key", "1:other")], ["warning"])


if __name__ == "__main__":
    unittest.main()
