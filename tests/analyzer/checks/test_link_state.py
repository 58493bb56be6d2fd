"""Findings on LSAs: each is raised by a real or a written-out fault, and not by its near miss."""
import json
import struct
from dataclasses import replace
from itertools import accumulate

import frames
import ospf
from routecap import RECORDED, Case, ask, findings, run

OSPF = 34  # Its offset in a frame.
HELLO, UPDATE, ACK = 1, 4, 5
LONE_HELLO = struct.pack(">IHBBI8x", 0xFFFFFF00, 10, 2, 1, 40)


def verify(case, *options):
    return ask("verify", RECORDED / case / "links.pcapng", *options)


def summary(answer, kind):
    return [(f["severity"], sorted(f["routers"])) for f in findings(answer, kind)]


def ids(*numbers):
    return [f"10.255.0.{number}" for number in numbers]


def internet_checksum(data):
    return 0xFFFF - (sum(struct.unpack(f">{len(data) // 2}H", data)) % 0xFFFF or 0xFFFF)


def sealed(ospf):
    blank = ospf[:12] + bytes(2) + ospf[14:]
    return ospf[:12] + struct.pack(">H", internet_checksum(blank)) + ospf[14:]


class TwoRouters:
    """An hour and more of one point-to-point link, which would take too long to record."""

    def __init__(self, seconds, refreshes):
        self.frames = []
        for second in range(0, seconds, 10):
            for me in (1, 2):
                self.send(second, me, HELLO, LONE_HELLO + struct.pack(">I", self.id(3 - me)))
                if second in refreshes[me]:
                    lsa = self.lsa(me, 0x80000001 + refreshes[me].index(second))
                    self.send(second + 1, me, UPDATE, struct.pack(">I", 1) + lsa)
                    self.send(second + 2, 3 - me, ACK, lsa[:20])
        self.frames.sort(key=lambda frame: frame.nanos)

    @staticmethod
    def id(number):
        return 0x0AFF0000 + number

    def lsa(self, me, sequence):
        links = struct.pack(">IIBBHIIBBH", self.id(3 - me), 0x0A000100 + me, 1, 0, 10, 0x0A000100, 0xFFFFFF00, 3, 0, 10)
        body = struct.pack(">BBIIIHHHH", 2, 1, self.id(me), self.id(me), sequence, 0, 48, 0, 2) + links
        c0, c1 = sum(body) % 255, sum(accumulate(body)) % 255
        x = ((len(body) - 15) * c0 - c1) % 255 or 255
        return b"\0\1" + body[:14] + bytes([x, (-c0 - x) % 255 or 255]) + body[16:]

    def send(self, second, me, kind, body):
        ospf = sealed(struct.pack(">BBHII12x", 2, kind, 24 + len(body), self.id(me), 0) + body)
        ip = struct.pack(">BBHHHBBHII", 0x45, 0, 20 + len(ospf), len(self.frames), 0, 1, 89, 0, 0x0A000100 + me, 0xE0000005)
        ip = ip[:10] + struct.pack(">H", internet_checksum(ip)) + ip[12:]
        data = bytes.fromhex(f"01005e00000502000000000{me}0800") + ip + ospf
        self.frames.append(frames.Frame(0, (1_700_000_000 + second) * 10**9 + me, data))


class DuplicateId(Case):
    def test_twins_that_keep_replacing_each_other(self):
        answer = ask("verify", RECORDED / "ospf-fault-id-bird" / "one-link.pcap")
        self.assertEqual([(f["kind"], f["severity"]) for f in answer["findings"] if f["severity"] != "note"],
                         [("duplicate-router-id", "error")])
        self.assertRegex(findings(answer, "duplicate-router-id")[0]["message"], r"(?s)(?=.*10\.0\.1\.0/24)(?=.*10\.0\.3\.0/24)")

    def test_twins_of_which_one_has_won(self):
        for case in ("ospf-fault-id", "ospf3-fault-id"):
            self.assertEqual(summary(verify(case), "duplicate-router-id"), [("error", ids(2))])

    def test_a_router_that_reboots_or_flaps_has_no_twin(self):
        for case in ("ospf-lan", "ospf-fault-flap"):
            self.assertEqual(summary(verify(case), "duplicate-router-id"), [])


