"""Unusable, damaged and hostile files end in a message that says why."""
import bz2
import gzip
import json
import resource
import shutil
import struct
import subprocess
import unittest

import framing
from framing import block, interface, ipv4_frame, option, packet_blocks, pcap, pcap_records, pcapng, section, udp_frame
from routecap import CAPTURES, RECORDED, ROUTECAP, Case, run

SAMPLE = RECORDED / "ospf-textbook" / "links.pcapng"
FRAMES = framing.first_link(SAMPLE)
START = FRAMES[0][0]


def limit_memory():
    """As `ulimit -v 1000000` does."""
    resource.setrlimit(resource.RLIMIT_AS, (1_024_000_000,) * 2)


class FileCase(Case):
    def verify(self, content, *arguments):
        path = self.scratch / "given"
        path.write_bytes(content)
        return run("verify", path, *arguments, preexec_fn=limit_memory)

    def assert_says(self, content, status, *words):
        done = self.verify(content)
        said = " ".join(done.stderr.split())
        for word in words:
            self.assertIn(word, said)
        self.assertEqual(done.returncode, status, said)
        return done


class Unusable(FileCase):
    def test_what_is_no_capture_is_named(self):
        for content, words in [
            (b"", ["empty"]),
            (gzip.compress(b""), ["empty"]),
            (b"09:15:02.5 IP 10.0.1.1 > 224.0.0.5: OSPFv2, Hello\n", ["text", "tcpdump -w"]),
            ("\ufeff\xd4\xc3".encode("utf-16-le") + bytes(9), ["PowerShell"]),
            (b"snoop\0\0\0" + bytes(20), ["snoop", "editcap -F pcapng"]),
            (gzip.compress(bytes(257) + b"ustar" + bytes(250)), ["tar archive"]),
            (bytes(range(200)), ["neither pcap nor pcapng"]),
            (pcap(FRAMES)[:13], ["cut short at byte 13"]),
            (pcap(FRAMES, link=105), ["link type 105 (802.11)", "editcap"]),
        ]:
            with self.subTest(words[0]):
                self.assert_says(content, 2, "given", *words)

    def test_a_missing_file_and_a_folder_are_refused_before_any_is_read(self):
        for path, word in (self.scratch / "absent", "No such file"), (self.scratch, "folder"):
            done = run("verify", SAMPLE, path)
            self.assertEqual((done.returncode, done.stdout), (2, ""))
            self.assertIn(word, done.stderr)

    def test_a_short_snap_length_is_told_how_to_mend(self):
        self.assert_says(pcap(FRAMES, snap=68), 3, "snap length of 68", "tcpdump -s 0")
        self.assert_says(pcap(FRAMES, snap=100), 3, "snap length of 100")

    def test_other_traffic_is_listed(self):
        frames = [udp_frame(53, bytes(30))] * 3 + [ipv4_frame(6, struct.pack(">HH16x", 40000, 179))] * 2
        frames.append(ipv4_frame(88, bytes(20)))
        self.assert_says(pcap((START, f) for f in frames), 3, "no routing", "3 DNS, 2 BGP, 1 EIGRP", "2 packets of BGP")

    def test_a_ring_buffers_newest_file_may_be_empty(self):
        done = self.verify(b"", SAMPLE)
        self.assertEqual(done.returncode, 0)
        self.assertIn("given is empty", done.stderr)


class Damaged(FileCase):
    def test_damage_gives_its_offset_and_the_results_so_far(self):
        whole = FRAMES[:-5]
        expected = json.loads(self.verify(pcap(whole), "--json").stdout)["episodes"]
        for good, bad in [
            (pcap(whole), b"\xee" * 99),
            (pcap(whole), bytes(4096)),
            (pcapng(whole), b"\xee" * 99),
            (pcapng(whole), packet_blocks(FRAMES[-1:])[:-4] + bytes(4)),
            (pcapng(whole), packet_blocks(FRAMES[-1:], number=1)),
            (pcapng(whole), packet_blocks([(2**63, b"frame")])),
            (pcapng(whole), block(6, struct.pack("<5I", 0, 0, 0, 500, 500))),
        ]:
            with self.subTest(bad[:32].hex()):
                self.assert_says(good + bad, 3, f"damaged at byte {len(good)}:", f"frame {len(whole)}.")
                self.assertEqual(json.loads(self.verify(good + bad, "--json").stdout)["episodes"], expected)

    def test_a_cut_off_last_frame_is_no_fault(self):
        for form in pcap, pcapng:
            self.assert_says(form(FRAMES)[:-9], 0, f"cut short inside the record at byte {len(form(FRAMES[:-1]))}")

    def test_cut_off_compression_gives_the_results_so_far(self):
        filler = [(FRAMES[-1][0], ipv4_frame(6, struct.pack(">I", i) * 300)) for i in range(300)]
        done = self.assert_says(gzip.compress(pcap(FRAMES + filler))[:-200], 3, "gzip", "of the decompressed data")
        self.assertIn("ospfv2", done.stdout)

    def test_drops_are_reported_and_many_make_the_verdict_inconclusive(self):
        for count, status in (1, 0), (500, 3):
            statistics = block(5, bytes(12) + option(5, struct.pack("<Q", count)))
            self.assert_says(pcapng(FRAMES) + statistics, status, f"dropped {count} packet")

    def test_frames_are_numbered_as_in_wireshark(self):
        """It counts a custom block as a frame, and a name resolution block not."""
        short = ipv4_frame(89, bytes(40))[:-1]
        data = section() + interface() + block(0xBAD, bytes(8)) + block(4, bytes(4)) + packet_blocks([(START, short)])
        self.assert_says(data, 3, "malformed", "frame 2")


