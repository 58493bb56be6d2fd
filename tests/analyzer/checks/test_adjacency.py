"""Adjacency findings on real routers that were set up wrongly on purpose, and their near misses."""
import json
from dataclasses import replace

import frames
from routecap import RECORDED, Case, ask, findings, run

# What each case's declaration configured, as the finding must show it.
VALUES = {
    "ospf-fault-mtu": ("mtu-mismatch", "10.0.2.1: MTU 1400", "10.0.2.2: MTU 1500"),
    "ospf-fault-mtu-bird": ("mtu-mismatch", "10.0.2.1: MTU 9000", "10.0.2.2: MTU 1500"),
    "ospf3-fault-mtu": ("mtu-mismatch", "MTU 1400", "MTU 1500"),
    "isis-fault-mtu": ("mtu-mismatch", "1397 bytes", "1497 bytes"),
    "ospf-fault-timers": ("timer-mismatch", "10.0.2.2: hello 2 s, dead 8 s"),
    "ospf-fault-area": ("area-mismatch", "10.0.2.2: area 0.0.0.0"),
    "ospf-fault-stub": ("area-mismatch", "10.0.2.1: area 0.0.0.1 is a stub area", "10.0.2.2: area 0.0.0.1 is a normal area"),
    "isis-fault-area": ("area-mismatch", "area 49.0001", "area 49.0002"),
    "isis-fault-level": ("level-mismatch", "10.0.2.1: level 1 only", "10.0.2.2: level 2 only"),
    "ospf3-fault-instance": ("instance-mismatch", "instance ID 5", "instance ID 0"),
    "ospf-fault-auth": ("auth-mismatch", "10.0.2.1: MD5, key ID 1", "10.0.2.2: no authentication"),
    "ospf-fault-key": ("auth-mismatch", "probably for different secrets"),
    "ospf-fault-key-id": ("auth-mismatch", "10.0.2.1: MD5, key ID 2", "10.0.2.2: MD5, key ID 1"),
    "ospf-fault-password": ("auth-mismatch", "cleartext password", "The secrets differ"),
    "isis-fault-auth": ("auth-mismatch", "10.0.2.1: MD5", "10.0.2.2: no authentication"),
    "ospf-fault-mask": ("subnet-mismatch", "10.0.2.0/25", "10.0.2.0/24"),
    "ospf-fault-subnet": ("subnet-mismatch", "10.0.9.0/24", "10.0.2.0/24"),
    "ospf-fault-type": ("network-type-mismatch", "10.0.2.1: broadcast", "10.0.2.2: point-to-point"),
    "ospf-fault-type-bird": ("network-type-mismatch", "10.0.2.1: broadcast", "10.0.2.2: point-to-point"),
    "isis-fault-type": ("network-type-mismatch", "10.0.2.1: LAN hellos", "10.0.2.2: point-to-point hellos"),
    "ospf-fault-one-way": ("one-way-link", "10.0.2.1: is heard, and does not hear"),
    "isis-fault-one-way": ("one-way-link", "10.0.2.2: is heard, and does not hear"),
    "ospf-fault-lan-deaf": ("one-way-link", "10.255.0.2 and 3 of its neighbours", "10.0.1.2: is heard, and does not hear"),
    "ospf-fault-exstart": ("stuck-adjacency", "ExStart"),
    "ospf-fault-loading": ("stuck-adjacency", "Loading", "10.0.2.2: keeps asking"),
    "ospf-fault-no-dr": ("stuck-adjacency", "2-Way", "priority 0"),
    "ospf-fault-id-neighbours": ("duplicate-router-id", "10.0.2.1", "10.0.2.2"),
}


def links(case):
    return RECORDED / case / "links.pcapng"


def accusations(answer):
    return [f for f in answer["findings"] if f["severity"] != "note"]