class Unrest(Case):
    def test_flapping_is_one_finding_that_counts_the_flaps(self):
        answer = verify("ospf-fault-flap")
        self.assertEqual([f["kind"] for f in answer["findings"]], ["flapping"])
        self.assertEqual(summary(answer, "flapping"), [("warning", ids(2, 3))])
        self.assertIn("5 times", answer["findings"][0]["message"])

    def test_flapping_is_an_error_while_it_goes_on_and_nothing_before_the_third_time(self):
        events = ask("events", RECORDED / "ospf-fault-flap" / "links.pcapng")["events"]
        downs = [e["time"] for e in events if e["kind"] == "link-down" and e["router"] == "10.255.0.2"]
        self.assertEqual(summary(verify("ospf-fault-flap", "--at", f"@{downs[1] + 1}"), "flapping"), [])
        self.assertEqual(summary(verify("ospf-fault-flap", "--at", f"@{downs[4] + 1}"), "flapping"), [("error", ids(2, 3))])

    def test_an_adjacency_that_keeps_timing_out_names_the_hellos_that_restore_it(self):
        network = TwoRouters(400, {1: [], 2: []})
        network.frames = [f for f in network.frames if (f.nanos // 10**9) % 100 < 30]
        gaps_in_the_tap = frames.write(self.scratch / "gaps", network.frames)
        self.assertEqual(findings(ask("verify", gaps_in_the_tap), "flapping"), [])

        for second in (99, 199, 299):
            for me in (1, 2):
                network.send(second, me, HELLO, LONE_HELLO)
        outages = frames.write(self.scratch / "outages", sorted(network.frames, key=lambda frame: frame.nanos))
        (found,) = findings(ask("verify", outages), "flapping")
        self.assertIn("3 times", found["message"])
        self.assertTrue(found["frames"])

    def test_refreshes_that_a_short_lifetime_demands_are_no_storm(self):
        (self.scratch / "brief").write_text("timer lifetime 20\nlink a b 1\nend 200\n")
        self.assertEqual(run("simulate", self.scratch / "brief", "-w", self.scratch / "capture").returncode, 0)
        self.assertEqual(ask("verify", self.scratch / "capture")["findings"], [])

    def test_a_storm_whose_changes_came_before_it_was_one_is_not_called_unchanging(self):
        instances = [ospf.router_lsa(2, {1: min(n, 5)}, sequence=n) for n in range(1, 14)]
        floods = [packet for n, lsa in enumerate(instances) for packet in ospf.flood(5 * n + 1, lsa)]
        (found,) = findings(ask("verify", ospf.write(self.scratch / "storm", ospf.hellos(0, 70) + floods)), "lsa-storm")
        self.assertIn("Its content changes", found["message"])

    def test_a_storm_needs_to_last(self):
        self.assertEqual(summary(verify("ospf-storm", "--at", "28"), "lsa-storm"), [])
        self.assertEqual(summary(verify("ospf-storm", "--at", "46"), "lsa-storm"), [("error", ids(2))])
        self.assertEqual(summary(verify("ospf-storm"), "lsa-storm"), [("warning", ids(2))])


class Partition(Case):
    def test_two_live_parts(self):
        answer = verify("ospf-partition")
        self.assertEqual(summary(answer, "partition"), [("error", ids(2, 3))])
        self.assertIn("10.255.0.3, 10.255.0.4", findings(answer, "partition")[0]["message"])

    def test_the_router_between_two_parts_crashes(self):
        answer = verify("ospf-partition-crash")
        self.assertEqual(summary(answer, "partition"), [("error", ids(2, 3, 4))])
        self.assertIn("through 10.255.0.3", findings(answer, "partition")[0]["message"])

    def test_a_leaf_behind_a_crashed_router_is_one_lost_router(self):
        (self.scratch / "leaf").write_text("link a b 1\nlink b c 1\nlink c a 1\nlink c d 1\nat 60 crash c\n")
        self.assertEqual(run("simulate", self.scratch / "leaf", "-w", self.scratch / "capture").returncode, 0)
        (found,) = findings(ask("verify", self.scratch / "capture"), "partition")
        self.assertEqual(found["severity"], "note")
        self.assertIn("1 router: d", found["message"])

    def test_from_one_side_the_other_may_as_well_be_down(self):
        one_side = [frame for frame in frames.read(RECORDED / "ospf-partition" / "links.pcapng") if frame.link == 0]
        self.assertEqual(summary(ask("verify", frames.write(self.scratch / "a-b", one_side)), "partition"), [("note", ids(2, 3))])

    def test_a_healed_one_is_a_warning_and_a_crash_is_none(self):
        answer = verify("ospf-partition-healed")
        self.assertEqual(summary(answer, "partition"), [("warning", ids(2, 3))])
        self.assertEqual(summary(answer, "stale-lsa"), [("note", ids(4))])

    def test_a_failure_that_is_routed_around(self):
        self.assertEqual(summary(verify("ospf-cut"), "partition"), [])


class StaleLsa(Case):
    def stale(self, seconds, refreshes_of_2):
        network = TwoRouters(seconds, {1: [0, 1800, 3600], 2: refreshes_of_2})
        return summary(ask("verify", frames.write(self.scratch / "long", network.frames)), "stale-lsa")

    def test_an_lsa_ages_out_while_its_origin_speaks(self):
        self.assertEqual(self.stale(3700, [0]), [("error", ids(2))])

    def test_it_is_refreshed_too_late(self):
        self.assertEqual(self.stale(3800, [0, 3700]), [("warning", ids(2))])

    def test_a_refresh_after_fifty_minutes_is_in_time(self):
        self.assertEqual(self.stale(3700, [0, 3000]), [])

    def test_a_gap_in_the_sequence_shows_a_refresh_that_the_tap_missed(self):
        self.assertEqual(self.stale(3800, [0, -1, 3700]), [])


class BadChecksum(Case):
    def damaged(self, is_chosen, reseal):
        def damage(frame):
            ospf = frame.data[OSPF:-1] + bytes([frame.data[-1] ^ 1])
            return replace(frame, data=frame.data[:OSPF] + (sealed(ospf) if reseal else ospf))
        network = TwoRouters(300, {1: [0], 2: list(range(0, 300, 30))}).frames
        spoilt = [damage(f) if f.data[11] == 2 and is_chosen(n, f.data[OSPF + 1]) else f for n, f in enumerate(network)]
        return ask("verify", frames.write(self.scratch / "damaged", spoilt))

    def test_lsas_that_keep_arriving_damaged(self):
        answer = self.damaged(lambda number, kind: kind == UPDATE, reseal=True)
        self.assertEqual(summary(answer, "bad-checksum"), [("error", ids(2))])
        self.assertIn("10 packets with a wrong LSA checksum", findings(answer, "bad-checksum")[0]["message"])

    def test_one_damaged_packet_is_a_warning_that_names_its_frame(self):
        (found,) = findings(self.damaged(lambda number, kind: number == 7, reseal=False), "bad-checksum")
        self.assertEqual((found["severity"], [frame["number"] for frame in found["frames"]]), ("warning", [8]))

    def test_packets_with_a_digest_have_no_checksum(self):
        self.assertEqual(summary(verify("ospf-lan"), "bad-checksum"), [])


class Costs(Case):
    def test_a_summary_that_is_not_the_shortest_path(self):
        answer = verify("ospf-fault-summary")
        self.assertEqual(summary(answer, "wrong-summary"), [("error", ids(2))])
        self.assertIn("10.255.0.4/32 into area 0.0.0.0: 99, where its shortest path costs 10",
                      findings(answer, "wrong-summary")[0]["message"])

    def test_a_summary_whose_update_the_tap_missed_is_only_noted(self):
        case = RECORDED / "ospf-areas"
        failure = json.loads((case / "truth.json").read_text())["events"][0]["time"] * 1e9
        in_area_3 = bytes([0, 0, 0, 3])
        kept = [f for f in frames.read(case / "links.pcapng")
                if f.nanos < failure or f.data[OSPF + 8:OSPF + 12] != in_area_3 or f.data[OSPF + 1] not in (UPDATE, ACK)]
        self.assertEqual(summary(ask("verify", frames.write(self.scratch / "missed", kept)), "wrong-summary"), [("note", ids(4))])

    def test_ranges_and_stub_defaults_are_no_wrong_summaries(self):
        self.assertEqual(summary(verify("ospf-areas"), "wrong-summary"), [])

    def test_a_cost_that_changes_one_way_is_noted(self):
        self.assertEqual(summary(verify("ospf-storm", "--at", "15"), "asymmetric-cost"), [])
        (note,) = findings(verify("ospf-storm"), "asymmetric-cost", "note")
        self.assertRegex(note["message"], "10.255.0.2 to 10.255.0.3 costs 35, and the way back 10"
                                          "|10.255.0.3 to 10.255.0.2 costs 10, and the way back 35")

    def test_two_origins_are_noted_but_not_for_the_subnet_of_a_link(self):
        (note,) = findings(verify("ospf-partition-healed"), "duplicate-prefix", "note")
        self.assertEqual(sorted(note["routers"]), ids(1, 4))
        self.assertIn("1 prefix has two origins\n172.16.1.0/24", note["message"])
        self.assertEqual(summary(verify("ospf-textbook"), "duplicate-prefix"), [])
