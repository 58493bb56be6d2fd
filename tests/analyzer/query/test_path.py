"""path, and the what-if options. Expected values are the textbook's and the real routers'."""
import json

from routecap import RECORDED, Case, ask, findings, run

TEXTBOOK = RECORDED / "ospf-textbook" / "links.pcapng"
U, V, W, X, Y, Z = (f"10.255.0.{n}" for n in range(1, 7))


def checkpoints(case):
    return json.loads((RECORDED / case / "truth.json").read_text())["checkpoints"]


def at(case, index):
    return "--at", f"@{checkpoints(case)[index]['time']}"


def branches(*arguments):
    (path,) = ask("path", *arguments)["paths"]
    return path["outcome"], sorted([hop["router"] for hop in branch["hops"]] for branch in path["branches"])


def costs(*arguments):
    (router,) = ask("routes", *arguments)["routers"]
    return {r["destination"]: r["cost"] for r in router["routes"] if r["next_hops"]}


class Path(Case):
    def test_u_reaches_z_through_x_and_y(self):
        self.assertEqual(branches(U, Z, *at("ospf-textbook", 0), TEXTBOOK), ("delivered", [[U, X, Y, Z]]))

    def test_an_address_is_delivered_on_its_subnet(self):
        self.assertEqual(branches(U, "10.0.10.77", *at("ospf-textbook", 0), TEXTBOOK), ("delivered", [[U, X, Y]]))

    def test_every_equal_cost_branch_is_followed(self):
        outcome, found = branches("10.255.0.2", "10.255.0.3", RECORDED / "ospf-lan" / "links.pcapng")
        self.assertEqual(outcome, "delivered")
        # Through b, through d, and through f over each of its two links to e.
        self.assertEqual([hops[1] for hops in found], ["10.255.0.4", "10.255.0.5", "10.255.0.6", "10.255.0.6"])

    def test_a_stub_area_leaves_by_its_default_route(self):
        (path,) = ask("path", "10.255.0.7", "203.0.113.201", RECORDED / "ospf-areas" / "links.pcapng")["paths"]
        self.assertEqual(path["branches"][0]["hops"][0]["route"], "0.0.0.0/0")

    def test_no_route_is_a_black_hole(self):
        self.assertEqual(branches(U, "192.0.2.1", TEXTBOOK), ("black-hole", [[U]]))

    def test_counting_to_infinity_is_a_loop(self):
        capture = RECORDED / "rip-count-to-infinity" / "links.pcapng"
        (loop,) = (f for f in findings(ask("verify", capture), "routing-loop") if "10.0.2.2" in f["routers"])
        moment = f"@{loop['start'] + 0.00001:.6f}"
        outcome, found = branches("10.0.2.2", loop["destinations"][0], "--at", moment, capture)
        self.assertEqual(outcome, "loop")
        self.assertIn(["10.0.2.2", "10.0.1.2"], found)

    def test_a_target_of_another_family_is_refused(self):
        done = run("path", U, "2001:db8::1", TEXTBOOK)
        self.assertEqual(done.returncode, 2)
        self.assertIn("family", done.stderr)


class WhatIf(Case):
    def test_supposing_what_then_happened_gives_the_routers_later_tables(self):
        for case, router, name, before, change in (
            ("ospf-textbook", U, "u", 0, ["--without-link", f"{X},{Y}"]),
            ("ospf-textbook", U, "u", 1, ["--cost", f"{U},{X}=9"]),
            ("ospf-lan", "10.255.0.6", "f", 0, ["--without-router", "10.255.0.1"]),
            ("rip-poison", "10.0.1.1", "a", 0, ["--without-link", "10.0.4.1,10.0.4.2"]),
        ):
            with self.subTest(case=case, change=change):
                real = checkpoints(case)[before + 1]["tables"][name]["routes"]
                ours = costs("--router", router, *at(case, before), *change, RECORDED / case / "links.pcapng")
                self.assertEqual({to: cost for to, cost in ours.items() if to.endswith("/32")},
                                 {to: route["cost"] for to, route in real.items() if to.endswith("/32")})

    def test_a_path_goes_round_a_router_that_is_taken_out(self):
        self.assertEqual(branches(U, Z, "--without-router", X, *at("ospf-textbook", 0), TEXTBOOK),
                         ("delivered", [[U, V, W, Y, Z], [U, W, Y, Z]]))

    def test_a_link_that_does_not_exist_is_refused(self):
        done = run("routes", "--without-link", f"{U},{Z}", TEXTBOOK)
        self.assertEqual(done.returncode, 2)
        self.assertIn(f"no link from {U} to {Z}", done.stderr)