class Hostile(FileCase):
    def test_endless_router_ids_end_at_the_limit(self):
        def hello(router):
            packet = struct.pack(">BBHII12x" "IHBBI8x", 2, 1, 44, router, 0, 0xFF000000, 10, 2, 1, 40)
            sealed = packet[:12] + framing.internet_checksum(packet) + packet[14:]
            return START + router, struct.pack(">BBHIBBHII", 0x45, 0, 64, 0, 1, 89, 0, 10 << 24 | router,
                                               0xE0000005) + sealed
        self.assert_says(pcap(map(hello, range(1, 500_010)), framing.RAW), 2, "more than", "limit")

    def test_a_decompression_bomb_ends_at_the_limit(self):
        piece = bz2.compress(pcap_records([(START, ipv4_frame(6, bytes(60000)))] * 200))
        self.assert_says(bz2.compress(pcap([])) + piece * 10_000, 2, "expands more than 1000 times")

    def test_a_bomb_of_zeros_is_no_capture(self):
        self.assert_says(gzip.compress(bytes(1 << 20)) * 5000, 2, "neither pcap nor pcapng")

    def test_endless_packets_at_one_instant_take_no_more_memory(self):
        piece = gzip.compress(pcap_records([(START, udp_frame(9, b"LSDV" + bytes(33000)))] * 100))
        done = self.verify(gzip.compress(pcap([])) + piece * 170)
        self.assertIn("malformed", done.stderr)
        self.assertEqual(done.returncode, 3)

    def test_endless_interfaces_end_at_the_limit(self):
        self.assert_says(section() + interface() * 100_001, 2, "more than 100000 interfaces")

    def test_a_huge_block_is_not_allocated(self):
        self.assert_says(section() + struct.pack("<III", 6, 0xFFFFFFF0, 0), 2, "claims 4294967280 bytes")


class Output(Case):
    COMMANDS = [["routes", SAMPLE], ["verify", "--json", SAMPLE], ["events", "--follow", SAMPLE],
                ["report", SAMPLE, "-o", "-"], ["simulate", CAPTURES / "textbook" / "1-dijkstra.txt", "-w", "-"]]

    def assert_all_fail(self, output, words):
        for command in self.COMMANDS:
            with self.subTest(command[0]):
                done = subprocess.run([ROUTECAP, *command], stdout=output, stderr=subprocess.PIPE, text=True, timeout=60)
                self.assertEqual(done.returncode, 2)
                self.assertIn(words, done.stderr)

    def test_a_full_disk_is_an_error(self):
        with open("/dev/full", "wb") as full:
            self.assert_all_fail(full, "No space left")

    def test_a_closed_pipe_is_an_error(self):
        with subprocess.Popen(["true"], stdin=subprocess.PIPE) as reader:
            reader.wait()
            self.assert_all_fail(reader.stdin, "Broken pipe")

    @unittest.skipUnless(shutil.which("prlimit"), "needs prlimit")
    def test_an_existing_file_survives_a_failed_write(self):
        kept = self.scratch / "kept.html"
        for command in self.COMMANDS[-2:]:
            kept.write_text("precious")
            done = subprocess.run(["prlimit", "--fsize=1000", ROUTECAP, *command[:-1], kept], capture_output=True,
                                  timeout=60)
            self.assertNotEqual(done.returncode, 0)
            self.assertEqual([path.read_text() for path in self.scratch.iterdir()], ["precious"])
