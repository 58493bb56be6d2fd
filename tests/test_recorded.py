"""Every case in captures/recorded, in every view, against what the real routers held."""
import ipaddress
import json
import unittest

from routecap import RECORDED, ask, findings, run

# A silent failure shows only once the dead interval has run out; no case has a longer one.
NOTICED_WITHIN = 12


class Recording:
    def __init__(self, folder):
        self.folder = folder
        self.truth = json.loads((folder / "truth.json").read_text())
        self.routers = self.truth["routers"]
        self.vector = self.truth["protocol"] in ("rip", "ripng")

    def views(self):
        views = {
            "all links": [self.folder / "links.pcapng"],
            "one link": [self.folder / "one-link.pcap"],
            "each router": [self.folder / f"{name}.pcap" for name in self.routers],
        }
        return {view: files for view, files in views.items() if all(file.exists() for file in files)}

    def tables(self, command, files):
        """For each checkpoint and router: its name, its real state, all real states, and our answer."""
        for checkpoint in self.truth["checkpoints"]:
            listed = ask(command, "--at", f"@{checkpoint['time']}", *files)["routers"]
            assert len(listed) <= len(self.routers), f"more routers than exist: {[r['id'] for r in listed]}"
            for name, real in checkpoint["tables"].items():
                (ours,) = (router for router in listed if self.is_router(router, name))
                yield f"{name} at '{checkpoint['label']}'", name, real, checkpoint["tables"], ours

    def is_router(self, listed, name):
        known = self.routers[name]
        if self.vector:
            return sorted(listed["addresses"]) == sorted(known["addresses"].values())
        return listed["id"] == known["id"]

    def one_hop_nearer(self, tables, name, prefix):
        """The addresses of the neighbours among which a RIP router may choose."""
        def cost(router):
            return 1 if prefix in tables[router]["own"] else tables[router]["routes"].get(prefix, {}).get("cost")

        return {address for other in tables if cost(other) == cost(name) - 1
                for link, address in self.routers[other]["addresses"].items()
                if link in self.routers[name]["addresses"]}


class Recorded(unittest.TestCase):
    maxDiff = None

    def check_routes(self, case, view, files):
        for where, name, real, tables, ours in case.tables("routes", files):
            routes = {str(ipaddress.ip_network(route["destination"])): route for route in ours["routes"]
                      if route["next_hops"]}
            own = set(real["own"])
            self.assertEqual({to: route["cost"] for to, route in routes.items() if to not in own},
                             {to: route["cost"] for to, route in real["routes"].items() if to not in own}, where)
            for to in real["routes"].keys() - own:
                via = real["routes"][to]["via"]
                if view == "one link":
                    self.assertEqual({hop["router"] for hop in routes[to]["next_hops"]},
                                     {case.routers[next_router]["id"] for next_router in via.values()}, (where, to))
                    continue
                addresses = {hop["address"] for hop in routes[to]["next_hops"]}
                self.assertLessEqual(set(via), addresses, (where, to))
                allowed = case.one_hop_nearer(tables, name, to) if case.vector else set(via)
                self.assertLessEqual(addresses, allowed, (where, to))

    def check_lsdb(self, case, files):
        for where, name, real, tables, ours in case.tables("lsdb", files):
            held = {(e["area"], e["type"], e["id"], e["origin"], e["sequence"]) for e in ours["lsdb"]}
            others = {tuple(e) for other in tables if other != name for e in tables[other]["lsdb"]}
            truly = {tuple(e) for e in real["lsdb"]}
            # What a router made and nobody else has may never have been on a wire.
            private = {e[:4] for e in truly - others if e[3] == case.routers[name]["id"]}
            self.assertEqual({e for e in held if e[:4] not in private}, {e for e in truly if e[:4] not in private}, where)

    def check_findings(self, case, answer):
        expected = case.truth["expect"]["findings"]
        for wanted in expected:
            names = [{case.routers[n]["id"], *case.routers[n]["addresses"].values()} for n in wanted["routers"]]
            self.assertTrue([f for f in findings(answer, wanted["kind"])
                             if f["frames"] and all(known & set(f["routers"]) for known in names)],
                            f"{wanted} is not among {answer['findings']}")
        accused = {f["kind"] for f in answer["findings"] if f["kind"].endswith(("-mismatch", "-router-id"))}
        self.assertLessEqual(accused, {wanted["kind"] for wanted in expected})

    def check_episodes(self, case, answer):
        spans = [(e["start"], e["end"] or float("inf")) for e in answer["episodes"]]
        for checkpoint in case.truth["checkpoints"]:
            self.assertFalse([s for s in spans if s[0] <= checkpoint["time"] <= s[1]], checkpoint["label"])
        for event in [] if case.vector else case.truth["events"]:
            self.assertTrue([s for s in spans if s[0] - NOTICED_WITHIN <= event["time"] <= s[1]], event["what"])

    def check_verdict(self, case, files):
        done = run("verify", "--json", *files)
        answer, expected = json.loads(done.stdout), case.truth["expect"].get("verdict")
        errors = findings(answer, severity="error")
        self.assertEqual(answer["malformed"], [])
        self.assertEqual(done.returncode == 1, bool(errors) or answer["verdict"] == "not-converged")
        if expected:
            self.assertEqual(answer["verdict"], expected, answer["remarks"])
        self.check_findings(case, answer)
        if expected == "converged":
            self.assertEqual(errors, [])
            self.check_episodes(case, answer)

    def test_each_case_in_each_view(self):
        cases = [Recording(path.parent) for path in sorted(RECORDED.glob("*/truth.json"))]
        self.assertGreater(len(cases), 15)
        for case in cases:
            checkpoints = case.truth["checkpoints"]
            for view, files in case.views().items():
                with self.subTest(case=case.folder.name, view=view, check="verdict"):
                    self.check_verdict(case, files)
                with self.subTest(case=case.folder.name, view=view, check="routes"):
                    self.check_routes(case, view, files)
                if checkpoints and all("lsdb" in table for table in checkpoints[0]["tables"].values()):
                    with self.subTest(case=case.folder.name, view=view, check="lsdb"):
                        self.check_lsdb(case, files)
