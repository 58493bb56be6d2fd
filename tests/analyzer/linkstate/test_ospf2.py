"""OSPFv2's routes against Floyd-Warshall, RFC 2328, and real routers; its LSAs against tshark."""
import itertools
import json
import math
import random
import subprocess

import ospf
from ospf import BORDER, BOUNDARY, external_lsa, router_lsa, summary_lsa
from routecap import RECORDED, Case, ask, run

OUTSIDE = "192.0.2.0/24"


def tables(answer):
    return {router["id"]: {route["destination"]: (route["cost"], sorted({hop["router"] for hop in route["next_hops"]}))
                           for route in router["routes"] if route["next_hops"]} for router in answer["routers"]}


def floyd_warshall(links):
    cost = {(a, b): 0 if a == b else links[a].get(b, math.inf) for a in links for b in links}
    for via, a, b in itertools.product(links, repeat=3):
        cost[a, b] = min(cost[a, b], cost[a, via] + cost[via, b])
    return cost


class Routes(Case):
    def routes(self, *lsas, options=()):
        capture = ospf.write(self.scratch / "capture.pcap", ospf.hellos(0, 10) + ospf.flood(2, *lsas))
        return tables(ask("routes", capture, *options))

    def test_random_graphs_give_floyd_warshalls_costs_and_every_equal_cost_hop(self):
        for seed in range(40):
            dice, routers = random.Random(seed), range(1, 13)
            listed = {a: {} for a in routers}
            for a, b in [(1, 2)] + [dice.sample(routers, 2) for _ in range(20)]:
                listed[a][b] = dice.randint(1, 4)
                if a == 1 or dice.random() < 0.9:  # The rest fail the two-way check.
                    listed[b][a] = dice.randint(1, 4)
            links = {a: {b: cost for b, cost in listed[a].items() if a in listed[b]} for a in routers}
            cost = floyd_warshall(links)
            expected = {f"0.0.0.{a}": {
                f"0.0.0.{b}/32": (cost[a, b], sorted(f"0.0.0.{n}" for n in links[a] if links[a][n] + cost[n, b] == cost[a, b]))
                for b in routers if 0 < cost[a, b] < math.inf} for a in routers}
            with self.subTest(seed=seed):
                self.assertEqual(self.routes(*(router_lsa(a, listed[a]) for a in routers)), expected)

    def outside(self, *lsas, flags=BORDER | BOUNDARY):
        """Router 1's route, where 2 is 10 away and 3 is 30 away."""
        routers = (router_lsa(1, {2: 10, 3: 30}), router_lsa(2, {1: 10}, flags), router_lsa(3, {1: 30}, flags))
        return self.routes(*routers, *lsas)["0.0.0.1"].get(OUTSIDE)

    def test_preferences_of_section_16(self):
        near, far, both = ["0.0.0.2"], ["0.0.0.3"], ["0.0.0.2", "0.0.0.3"]
        cases = {
            "type 1 adds the way there": ((external_lsa(2, OUTSIDE, 25, 1), external_lsa(3, OUTSIDE, 1, 1)), (31, far)),
            "type 1 ties": ((external_lsa(2, OUTSIDE, 25, 1), external_lsa(3, OUTSIDE, 5, 1)), (35, both)),
            "type 2 goes by its metric": ((external_lsa(2, OUTSIDE, 6), external_lsa(3, OUTSIDE, 5)), (5, far)),
            "type 2 ties go to the nearer": ((external_lsa(2, OUTSIDE, 5), external_lsa(3, OUTSIDE, 5)), (5, near)),
            "type 1 beats type 2": ((external_lsa(2, OUTSIDE, 1), external_lsa(3, OUTSIDE, 900, 1)), (930, far)),
            "a summary beats both": ((external_lsa(2, OUTSIDE, 1, 1), summary_lsa(3, OUTSIDE, 900)), (930, far)),
            "the forwarding address counts": ((external_lsa(2, OUTSIDE, 1, 1, forward="0.0.0.3"),), (31, far)),
            "unless it cannot be reached": ((external_lsa(2, OUTSIDE, 1, forward="203.0.113.1"),), None),
            "infinity is no route": ((external_lsa(2, OUTSIDE, 0xFFFFFF), summary_lsa(3, OUTSIDE, 0xFFFFFF)), None),
            "nor is an unknown origin": ((external_lsa(9, OUTSIDE, 1),), None),
        }
        for name, (lsas, expected) in cases.items():
            with self.subTest(name):
                self.assertEqual(self.outside(*lsas), expected)

    def test_externals_need_a_boundary_router(self):
        self.assertIsNone(self.outside(external_lsa(2, OUTSIDE, 1), flags=0))

    def test_supposing_a_failure_gives_what_real_routers_had_after_it(self):
        for case, link in (("ospf-textbook", "x y"), ("ospf-areas", "b2 b3")):
            truth = json.loads((RECORDED / case / "truth.json").read_text())
            before, after = truth["checkpoints"][:2]
            ids = {name: router["id"] for name, router in truth["routers"].items()}
            supposed = tables(ask("routes", RECORDED / case / "links.pcapng", "--at", f"@{before['time']}",
                                  "--without-link", ",".join(ids[name] for name in link.split())))
            for name, table in after["tables"].items():
                real = {to: (route["cost"], sorted({ids[via] for via in route["via"].values()}))
                        for to, route in table["routes"].items() if to not in table["own"]}
                with self.subTest(case=case, router=name):
                    self.assertEqual({to: supposed[ids[name]].get(to) for to in real}, real)

    def test_malformed_packets_are_named_and_skipped(self):
        good = router_lsa(1, {2: 10})
        faults = {
            "an LSA's length does not fit": ospf.update(2, good[:-4]),
            "links run past its end": ospf.update(2, ospf.lsa(1, 2, 2, b"\0\0\0\x09" + bytes(12))),
            "ends within an LSA header": ospf.packet(2, ospf.ACK, good[:18]),
            "not one of OSPF's five": ospf.packet(2, 6, b""),
        }
        capture = ospf.write(self.scratch / "capture.pcap", [*enumerate(faults.values()), *ospf.flood(9, good)])
        done = run("lsdb", capture)
        for reason in faults:
            self.assertIn(reason, " ".join(done.stderr.split()))
        self.assertIn("0x80000001", done.stdout)

    def test_every_lsa_listed_is_one_that_tshark_reads(self):
        for case in ("ospf-areas", "ospf-lan"):
            capture = RECORDED / case / "links.pcapng"
            fields = [word for field in ("lsa", "lsa.id", "advrouter", "lsa.seqnum") for word in ("-e", f"ospf.{field}")]
            lines = subprocess.run(["tshark", "-n", "-r", capture, "-Y", "ospf.msg == 4", "-T", "fields", *fields],
                                   capture_output=True, text=True, check=True).stdout.splitlines()
            sent = {lsa for line in lines for lsa in zip(*(column.split(",") for column in line.split("\t")))}
            listed = {(str(e["type"]), e["id"], e["origin"], f"{e['sequence']:#x}")
                      for router in ask("lsdb", capture)["routers"] for e in router["lsdb"]}
            self.assertGreater(len(listed), 6)
            self.assertLessEqual(listed, sent)
