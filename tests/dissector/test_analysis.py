"""The post-dissector in the real tshark and sharkd, beside `routecap verify` and what the recordings hold."""
import json
import random
import struct
import subprocess
from collections import defaultdict
from xml.etree import ElementTree

from routecap import RECORDED, ask
from wireshark import PluginCase

TEXTBOOK = RECORDED / "ospf-textbook"
MEANING = ["routecap.record", "routecap.status", "routecap.change.kind"]
FAULTS = {"ospf-fault-mtu": "mtu-mismatch", "ospf-fault-area": "area-mismatch", "ospf-fault-auth": "auth-mismatch",
          "ospf-fault-timers": "timer-mismatch", "ospf-fault-type": "network-type-mismatch",
          "ospf-fault-id": "duplicate-router-id", "ospf-fault-deaf": "lsdb-divergence", "ospf-fault-flap": "flapping",
          "rip-count-to-infinity": "count-to-infinity", "rip-three-way-loop": "count-to-infinity"}


def labels(items):
    for item in items:
        yield item["l"]
        yield from labels(item.get("n", []))


class Analysis(PluginCase):
    def test_recorded_faults_show_verifys_findings_on_its_frames(self):
        for case, kind in FAULTS.items():
            with self.subTest(case):
                capture = RECORDED / case / "links.pcapng"
                expected = defaultdict(list)
                for finding in ask("verify", capture)["findings"]:
                    for frame in finding["frames"]:
                        expected[frame["number"]].append((finding["kind"], finding["severity"]))
                shown = self.fields(capture, ["routecap.finding", "routecap.finding.severity"], "-2", "-Yroutecap.finding")
                self.assertEqual({number: list(zip(*fields.values())) for number, fields in shown.items()}, expected)
                self.assertIn(kind, [name for fields in shown.values() for name in fields["routecap.finding"]])

    def test_a_finding_is_an_expert_item_on_the_packets_that_prove_it(self):
        capture = RECORDED / "ospf-fault-mtu" / "links.pcapng"
        shown = self.fields(capture, ["ospf.db.interface_mtu", "routecap.error", "_ws.expert.message", "_ws.col.Info"],
                            "-2", "-Y", 'routecap.finding == "mtu-mismatch"')
        self.assertEqual(len({fields["ospf.db.interface_mtu"][0] for fields in shown.values()}), 2)
        for fields in shown.values():
            self.assertIn("routecap.error", fields)
            self.assertIn("[mtu-mismatch]", fields["_ws.col.Info"][0])
        self.assertIn("mtu-mismatch: ", self.tshark(capture, "-2", "-q", "-z", "expert,error"))

    def test_an_instance_is_new_once_and_in_time_order(self):
        """This file is out of order by up to 0.3 s."""
        lsa = ["ospf.lsa", "ospf.lsa.id", "ospf.advrouter", "ospf.lsa.seqnum"]
        shown = self.fields(TEXTBOOK / "links.pcapng", ["frame.time_epoch", "routecap.status", *lsa], "-2", "-Yospf.msg == 4")
        seen = set()
        for number, fields in sorted(shown.items(), key=lambda item: item[1]["frame.time_epoch"]):
            for status, *instance in zip(fields["routecap.status"], *(fields[name] for name in lsa), strict=True):
                if status in ("new", "refresh"):
                    self.assertNotIn(tuple(instance), seen, f"frame {number}")
                elif status != "stale":
                    self.assertIn(tuple(instance), seen, f"frame {number}")
                seen.add(tuple(instance))
        self.assertGreater(len(seen), 6)

    def test_an_unacknowledged_update_is_a_retransmission(self):
        shown = self.fields(RECORDED / "ospf-fault-deaf" / "links.pcapng", ["routecap.status"], "-2",
                            "-Y", 'routecap.finding == "lsdb-divergence" && ospf.msg == 4')
        self.assertIn("retransmission", shown[max(shown)]["routecap.status"])

    def test_changes_and_episodes_are_those_of_events_and_verify(self):
        for capture in (TEXTBOOK / "links.pcapng", RECORDED / "rip-poison" / "links.pcapng",
                        RECORDED / "isis-levels" / "links.pcapng"):
            with self.subTest(capture.parent.name):
                shown = self.fields(capture, ["routecap.change.kind", "routecap.episode", "routecap.episode.cause"], "-2")
                self.assertCountEqual([kind for fields in shown.values() for kind in fields.get("routecap.change.kind", [])],
                                      [event["kind"] for event in ask("events", capture)["events"]])
                causes = [episode["cause"] for episode in ask("verify", capture)["episodes"]]
                self.assertEqual({int(fields["routecap.episode"][0]): fields["routecap.episode.cause"][0]
                                  for fields in shown.values() if "routecap.episode" in fields}, dict(enumerate(causes, 1)))

    def test_a_change_of_cost_is_spelled_out_with_the_users_names(self):
        (self.scratch / "names").write_text("10.255.0.1 u\n")
        shown = self.fields(TEXTBOOK / "one-link.pcap", ["routecap.change"], "-o", "routecap.names_file:names")
        self.assertIn("u: cost to 10.255.0.4: 1 → 9",
                      [change for fields in shown.values() for change in fields.get("routecap.change", [])])

    def test_a_record_highlights_its_lsa(self):
        document = ElementTree.fromstring(self.tshark(TEXTBOOK / "one-link.pcap", "-Tpdml", "-Yospf.msg == 4"))
        starts = [item.get("pos") for item in document.iterfind(".//field[@name='ospf.lsa.age']")]
        lengths = [item.get("show") for item in document.iterfind(".//field[@name='ospf.lsa.length']")]
        self.assertTrue(starts)
        self.assertEqual([(item.get("pos"), item.get("size")) for item in document.iterfind(".//field[@name='routecap.record']")],
                         list(zip(starts, lengths)))

    def test_one_pass_agrees_with_two_on_a_file_in_time_order(self):
        for case in ("ospf-textbook", "isis-levels"):
            with self.subTest(case):
                ordered = self.scratch / "ordered.pcapng"
                subprocess.run(["reordercap", RECORDED / case / "links.pcapng", ordered], check=True, capture_output=True)
                one_pass = self.fields(ordered, MEANING, "-Yroutecap.record && routecap.provisional")
                self.assertTrue(one_pass)
                self.assertEqual(one_pass, self.fields(ordered, MEANING, "-2", "-Yroutecap.record && !routecap.provisional"))

    def test_copies_from_two_taps_are_no_retransmissions(self):
        merged = self.scratch / "merged.pcapng"
        subprocess.run(["mergecap", "-I", "none", "-w", merged, TEXTBOOK / "u.pcap", TEXTBOOK / "v.pcap"], check=True)
        shown = self.fields(merged, ["routecap.copy_of", "routecap.status", "ip.src", "ip.id"], "-2", "-Yospf")
        on_shared_link = [fields for fields in shown.values() if fields["ip.src"][0].startswith("10.0.1.")]
        copies = [fields for fields in shown.values() if "routecap.copy_of" in fields]
        self.assertEqual(len(copies), len(on_shared_link) - len({(*fields["ip.src"], *fields["ip.id"]) for fields in on_shared_link}))
        self.assertTrue(copies)
        for copy in copies:
            self.assertEqual(shown[int(copy["routecap.copy_of"][0])]["ip.id"], copy["ip.id"])
            self.assertNotIn("routecap.status", copy)

    def test_a_fragmented_update_is_told_on_its_last_fragment(self):
        whole = TEXTBOOK / "one-link.pcap"
        data = whole.read_bytes()
        pieces, offset = [data[:24]], 24
        while offset < len(data):
            length, = struct.unpack_from("<I", data, offset + 8)
            stamp, frame = data[offset:offset + 8], data[offset + 16:offset + 16 + length]
            offset += 16 + length
            parts = [frame]
            if frame[12:15] == b"\x08\x00\x45" and frame[23] == 89:
                parts = [frame[:16] + struct.pack("!H", 20 + len(part)) + frame[18:20] + flags + frame[22:34] + part
                         for part, flags in ((frame[34:58], b"\x20\x00"), (frame[58:], b"\x00\x03"))]
            pieces += [stamp + struct.pack("<II", len(part), len(part)) + part for part in parts]
        fragmented = self.scratch / "fragmented.pcap"
        fragmented.write_bytes(b"".join(pieces))
        self.assertEqual(*(list(self.fields(capture, MEANING, "-2", "-Yospf.msg == 4").values()) for capture in (fragmented, whole)))

    def test_visits_in_any_order_and_after_a_reload_give_the_same(self):
        """sharkd visits frames at random, as the Wireshark window does."""
        first = self.readable(RECORDED / "ospf-fault-mtu" / "links.pcapng")
        other = self.readable(TEXTBOOK / "one-link.pcap")
        frames = list(self.fields(first, [], "-2", "-Yroutecap"))
        shuffled = random.Random(3).sample(frames, len(frames))
        visits = [shuffled + frames, [1], frames[::-1]]
        requests = [request for capture, numbers in zip((first, other, first), visits) for request in
                    [("load", {"file": str(capture)}), *(("frame", {"frame": number, "proto": True}) for number in numbers)]]
        script = "".join(json.dumps({"jsonrpc": "2.0", "id": i, "method": method, "params": params}) + "\n"
                         for i, (method, params) in enumerate(requests, 1))
        answers = map(json.loads, filter(None, self.as_user("sharkd", "-", input=script).stdout.splitlines()))

        seen = defaultdict(list)
        for (method, params), answer in zip(requests, answers, strict=True):
            if method == "load":
                loaded = params["file"]
            elif loaded == str(first):
                seen[params["frame"]].append(list(labels(answer["result"]["tree"][-1:])))
        for number, trees in seen.items():
            self.assertEqual(trees, [trees[0]] * 3, f"frame {number}")
        self.assertTrue(any("Finding: mtu-mismatch" in trees[0] for trees in seen.values()))

    def test_a_malformed_packet_is_marked_as_left_out(self):
        data = bytearray((TEXTBOOK / "one-link.pcap").read_bytes())
        first_ospf_length = 24 + 16 + 14 + 20 + 2
        data[first_ospf_length] = 0xFF
        damaged = self.scratch / "damaged.pcap"
        damaged.write_bytes(data)
        self.assertEqual(list(self.fields(damaged, [], "-2", "-Yroutecap.skipped")), [1])

    def test_other_traffic_is_left_alone(self):
        self.assertEqual(self.tshark(TEXTBOOK / "one-link.pcap", "-2", "-Yroutecap && !ospf"), "")
