"""Seeded random networks with loss, failures and reboots end at Floyd-Warshall's routes, and without an error.

LSDV_SEEDS=FIRST:LAST runs other seeds.
"""
import itertools
import os
import random

from lsdv import PACKET_BLOCK, Simulation, blocks, floyd_warshall, tables
from routecap import ask, findings

SEEDS = range(*map(int, os.environ.get("LSDV_SEEDS", "0:150").split(":")))


class Network:
    """A scenario, and the links that work when it ends."""

    def __init__(self, seed, protocol):
        self.random = random.Random(seed)
        self.routers = [f"r{n}" for n in range(self.random.randint(3, 10))]
        self.costs, self.down, self.crashed = {}, set(), set()
        self.lines = [f"protocol {protocol}", "infinity 100",
                      f"horizon {self.random.choice(['none', 'split', 'poison'])}"]
        links = {(self.random.choice(self.routers[:n]), self.routers[n]) for n in range(1, len(self.routers))}
        links |= {pair for pair in itertools.combinations(self.routers, 2) if self.random.random() < 0.2}
        self.links = sorted(links)
        for a, b in self.links:
            self.lines.append(self.priced("link", a, b))
            self.impair(a, b)
        time = 0
        for _ in range(self.random.randint(1, 6)):
            time += self.random.choice([0.05, 1, 5, 30])
            self.lines.append(f"at {time:.2f} {self.event()}")
        # Heavy loss can take a link down at any moment, so the last stretch has little of it.
        self.lines += [f"at {time + 10:.2f} loss {a} {b} {self.random.choice([0, 0.02])}" for a, b in self.links]

    def priced(self, keyword, a, b):
        self.costs[a, b] = self.random.randint(1, 9)
        self.costs[b, a] = self.random.choice([self.costs[a, b], self.random.randint(1, 9)])
        return f"{keyword} {a} {b} {self.costs[a, b]} {self.costs[b, a]}"

    def impair(self, a, b):
        for keyword, most in (("loss", 0.3), ("duplicate", 0.2), ("reorder", 0.2), ("delay", 0.2)):
            if self.random.random() < 0.4:
                self.lines.append(f"{keyword} {a} {b} {self.random.uniform(0, most):.3f}")

    def event(self):
        kind = self.random.choice(["cost", "link", "link", "router", "router", "reboot"])
        if kind == "cost":
            return self.priced("cost", *self.random.choice(self.links))
        if kind == "link":
            link = self.random.choice(self.links + 3 * sorted(self.down))
            self.down ^= {link}
            return f"{'down' if link in self.down else 'up'} {link[0]} {link[1]}"
        router = self.random.choice(self.routers + 3 * sorted(self.crashed))
        self.crashed = self.crashed ^ {router} if kind == "router" else self.crashed - {router}
        return f"{'crash' if router in self.crashed else 'boot'} {router}"

    def expected(self):
        """Of the routers that still have a link: the capture shows nothing of the others."""
        working = {(a, b): cost for (a, b), cost in self.costs.items()
                   if not {(a, b), (b, a)} & self.down and not {a, b} & self.crashed}
        return floyd_warshall(sorted({a for a, _ in working}), working)

    def is_split(self):
        """Running routers are cut off from each other, which is rightly an error."""
        running = len(self.routers) - len(self.crashed)
        return sum(map(len, self.expected().values())) < running * (running - 1)


class RandomNetworks(Simulation):
    maxDiff = None

    def simulated(self, seed, protocol):
        network = Network(seed, protocol)
        return network, self.simulate(self.scenario("\n".join(network.lines)), "--seed", seed)

    def check(self, protocol):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                network, capture = self.simulated(seed, protocol)
                expected, found = network.expected(), tables(capture)
                self.assertEqual({router: found.get(router) for router in expected}, expected)
                # The routers' own reports are held against those routes by wrong-route.
                answer = ask("verify", capture)
                self.assertEqual([f for f in findings(answer, severity="error")
                                  if f["kind"] != "partition" or not network.is_split()], [])
                self.assertEqual(findings(answer, "wrong-route") + findings(answer, "flooding-violation"), [])
                if expected:
                    self.assertEqual(answer["verdict"], "converged")

    def test_link_state(self):
        self.check("ls")

    def test_an_lsp_that_ran_out_is_not_held_against_a_later_one(self):
        """The origin keeps restarting at sequence 0, with other boot IDs, while slow links lag behind."""
        for seed in (1023, 1029, 1035):
            network = Network(seed, "ls")
            choice = network.random
            lines = [f"timer lifetime {choice.choice([20, 45, 90])}"]
            lines += [f"delay {a} {b} {choice.uniform(0, 3):.2f}" for a, b in choice.sample(network.links, 2)]
            lines += [f"at {100 + 30 * n + choice.choice([0, 25])} {network.event()}" for n in range(8)]
            answer = ask("verify", self.simulate(self.scenario("\n".join(network.lines + lines)), "--seed", seed))
            self.assertEqual(findings(answer, "flooding-violation") + findings(answer, "wrong-route"), [])

    def test_distance_vector(self):
        self.check("dv")

    def test_a_partial_capture_accuses_no_router(self):
        """It starts late, ends early, lacks some links, and its tap drops 2% of the frames."""
        for seed, protocol in itertools.product(SEEDS[::3], ("ls", "dv")):
            with self.subTest(seed=seed, protocol=protocol):
                network, capture = self.simulated(seed, protocol)
                choice = network.random
                whole = list(blocks(capture))
                first = choice.choice([0, choice.randrange(len(whole) // 2)])
                last = choice.choice([len(whole), choice.randrange(first, len(whole))])
                taps = {tap.to_bytes(4, "little") for tap in range(len(network.links))
                        if seed % 2 or choice.random() < 0.6}
                capture.write_bytes(b"".join(
                    block for number, (kind, block) in enumerate(whole)
                    if kind != PACKET_BLOCK or first <= number <= last and block[8:12] in taps and choice.random() > 0.02))
                answer = ask("verify", capture)
                self.assertEqual(findings(answer, "wrong-route") + findings(answer, "flooding-violation", "error"), [])
