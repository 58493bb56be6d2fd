"""Each broken router of faults.c is caught in a simulated network, and it alone is named."""
import subprocess

from lsdv import Simulation
from routecap import BUILD, ask, findings

BROKEN_ROUTER = BUILD / "tests" / "broken_router"

# M is the broken one. L hangs on it alone, and the others form a ring with it.
NETWORK = """
infinity 64
link M A 1
link M B 2
link M L 3
link A C 2
link B C 4
link C D 1
"""
COST_CHANGES = "at 40 cost A C 9\nat 60 cost C D 3\nat 80 cost B C 5\nat 100 cost M L 4\n"
# D's LSP runs out while it is away; then L restarts, and is told what M holds.
AGEING = "timer lifetime 30\nat 20 crash D\nat 100 boot L\n"

CASES = [
    ("no-reflooding", "ls", "", "flooding-violation", "does not forward"),
    ("floods-back", "ls", COST_CHANGES, "flooding-violation", "back to their sender"),
    ("accepts-older", "ls", "at 20 cost M L 4\nat 30 cost M L 5\nat 60 boot L\n", "flooding-violation", "older"),
    ("keeps-first", "ls", COST_CHANGES, "wrong-route", "Dijkstra"),
    ("no-ageing", "ls", AGEING, "flooding-violation", "time to live"),
    ("resets-ttl", "ls", COST_CHANGES, "flooding-violation", "time to live"),
    ("cost-off-by-one", "ls", "", "wrong-route", "To A it reports cost 2 via A; Dijkstra on its LSDB gives cost 1 via A"),
    ("wrong-next-hop", "ls", "", "wrong-route", "To B it reports cost 2 via A; Dijkstra on its LSDB gives cost 2 via B"),
    ("loses-a-route", "ls", "", "wrong-route", "it reports no route"),
    ("cost-off-by-one", "dv", "", "wrong-route", "To A it reports cost 2 via A"),
    ("wrong-next-hop", "dv", "", "wrong-route", "To B it reports cost 2 via A"),
    ("loses-a-route", "dv", "", "wrong-route", "it reports no route"),
    ("ignores-bad-news", "dv", "at 40 cost C D 9\n", "bellman-ford-violation", ""),
    ("adds-one", "dv", "", "bellman-ford-violation", ""),
    ("advertises-less", "dv", "", "bellman-ford-violation", ""),
    ("no-timeout", "dv", "at 40 crash L\n", "bellman-ford-violation", ""),
]
ACCUSATIONS = ("flooding-violation", "wrong-route", "bellman-ford-violation")


class BrokenRouters(Simulation):
    def network(self, protocol, events):
        return self.scenario(f"protocol {protocol}{NETWORK}{events}end 300")

    def simulate_broken(self, fault, scenario):
        capture = self.scratch / "broken.pcapng"
        subprocess.run([BROKEN_ROUTER, fault, "simulate", "M", scenario, "-w", capture], check=True, capture_output=True)
        return capture

    def test_each_fault_is_an_error_of_the_right_router(self):
        for fault, protocol, events, kind, words in CASES:
            with self.subTest(fault=fault, protocol=protocol):
                answer = ask("verify", self.simulate_broken(fault, self.network(protocol, events)))
                self.assertTrue(any(words in f["message"] and f["frames"] for f in findings(answer, kind, "error")),
                                answer["findings"])
                self.assertEqual({f["routers"][0] for f in answer["findings"] if f["kind"] in ACCUSATIONS}, {"M"})

    def test_the_sound_router_passes_the_same_scenarios(self):
        for protocol, events in sorted({case[1:3] for case in CASES}):
            with self.subTest(protocol=protocol, events=events):
                answer = ask("verify", self.simulate(self.network(protocol, events)))
                self.assertEqual([f for f in answer["findings"] if f["kind"] in ACCUSATIONS or f["severity"] == "error"], [])

    def test_a_table_that_is_right_again_is_a_warning(self):
        capture = self.simulate_broken("keeps-first", self.network("ls", "at 40 cost C D 3\nat 150 cost C D 1\n"))
        self.assertEqual([(f["severity"], f["routers"]) for f in findings(ask("verify", capture), "wrong-route")],
                         [("warning", ["M"])])

    def test_every_fault_has_a_case(self):
        usage = subprocess.run([BROKEN_ROUTER], capture_output=True, text=True).stderr
        self.assertEqual({line.split()[0] for line in usage.split("\n\n")[1].splitlines()}, {case[0] for case in CASES})