class Faults(Case):
    def test_one_fault_is_one_error_with_its_values(self):
        for case, (kind, *values) in VALUES.items():
            with self.subTest(case):
                answer = ask("verify", links(case))
                self.assertEqual([(f["kind"], f["severity"]) for f in accusations(answer)], [(kind, "error")])
                (found,) = accusations(answer)
                for value in values:
                    self.assertIn(value, found["message"])
                self.assertTrue(found["frames"] and found["advice"])

    def test_faults_are_found_when_one_tap_mixes_all_links(self):
        # Without a common subnet, nothing then says which routers share a link.
        for case in (c for c in VALUES if c.startswith("ospf-") and c != "ospf-fault-subnet"):
            with self.subTest(case):
                mixed = frames.write(self.scratch / "mixed", [replace(f, link=0) for f in frames.read(links(case))])
                self.assertEqual([f["kind"] for f in accusations(ask("verify", mixed))], [VALUES[case][0]])

    def test_faults_are_found_in_a_capture_that_starts_late(self):
        # Two routers of priority 0 look like a point-to-point link unless their start is seen.
        for case in sorted(set(VALUES) - {"ospf-fault-no-dr"}):
            with self.subTest(case):
                late = frames.write(self.scratch / "late", frames.between(frames.read(links(case)), start=12))
                self.assertEqual([f["kind"] for f in accusations(ask("verify", late))], [VALUES[case][0]])

    def test_the_odd_router_on_a_lan_is_named_first_and_once(self):
        answer = ask("verify", links("ospf-fault-lan"))
        self.assertEqual(sorted((f["kind"], f["routers"][0]) for f in accusations(answer)),
                         [("mtu-mismatch", "10.255.0.5"), ("timer-mismatch", "10.255.0.4")])

    def test_faults_are_errors_until_they_are_put_right(self):
        capture = links("ospf-faults-healed")
        mended = json.loads(capture.with_name("truth.json").read_text())["events"][0]["time"]
        kinds = ["area-mismatch", "auth-mismatch", "mtu-mismatch", "timer-mismatch"]
        for options, severity in ((["--at", f"@{mended}"], "error"), ([], "warning")):
            found = accusations(ask("verify", capture, *options))
            self.assertEqual(sorted((f["kind"], f["severity"]) for f in found), [(kind, severity) for kind in kinds])

    def test_a_loss_before_the_tap_shows_in_the_senders_own_capture(self):
        case = RECORDED / "ospf-one-way-healed"
        b_c, d_a = ("warning", ["10.255.0.2", "10.255.0.3"]), ("warning", ["10.255.0.1", "10.255.0.4"])
        for files, expected in (([case / "links.pcapng"], [b_c]), (case.glob("?.pcap"), [d_a, b_c])):
            found = findings(ask("verify", *files), "one-way-link")
            self.assertEqual(sorted((f["severity"], sorted(f["routers"])) for f in found), expected)


class NearMisses(Case):
    def test_differences_that_stop_nothing(self):
        """MTUs, masks, and the areas, timers and subnets of routers that are not meant to be neighbours."""
        self.assertEqual(accusations(ask("verify", links("ospf-harmless-differences"))), [])

    def test_two_way_between_routers_that_are_not_designated(self):
        self.assertEqual(accusations(ask("verify", links("ospf-lan"))), [])

    def test_isis_routers_of_two_areas_and_of_different_levels(self):
        self.assertEqual(accusations(ask("verify", links("isis-levels"))), [])

    def test_a_cut_link_is_neither_one_way_nor_a_wrong_key(self):
        self.assertEqual(accusations(ask("verify", *sorted((RECORDED / "ospf-cut").glob("?.pcap")))), [])

    def test_a_tap_that_sees_one_direction(self):
        recorded = frames.read(links("ospf-textbook"))
        first_senders = {frame.link: frame.data[6:12] for frame in reversed(recorded)}
        half = [frame for frame in recorded if frame.data[6:12] == first_senders[frame.link]]
        self.assertEqual(accusations(ask("verify", frames.write(self.scratch / "half", half))), [])

    def test_an_exchange_or_election_that_has_just_begun(self):
        for case in ("ospf-fault-exstart", "ospf-fault-loading", "ospf-fault-no-dr", "ospf-fault-type", "ospf3-fault-instance"):
            with self.subTest(case):
                self.assertEqual(accusations(ask("verify", links(case), "--at", "1.5" if "instance" in case else "9")), [])


class Keys(Case):
    def test_a_key_shows_who_has_the_wrong_secret(self):
        (found,) = accusations(ask("verify", links("ospf-fault-key"), "--key", "1:labkey"))
        self.assertEqual((found["kind"], found["severity"]), ("auth-mismatch", "error"))
        self.assertIn("10.0.2.1: MD5, key ID 1, not made with", found["message"])
        self.assertIn("10.0.2.2: MD5, key ID 1, made with", found["message"])

    def test_the_right_key_finds_nothing(self):
        self.assertEqual(accusations(ask("verify", links("ospf-lan"), "--key", "1:labkey")), [])

    def test_a_mistyped_key_is_no_error_of_the_network(self):
        answer = ask("verify", links("ospf-lan"), "--key", "1:labkez")
        self.assertEqual([f["severity"] for f in findings(answer, "auth-mismatch")], ["warning"])
        self.assertEqual(answer["verdict"], "converged")

    def test_no_output_shows_a_secret(self):
        for case in ("ospf-fault-password", "ospf-fault-key", "ospf-digests", "rip-md5"):
            for command in (["verify"], ["verify", "--json"], ["events"]):
                done = run(*command, links(case), "--key", "1:labkey", "--key", "1:otherkey")
                self.assertIn(done.returncode, (0, 1))
                self.assertNotRegex(done.stdout + done.stderr, "labkey|otherkey|hunter2")
