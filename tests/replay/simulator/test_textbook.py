"""Each scenario of captures/textbook, with the book's results recovered from its capture alone."""
from lsdv import EPOCH, TEXTBOOK, Simulation, bodies, tables
from routecap import ask, findings


class Textbook(Simulation):
    def example(self, name, *more):
        return self.simulate(TEXTBOOK / f"{name}.txt", *more)

    def distances(self, capture, router):
        rows = ask("distances", capture, "--router", router)["routers"][0]["distances"]
        return {row["destination"]: {cell["router"]: cell["cost"] for cell in row["via"]}
                for row in rows if row["destination"] != router}

    def news(self, capture, destination):
        """Each changed advertisement of the destination from 100 s on."""
        return [(event["router"], event["new_cost"]) for event in ask("events", capture)["events"]
                if event["kind"] == "advertised" and event["destination"] == destination
                and event["time"] >= EPOCH + 100]

    def assert_healthy(self, capture):
        answer = ask("verify", capture)
        self.assertEqual(answer["verdict"], "converged")
        self.assertEqual(findings(answer, severity="error"), [])
        return answer

    def test_dijkstra_steps_and_routes(self):
        capture = self.example("1-dijkstra")
        steps = ask("explain", capture, "--router", "u")["routers"][0]["steps"]
        self.assertEqual({step["settled"]: (step["cost"], step["predecessor"]) for step in steps},
                         {"u": (0, None), "x": (1, "u"), "y": (2, "x"), "v": (2, "u"), "w": (3, "y"), "z": (4, "y")})
        self.assertIn("".join(step["settled"] for step in steps), ("uxyvwz", "uxvywz"))
        self.assertEqual(tables(capture)["u"],
                         {"v": (2, "v"), "w": (3, "x"), "x": (1, "x"), "y": (2, "x"), "z": (4, "x")})
        self.assert_healthy(capture)

    def test_bellman_ford_on_the_same_graph(self):
        capture = self.example("1-dijkstra", self.scenario("protocol dv\nhorizon none"))
        self.assertEqual(self.distances(capture, "u")["z"], {"v": 2 + 5, "x": 1 + 3, "w": 5 + 3})

    def test_distance_table(self):
        capture = self.example("2-distance-table")
        self.assertEqual(self.distances(capture, "E"), {
            "A": {"A": 1, "B": 14, "D": 5},
            "B": {"A": 7, "B": 8, "D": 5},
            "C": {"A": 6, "B": 9, "D": 4},
            "D": {"A": 4, "B": 11, "D": 2}})
        self.assertEqual(tables(capture)["E"], {"A": (1, "A"), "B": (5, "D"), "C": (4, "D"), "D": (2, "D")})
        self.assert_healthy(capture)

    def test_triangle(self):
        self.assertEqual(self.distances(self.example("3a-triangle"), "X"),
                         {"Y": {"Y": 2, "Z": 8}, "Z": {"Y": 3, "Z": 7}})

    def test_table_before_and_after_the_first_update(self):
        capture = self.example("3b-first-update")
        self.assertEqual(tables(capture, "--at", 0.05)["A"], {"B": (1, "B"), "C": (4, "C")})
        self.assertEqual(tables(capture)["A"], {"B": (1, "B"), "C": (3, "B"), "D": (4, "B")})

    def test_unit_costs(self):
        self.assertEqual(tables(self.example("3c-unit-costs"))["B"], {
            "A": (1, "A"), "C": (1, "C"), "D": (2, "C"), "E": (2, "A"), "F": (2, "A"), "G": (3, "A C")})

    def test_good_news_takes_two_advertisements(self):
        capture = self.example("4a-good-news")
        self.assertEqual(tables(capture, "--at", 99)["Z"]["X"], (5, "Y"))
        self.assertEqual(self.news(capture, "X"), [("Y", 1), ("Z", 2)])

    def test_bad_news_climbs_from_6_to_51(self):
        capture = self.example("4b-bad-news")
        climb = [("YZ"[cost % 2], cost) for cost in range(6, 51)]
        self.assertEqual(self.news(capture, "X"), climb + [("Z", 50), ("Y", 51)])
        during = tables(capture, "--at", 102)
        self.assertEqual((during["Y"]["X"][1], during["Z"]["X"][1]), ("Z", "Y"))
        answer = self.assert_healthy(capture)
        self.assertEqual([sorted(f["routers"]) for f in findings(answer, "count-to-infinity")], [["Y", "Z"]])

    def test_poisoned_reverse_stops_the_count(self):
        capture = self.example("4c-poisoned-reverse")
        self.assertEqual(self.news(capture, "X"), [("Y", 60), ("Z", 50), ("Y", 51)])
        answer = self.assert_healthy(capture)
        self.assertEqual(findings(answer, "count-to-infinity") + findings(answer, "routing-loop"), [])

    def test_poisoned_reverse_does_not_stop_a_loop_of_three(self):
        capture = self.example("4d-loop-of-three")
        news = self.news(capture, "A")
        self.assertEqual({router for router, cost in news if cost and cost >= 13}, set("BCD"))
        self.assertEqual(max(cost for _, cost in news if cost), 15)
        self.assertTrue(all("A" not in tables(capture)[router] for router in "BCD"))
        answer = self.assert_healthy(capture)
        self.assertEqual([sorted(f["routers"]) for f in findings(answer, "count-to-infinity")], [list("BCD")])

    def test_an_lsp_is_forwarded_once_and_not_back(self):
        sent = [(packet.sender, packet.receiver, lsp)
                for time, packet, flood in bodies(self.example("5-flooding"), "flood")
                for lsp in flood.lsps if lsp.origin == "X" and lsp.sequence == 1 and time < 100]
        self.assertEqual(sorted((sender, receiver, lsp.ttl) for sender, receiver, lsp in sent),
                         [("A", "B", 59), ("B", "D", 58), ("C", "B", 59), ("X", "A", 60), ("X", "C", 60)])
        self.assertEqual({(link.neighbour, link.cost) for link in sent[0][2].links}, {("C", 10), ("A", 2)})

    def test_a_rebooted_router_passes_its_old_lsp_and_a_dead_one_ages_out(self):
        capture = self.example("5-flooding")

        def held(at):
            entries = ask("lsdb", capture, "--router", "B", "--at", at)["routers"][0]["lsdb"]
            return {entry["origin"]: entry["sequence"] for entry in entries}

        old = held(119)["X"]
        after_boot = [lsp.sequence for time, packet, flood in bodies(capture, "flood") for lsp in flood.lsps
                      if 120 <= time < 125 and (packet.sender, packet.receiver, lsp.origin) == ("X", "A", "X")]
        self.assertGreater(old, 0)
        self.assertEqual((after_boot[0], after_boot[-1]), (0, old + 1))
        self.assertEqual(held(125)["X"], old + 1)
        self.assertIn("D", held(170))
        self.assertNotIn("D", held(215))
        self.assert_healthy(capture)

    def test_routes_swing_when_all_measure_together(self):
        capture = self.example("6a-oscillation")
        hops = ["".join(tables(capture, "--at", at)[router]["A"][1] for router in "BCD") for at in (205, 215, 225, 235)]
        clockwise, counter_clockwise = "CDA", "ABC"
        self.assertIn(hops, ([clockwise, counter_clockwise] * 2, [counter_clockwise, clockwise] * 2))
        answer = ask("verify", capture)
        self.assertEqual(answer["verdict"], "not-converged")
        self.assertEqual([sorted(f["routers"]) for f in findings(answer, "oscillation", "error")], [list("BCD")])

    def test_a_swing_that_has_ended_is_a_warning(self):
        answer = ask("verify", self.example("6a-oscillation", self.scenario("at 300 down B C")))
        self.assertEqual([f["severity"] for f in findings(answer, "oscillation")], ["warning"])

    def test_costs_that_change_without_moving_routes_are_no_oscillation(self):
        changes = "".join(f"at {10 * n} cost A B {1 + n % 2}\nat {10 * n} cost B C {1 + n % 2}\n" for n in range(1, 20))
        capture = self.simulate(self.scenario("link A B 1\nlink B C 1\nlink A C 9\n" + changes))
        self.assertEqual(findings(ask("verify", capture), "oscillation"), [])

    def test_jitter_leaves_only_c_chasing_its_load(self):
        answer = self.assert_healthy(self.example("6b-oscillation-jittered"))
        self.assertEqual([(f["severity"], f["routers"]) for f in findings(answer, "oscillation")], [("note", ["C"])])

    def test_routers_that_began_apart_end_in_step(self):
        capture = self.example("7a-synchronisation")
        rounds = {}
        for time, packet, update in bodies(capture, "update"):
            if time > 1 and not update.triggered:
                rounds.setdefault(packet.sender, []).append(time)

        def in_step(moment):
            return all(min(abs(time - moment) for time in times) < 1 for times in rounds.values())

        self.assertEqual((in_step(rounds["A"][0]), in_step(rounds["A"][-20])), (False, True))
        self.assertEqual(len(findings(ask("verify", capture), "synchronized-updates")), 1)

    def test_jitter_prevents_synchronisation(self):
        answer = self.assert_healthy(self.example("7b-synchronisation-jittered"))
        self.assertEqual(findings(answer, "synchronized-updates") + findings(answer, "oscillation"), [])
