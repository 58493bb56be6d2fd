"""What is rebuilt from RIP, and what is inferred: routers, timers, link costs and masks."""
import random
import unittest
from dataclasses import replace

import frames
from lsdv import floyd_warshall
from rip import Network, RipCase, response
from routecap import RECORDED, ask, findings, run


def tables(capture, *options):
    """{ID: {destination: (cost, next hops' addresses)}}, without what is connected."""
    return {router["id"]: {route["destination"]: (route["cost"], [hop["address"] for hop in route["next_hops"]])
                           for route in router["routes"] if route["next_hops"]}
            for router in ask("routes", capture, *options)["routers"]}


def groups(capture, *options):
    return sorted(sorted(router["addresses"]) for router in ask("routes", capture, *options)["routers"])


def true_groups(network):
    return sorted(sorted(network.address(link, router) for link in network.links_of(router)) for router in network.routers)


def random_links(chance, size):
    links = [(chance.randint(1, router - 1), router) for router in range(2, size + 1)]
    links += [tuple(chance.sample(range(1, size + 1), chance.choice([2, 2, 3]))) for _ in range(size // 2)]
    return links


class RandomNetworks(RipCase):
    def test_bellman_ford_equals_floyd_warshall(self):
        for seed in range(24):
            chance = random.Random(seed)
            network = Network(random_links(chance, chance.randint(3, 12)), ["none", "split", "poison"][seed % 3],
                              ipv6=seed % 2 == 1)
            capture = self.save(network.run(len(network.routers) + 4, period=chance.choice([5, 30])))
            names = {network.address(link, router): str(router) for router in network.routers
                     for link in network.links_of(router)}
            least = floyd_warshall([str(router) for router in network.routers],
                                   {(str(a), str(b)): 1 for link in network.links for a in link for b in link if a != b})
            with self.subTest(seed=seed):
                self.assertEqual(groups(capture), true_groups(network))
                for router, table in tables(capture).items():
                    found = {str(other): table.get(network.loopback(other)) for other in network.routers
                             if str(other) != names[router]}
                    self.assertEqual({other: (cost - 1, " ".join(sorted({names[hop] for hop in hops})))
                                      for other, (cost, hops) in found.items()}, least[names[router]])
                answer = ask("verify", capture)
                self.assertEqual((answer["verdict"], {f["kind"] for f in answer["findings"]}), ("converged", {"horizon-rule"}))


class Identity(RipCase):
    RING = [(1, 2), (2, 3), (3, 4), (4, 1), (1, 3)]

    def test_routers_without_loopbacks(self):
        for horizon in ("none", "split", "poison"):
            for ipv6 in (False, True):
                with self.subTest(horizon=horizon, ipv6=ipv6):
                    network = Network(self.RING, horizon, loopbacks=False, ipv6=ipv6).run(6)
                    self.assertEqual(groups(self.save(network)), true_groups(network))

    def test_anycast_address_and_default_route_do_not_make_two_routers_one(self):
        for loopbacks in (True, False):
            network = Network([(1, 2), (2, 3), (3, 4), (4, 5)], loopbacks=loopbacks)
            network.own[5].add("198.51.100.0/24")
            for router in (1, 4):
                network.own[router] |= {"192.0.2.53/32", "0.0.0.0/0"}
            with self.subTest(loopbacks=loopbacks):
                self.assertEqual(groups(self.save(network.run(8))), true_groups(network))

    def test_ripng_routers_may_use_one_address_on_every_link(self):
        network = Network([(1, 2), (2, 3), (3, 4)], ipv6=True)
        network.address = lambda link, router: f"fe80::{network.links[link].index(router) + 1}"
        found = tables(self.save(network.run(6)))
        self.assertEqual(sorted(table.get(network.loopback(4), (0,))[0] for table in found.values()), [0, 2, 3, 4])

    def test_ipv4_links_on_one_tap_are_told_apart_by_subnet(self):
        recorded = RECORDED / "rip-poison" / "links.pcapng"
        self.assertEqual(tables(self.save([replace(frame, link=0) for frame in frames.read(recorded)])), tables(recorded))

    def test_ripng_links_on_one_tap_are_inconclusive(self):
        merged = [replace(frame, link=0) for frame in frames.read(RECORDED / "ripng-poison" / "links.pcapng")]
        done = run("verify", self.save(merged))
        self.assertEqual(done.returncode, 3)
        self.assertIn("holds several links", done.stdout)

    def test_the_user_overrules_the_inference(self):
        capture = self.save(Network([(1, 2), (2, 3)]).run(4))
        self.assertIn(["10.0.0.2", "10.0.1.2"], groups(capture))
        self.assertEqual(groups(capture, "--same-router", "10.0.0.2,10.0.0.200"),
                         [["10.0.0.1"], ["10.0.0.2"], ["10.0.1.2"], ["10.0.1.3"]])
        self.assertIn(["10.0.0.1", "10.0.1.3"], groups(capture, "--same-router", "10.0.0.1,10.0.1.3"))


class Inference(RipCase):
    def dying_neighbour(self, period):
        """10.0.0.2 last speaks at 9 periods; the capture lasts 20."""
        made = [f for turn in range(21) for f in response(turn * period, 0, "10.0.0.1", {"10.255.0.1/32": 1})]
        return self.save(made + [f for turn in range(10) for f in response(turn * period + 0.5, 0, "10.0.0.2", {"10.255.0.2/32": 1})])

    def test_routes_time_out_after_six_inferred_periods(self):
        for period in (5, 30, 60):
            capture = self.dying_neighbour(period)
            with self.subTest(period=period):
                self.assertEqual(tables(capture, "--at", 15 * period)["10.0.0.1"], {"10.255.0.2/32": (2, ["10.0.0.2"])})
                self.assertEqual(tables(capture, "--at", 15 * period + 1)["10.0.0.1"], {})
                self.assertIn(f"updates every {period} s", run("verify", capture).stdout)

    def test_timers_can_be_given(self):
        capture = self.dying_neighbour(30)
        self.assertEqual(tables(capture, "--at", 371, "--route-timeout", 100)["10.0.0.1"], {})
        self.assertNotEqual(tables(capture, "--at", 500, "--update-period", 40)["10.0.0.1"], {})

    def test_link_cost_is_inferred_or_given(self):
        capture = self.save(Network([(1, 2), (2, 3)], costs={(0, 2): 4}).run(8))
        self.assertEqual(tables(capture)["10.0.0.2"]["10.255.0.1/32"], (5, ["10.0.0.1"]))
        self.assertEqual(findings(ask("verify", capture), "bellman-ford-violation"), [])
        self.assertEqual(tables(capture, "--link-cost", "10.0.0.2=2")["10.0.0.2"]["10.255.0.1/32"][0], 3)
        self.assertTrue(findings(ask("verify", capture, "--link-cost", "10.0.0.2=2"), "bellman-ford-violation", "error"))

    def test_link_cost_is_inferred_from_a_capture_that_starts_late(self):
        late = frames.between(Network([(2, 3), (1, 2)], costs={(0, 2): 4}).run(12).frames, 120)
        self.assertEqual(tables(self.save(late))["10.0.0.2"]["10.255.0.3/32"], (5, ["10.0.0.3"]))

    def test_one_link_alone_gives_the_routes_from_beyond_it(self):
        network = Network([(1, 2), (2, 3), (3, 4)]).run(8)
        capture = self.save([frame for frame in network.frames if frame.link == 0])
        found = tables(capture)
        self.assertEqual(found["10.0.0.1"]["10.255.0.4/32"], (4, ["10.0.0.2"]))
        self.assertEqual(found["10.0.0.2"]["10.255.0.4/32"], (3, [None]))
        self.assertEqual(ask("verify", capture)["verdict"], "converged")

    def test_late_start_is_no_episode(self):
        network = Network([(1, 2), (2, 3), (3, 1)]).run(9)
        self.assertEqual(ask("verify", self.save(frames.between(network.frames, 130)))["episodes"], [])

    def test_a_receiver_that_never_speaks_is_inferred(self):
        capture = self.save(response(0, 0, "10.0.0.1", {"192.0.2.0/24": 3}, to="10.0.0.9"))
        self.assertEqual(tables(capture)["10.0.0.9"], {"192.0.2.0/24": (4, ["10.0.0.1"])})
        self.assertEqual(ask("verify", capture)["coverage"], {"seen": 1, "inferred": 1})

    def test_a_leaf_with_nothing_left_to_say_keeps_its_routes(self):
        network = Network([(1, 2), (2, 3)]).run(5)
        network.own[1].remove(network.loopback(1))
        network.run(2, alter=lambda router, link, vector: router == 1 and vector.update({network.loopback(1): 16}))
        self.assertEqual(tables(self.save(network.run(12)))["10.0.0.1"]["10.255.0.3/32"], (3, ["10.0.0.2"]))


class Entries(RipCase):
    def heard(self, vector, **options):
        made = response(0, 0, "10.0.0.1", {"10.255.0.1/32": 1}) + response(1, 0, "10.0.0.2", vector, **options)
        return tables(self.save(made))["10.0.0.1"]

    def test_next_hop_field(self):
        self.assertEqual(self.heard({"10.0.0.0/24": 1, "192.0.2.0/24": (1, "10.0.0.7"), "198.51.100.0/24": (1, "10.9.9.9")}),
                         {"192.0.2.0/24": (2, ["10.0.0.7"]), "198.51.100.0/24": (2, ["10.0.0.2"])})

    def test_version_1_has_classful_masks(self):
        sent = ["10.0.7.0/24", "10.0.8.9/32", "172.16.0.0/16", "192.0.2.0/24", "11.0.0.0/8", "0.0.0.0/0"]
        self.assertCountEqual(self.heard(dict.fromkeys(sent, 1), version=1), sent)

    def test_version_1_subnets_beside_the_sender_show_a_longer_mask(self):
        self.assertCountEqual(self.heard({"10.0.0.4/30": 1, "10.0.1.0/30": 2}, version=1), ["10.0.0.4/30", "10.0.1.0/30"])

    def test_fifteen_plus_one_is_unreachable(self):
        self.assertEqual(self.heard({"192.0.2.0/24": 14, "198.51.100.0/24": 15}), {"192.0.2.0/24": (15, ["10.0.0.2"])})

    def test_answer_to_a_query_is_not_a_routing_update(self):
        self.assertEqual(self.heard({"192.0.2.0/24": 1}, to="10.0.0.1", ports=(520, 40000)), {})

    def test_a_table_of_several_packets_is_one_vector(self):
        network = Network([(1, 2), (2, 3)])
        network.own[1] |= {f"172.16.{number}.0/24" for number in range(100)}
        capture = self.save(network.run(10))
        self.assertEqual(len(tables(capture)["10.0.1.3"]), 103)
        self.assertEqual({f["kind"] for f in ask("verify", capture)["findings"]}, {"horizon-rule"})


class Limits(RipCase):
    def refusal(self, made):
        done = run("verify", self.save(made))
        self.assertEqual(done.returncode, 2)
        return done.stderr

    def test_too_many_destinations(self):
        vector = {f"11.{number >> 16}.{number >> 8 & 255}.{number & 255}/32": 2 for number in range(100001)}
        self.assertIn("more than 100000 destinations", self.refusal(response(0, 0, "10.0.0.1", vector)))

    def test_too_many_neighbours(self):
        made = [f for n in range(300) for f in response(n / 100, 0, f"fe80::{n + 1:x}", {"2001:db8::/64": 2})]
        self.assertIn("pairs of neighbours, which is the limit", self.refusal(made))


class WhatIf(RipCase):
    def test_supposed_failure_gives_the_tables_that_the_routers_had_after_the_real_one(self):
        capture = RECORDED / "rip-poison" / "links.pcapng"
        self.assertEqual(tables(capture, "--at", 40, "--without-link", "10.0.3.2,10.0.4.2"), tables(capture))


if __name__ == "__main__":
    unittest.main()
