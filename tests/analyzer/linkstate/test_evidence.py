"""Which instance each router holds: acknowledgements, ageing, flushes and reboots (RFC 2328, 13 and 14)."""
import ospf
from ospf import MAX_AGE, ack, aged, flood, hellos, router_lsa, summary_lsa, update
from routecap import Case, ask, findings, run

LINE = {1: {2: 10}, 2: {1: 10, 3: 10}, 3: {2: 10}}
DEARER = router_lsa(2, {1: 10, 3: 50}, sequence=6)
SUMMARY = "192.0.2.0/24"


def start(end, **header):
    """A line 1 - 2 - 3, of which the first link is captured, with hellos until `end`."""
    lsas = {router: router_lsa(router, costs, ospf.BORDER * (router == 3), sequence=5, **header)
            for router, costs in LINE.items()}
    return hellos(0, end) + flood(2, lsas[1], sender=1) + flood(2, lsas[2], lsas[3])


class Evidence(Case):
    def capture(self, packets):
        return ospf.write(self.scratch / "capture.pcap", packets)

    def held(self, capture, router, identity, *options):
        (answer,) = ask("lsdb", "--router", f"0.0.0.{router}", capture, *options)["routers"]
        return [(entry["sequence"] - ospf.FIRST_SEQUENCE + 1, entry["evidence"])
                for entry in answer["lsdb"] if entry["id"] == identity]

    def cost(self, capture, destination, *options):
        (answer,) = ask("routes", "--router", "0.0.0.1", capture, *options)["routers"]
        return {route["destination"]: route["cost"] for route in answer["routes"]}.get(destination)

    def test_acknowledged_update_is_held_and_others_are_inferred(self):
        capture = self.capture(start(60) + flood(20, DEARER))
        self.assertEqual(self.held(capture, 1, "0.0.0.2"), [(6, "seen")])
        self.assertEqual(self.held(capture, 3, "0.0.0.2"), [(6, "inferred")])
        self.assertEqual(self.cost(capture, "0.0.0.3/32"), 60)
        self.assertEqual(ask("verify", capture)["verdict"], "converged")

    def test_sending_it_back_is_an_implied_acknowledgement(self):
        capture = self.capture(start(60) + [(20, update(2, DEARER)), (20.1, update(1, DEARER))])
        self.assertEqual(self.held(capture, 1, "0.0.0.2"), [(6, "seen")])

    def test_update_that_is_retransmitted_in_vain_is_not_held(self):
        capture = self.capture(start(60) + [(second, update(2, DEARER)) for second in range(20, 60, 5)])
        self.assertEqual(self.held(capture, 1, "0.0.0.2"), [(5, "seen")])
        self.assertEqual(self.cost(capture, "0.0.0.3/32"), 20)
        answer = ask("verify", capture)
        (finding,) = findings(answer, "lsdb-divergence", "error")
        self.assertEqual((answer["verdict"], finding["routers"], len(finding["frames"])), ("not-converged", ["0.0.0.1"], 8))
        self.assertIsNone(answer["episodes"][-1]["end"])

    def test_late_acknowledgement_leaves_a_warning(self):
        retransmissions = [(second, update(2, DEARER)) for second in range(20, 55, 5)]
        answer = ask("verify", self.capture(start(70) + retransmissions + [(50.5, ack(1, DEARER))]))
        self.assertEqual([f["severity"] for f in findings(answer, "lsdb-divergence")], ["warning"])
        self.assertEqual(answer["verdict"], "converged")
        self.assertAlmostEqual(answer["episodes"][-1]["end"] - answer["episodes"][-1]["start"], 30, places=3)

    def test_capture_that_ends_before_the_acknowledgement_is_inconclusive(self):
        capture = self.capture(start(20) + [(21, update(2, DEARER))])
        answer = ask("verify", capture)
        self.assertEqual((answer["verdict"], findings(answer, severity="error")), ("inconclusive", []))
        self.assertEqual(self.held(capture, 1, "0.0.0.2"), [(5, "seen")])

    def test_update_that_is_never_repeated_is_presumed_to_be_held(self):
        capture = self.capture(start(60) + [(20, update(2, DEARER))])
        self.assertEqual(self.held(capture, 1, "0.0.0.2"), [(6, "inferred")])
        self.assertEqual(ask("verify", capture)["verdict"], "converged")

    def test_capture_without_acknowledgements_says_so(self):
        done = run("verify", self.capture([timed for timed in start(60) if timed[1][1][1] != ospf.ACK]))
        self.assertEqual(done.returncode, 3)
        self.assertIn("Acknowledgements are missing", done.stdout)

    def test_late_start_names_what_is_missing(self):
        done = run("verify", self.capture(hellos(0, 60) + flood(20, DEARER)))
        self.assertEqual(done.returncode, 3)
        self.assertIn("0.0.0.1, 0.0.0.3 are missing", " ".join(done.stdout.split()))

    def test_older_instance_does_not_replace_a_newer(self):
        capture = self.capture(start(60) + flood(20, DEARER) + flood(30, router_lsa(2, LINE[2], sequence=5, age=29)))
        self.assertEqual(self.held(capture, 1, "0.0.0.2"), [(6, "seen")])

    def test_sequence_numbers_are_signed(self):
        past_zero = 5 - ospf.FIRST_SEQUENCE + 1  # 0x00000005, which follows 0x80000005
        capture = self.capture(start(60) + flood(20, router_lsa(2, {1: 10, 3: 50}, sequence=past_zero)))
        self.assertEqual(self.cost(capture, "0.0.0.3/32"), 60)

    def test_lsa_with_a_wrong_checksum_is_ignored(self):
        capture = self.capture(start(60) + [(20, update(2, DEARER[:-1] + b"\x07"))])
        self.assertEqual(self.held(capture, 2, "0.0.0.2"), [(5, "seen")])

    def test_lsa_ages_out_after_an_hour(self):
        capture = self.capture(start(100) + flood(5, summary_lsa(3, SUMMARY, 7, age=MAX_AGE - 50)))
        self.assertEqual(self.cost(capture, SUMMARY, "--at", 54.9), 27)
        self.assertIsNone(self.cost(capture, SUMMARY, "--at", 55.1))
        self.assertIn("aged out", run("events", capture).stdout)

    def test_do_not_age_lsas_stay(self):
        self.assertEqual(self.cost(self.capture(start(4000, age=ospf.DO_NOT_AGE + 1)), "0.0.0.3/32"), 20)
        self.assertIsNone(self.cost(self.capture(start(4000)), "0.0.0.3/32"))

    def test_refresh_is_no_event(self):
        capture = self.capture(start(60) + flood(20, router_lsa(2, LINE[2], sequence=6)))
        self.assertEqual(ask("verify", capture)["episodes"], [])
        self.assertEqual(self.held(capture, 1, "0.0.0.2"), [(6, "seen")])

    def test_sequence_starts_again_after_a_flush(self):
        old = summary_lsa(3, SUMMARY, 7, sequence=9)
        late_ack = [(23, ack(1, aged(old, MAX_AGE)))]
        capture = self.capture(start(60) + flood(5, old) + flood(20, aged(old, MAX_AGE))
                               + flood(22, summary_lsa(3, SUMMARY, 8)) + late_ack)
        self.assertEqual([self.cost(capture, SUMMARY, "--at", at) for at in (19, 21, 60)], [27, None, 28])

    def test_same_instance_can_be_flushed_twice(self):
        lsa = summary_lsa(3, SUMMARY, 7)
        turns = [timed for second in (5, 25) for timed in flood(second, lsa) + flood(second + 10, aged(lsa, MAX_AGE))]
        capture = self.capture(start(60) + turns)
        self.assertEqual([self.cost(capture, SUMMARY, "--at", at) for at in (10, 20, 30, 40)], [27, None, 27, None])

    def test_rebooted_router_holds_only_what_it_shows_again(self):
        reborn = [(100, ospf.hello(1, hears=False)), (101, update(1, router_lsa(1, {})))]
        survivor = [(second, ospf.hello(2, hears=False)) for second in range(60, 111, 10)]
        capture = self.capture(start(20) + survivor + flood(61, router_lsa(2, {3: 10}, sequence=6))[:1] + reborn)
        self.assertEqual(self.held(capture, 1, "0.0.0.1"), [(1, "seen")])
        self.assertEqual(self.held(capture, 2, "0.0.0.1"), [(5, "seen")])
        self.assertIn("router 0.0.0.1 restarted", run("events", capture).stdout)

    def test_independent_changes_are_separate_episodes(self):
        other = router_lsa(1, {2: 30}, sequence=6)
        other_end = router_lsa(3, {2: 50}, ospf.BORDER, sequence=6)
        episodes = ask("verify", self.capture(start(60) + flood(20, DEARER) + flood(22, other_end)
                                              + flood(24, other, sender=1)))["episodes"]
        self.assertEqual([(round(e["start"] - ospf.START), round(e["end"] - ospf.START)) for e in episodes],
                         [(20, 22), (24, 24)])
