"""routing-loop and black-hole in both models, and a near miss for each."""
import json
import unittest

from lsdv import EPOCH, Simulation
from rip import Network, RipCase
from routecap import RECORDED, ask, findings

# When B - D gets dear, B turns to A, whose own way to D was through B. A is slow to hear of it.
SQUARE = "protocol ls\nlink A B 1\nlink B D 1\nlink A C 5\nlink C D 5\n"


class LinkState(Simulation):
    def loops(self, events):
        return findings(ask("verify", self.simulate(self.scenario(SQUARE + events))), "routing-loop")

    def test_micro_loop_is_a_note_that_says_what_it_rests_on(self):
        loop, mirror = sorted(self.loops("delay A B 0.3\ndelay C D 0.3\nat 50 cost B D 100\n"), key=lambda f: sorted(f["routers"]))
        self.assertEqual((sorted(mirror["routers"]), mirror["destinations"]), (["C", "D"], ["B"]))
        self.assertEqual((loop["severity"], sorted(loop["routers"]), loop["destinations"]), ("note", ["A", "B"], ["D"]))
        self.assertAlmostEqual(loop["start"], EPOCH + 50, delta=0.2)
        self.assertAlmostEqual(loop["end"] - loop["start"], 0.3, delta=0.15)
        self.assertIn("LSDBs imply", loop["message"])

    def test_a_change_that_turns_no_router_round_makes_no_loop(self):
        self.assertEqual(self.loops("delay A B 0.3\ndelay C D 0.3\nat 50 cost B D 3\n"), [])

    def test_a_router_that_hears_last_of_a_newcomer_is_a_black_hole_until_then(self):
        # A hears of D over its dear link to C, and sends D's traffic the cheap way, through B.
        def holes(direct_cost):
            network = (f"protocol ls\nlink A B 1\nlink B C 1\nlink A C {direct_cost}\nlink C D 1\n"
                       "delay A B 12\ndelay B C 12\nat 60 crash D\nat 150 boot D\n")
            answer = ask("verify", self.simulate(self.scenario(network)))
            return [f for f in findings(answer, "black-hole") if "D" in f["destinations"] and f["end"] > EPOCH + 150]

        (hole,) = holes(direct_cost=10)
        self.assertEqual((hole["severity"], hole["routers"]), ("warning", ["A", "B"]))
        self.assertEqual(holes(direct_cost=1), [])

    def test_a_deaf_router_loops_as_the_real_tables_do(self):
        case = RECORDED / "ospf-fault-deaf"
        (loop,) = findings(ask("verify", case / "links.pcapng"), "routing-loop")
        self.assertEqual((loop["severity"], sorted(loop["routers"]), loop["end"]), ("error", ["10.255.0.2", "10.255.0.3"], None))
        tables = json.loads((case / "truth.json").read_text())["checkpoints"][-1]["tables"]
        (destination,) = loop["destinations"]
        self.assertIn("r3", tables["r2"]["routes"][destination]["via"].values())
        self.assertIn("r2", tables["r3"]["routes"][destination]["via"].values())


class DistanceVector(RipCase):
    def test_traffic_is_lost_on_a_dead_link_until_the_timeout(self):
        case = RECORDED / "rip-default"
        (hole,) = findings(ask("verify", case / "links.pcapng"), "black-hole")
        (cut,) = json.loads((case / "truth.json").read_text())["events"]
        self.assertEqual((hole["severity"], sorted(hole["routers"])), ("warning", ["10.0.1.1", "10.0.1.2"]))
        self.assertLess(hole["start"], cut["time"])
        self.assertAlmostEqual(hole["end"], cut["time"] + 180, delta=30)

    def test_a_link_whose_loss_is_noticed_at_once_loses_nothing(self):
        self.assertEqual(findings(ask("verify", RECORDED / "rip-poison" / "links.pcapng"), "black-hole"), [])

    def stranded(self, withdrawn):
        """Router 2 is told that 192.0.2.0/24 is gone and leaves it out, so 3 goes on forwarding to it."""
        def alter(router, link, vector):
            if router == 1 and (link == 0 or withdrawn):
                vector["192.0.2.0/24"] = 16
            elif router == 2:
                vector.pop("192.0.2.0/24", None)
        network = Network([(1, 2), (2, 3), (1, 4)])
        network.own[1].add("192.0.2.0/24")
        network.run(6)
        if not withdrawn:
            network.own[4].add("192.0.2.0/24")
        return findings(ask("verify", self.save(network.run(9, alter=alter))), "black-hole")

    def test_next_hop_without_a_route(self):
        (hole,) = self.stranded(withdrawn=False)
        self.assertEqual((sorted(hole["routers"]), hole["destinations"]), (["10.0.0.2", "10.0.1.3"], ["192.0.2.0/24"]))

    def test_a_withdrawn_prefix_is_no_black_hole(self):
        self.assertEqual(self.stranded(withdrawn=True), [])

    def test_default_route_carries_a_lost_destination_back(self):
        def alter(router, link, vector):
            if router == 1:
                vector["192.0.2.0/24"] = 16
            elif router == 2:
                vector.pop("192.0.2.0/24", None)
        network = Network([(1, 2), (2, 3)])
        network.own[1].add("192.0.2.0/24")
        network.own[3].add("0.0.0.0/0")
        (loop,) = findings(ask("verify", self.save(network.run(6).run(9, alter=alter))), "routing-loop")
        self.assertEqual((sorted(loop["routers"]), loop["destinations"]), (["10.0.0.2", "10.0.1.3"], ["192.0.2.0/24"]))


if __name__ == "__main__":
    unittest.main()
