"""One capture, saved in the forms that people bring, gives one answer."""
import bz2
import gzip
import lzma
import shutil
import struct
import subprocess
import unittest

import framing
from framing import (block, fragments, interface, ipv4_frame, option, packet_blocks, pcap, pcap_header, pcap_records,
                     pcapng, section, udp_frame)
from routecap import CAPTURES, RECORDED, Case, ask, run

HEX = bytes.fromhex
NOISE = [udp_frame(53, bytes(40)), ipv4_frame(6, bytes(900)), framing.MACS + b"\x08\x06" + bytes(28)]


def is_ipv6(frame):
    return frame[14] >> 4 == 6


def ppp(frame):
    return (b"\0\x57" if is_ipv6(frame) else b"\0\x21") + frame[14:]


def cooked_protocol(frame):
    return frame[12:14] if frame[12] > 5 else b"\0\4"


# Each takes an Ethernet frame. These can carry IS-IS too.
BRIDGING = {
    "trailing-fcs": (framing.ETHERNET, lambda f: f + HEX("c704dd7b")),
    "vlan": (framing.ETHERNET, lambda f: f[:12] + HEX("8100c02a") + f[12:]),
    "qinq": (framing.ETHERNET, lambda f: f[:12] + HEX("88a800078100002a") + f[12:]),
    "pseudowire": (framing.ETHERNET, lambda f: framing.MACS + HEX("8847" "000110ff" "000121ff" "00000000") + f),
    "gretap": (framing.ETHERNET, lambda f: ipv4_frame(47, HEX("30006558" "00000005" "00000001") + f)),
    "erspan-1": (framing.ETHERNET, lambda f: ipv4_frame(47, HEX("000088be") + f)),
    "erspan-2": (framing.ETHERNET, lambda f: ipv4_frame(47, HEX("100088be00000009" "100a000300000000") + f)),
    "erspan-3": (framing.ETHERNET, lambda f: ipv4_frame(47, HEX("100022eb00000009" "20000003") + bytes(8) + f)),
    "vxlan": (framing.ETHERNET, lambda f: udp_frame(4789, HEX("0800000000138800") + f)),
    "geneve": (framing.ETHERNET, lambda f: udp_frame(6081, HEX("0100655800138800" "ffff0100") + f)),
    "tzsp": (framing.ETHERNET, lambda f: udp_frame(37008, HEX("01000001" "00" "280400000007" "01") + f)),
    "cooked": (framing.COOKED, lambda f: HEX("000200010006") + f[6:12] + bytes(2) + cooked_protocol(f) + f[14:]),
    "cooked-v2": (framing.COOKED_V2,
                  lambda f: cooked_protocol(f) + HEX("0000" "00000004" "00010206") + f[6:12] + bytes(2) + f[14:]),
    "juniper": (178, lambda f: b"MGC\x81" + HEX("0003" "030101") + f),
}
IP_ONLY = {
    "mpls": (framing.ETHERNET, lambda f: f[:12] + HEX("8847000111ff") + f[14:]),
    "pppoe": (framing.ETHERNET, lambda f: f[:12] + HEX("886411000009") + struct.pack(">H", len(ppp(f))) + ppp(f)),
    "gre": (framing.ETHERNET, lambda f: ipv4_frame(47, bytes(2) + f[12:])),
    "ip-in-ip": (framing.ETHERNET, lambda f: ipv4_frame(41 if is_ipv6(f) else 4, f[14:])),
    "raw": (framing.RAW, lambda f: f[14:]),
    "loopback": (framing.NULL, lambda f: struct.pack("<I", 24 if is_ipv6(f) else 2) + f[14:]),
    "ppp": (framing.PPP, lambda f: b"\xff\x03" + ppp(f)),
    "cisco-hdlc": (framing.CISCO_HDLC, lambda f: b"\x8f\0" + f[12:]),
    "frame-relay": (framing.FRAME_RELAY, lambda f: HEX("1861038e" if is_ipv6(f) else "186103cc") + f[14:]),
    "frame-relay-cisco": (framing.FRAME_RELAY, lambda f: HEX("1861") + f[12:]),
}


def piped(command, data):
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def containers(frames):
    """The name of each form, and the content of its files."""
    plain, half = pcap(frames), len(frames) // 2
    start = frames[0][0] // framing.MILLION
    yield "big-endian", [pcap(frames, order=">")]
    yield "nanoseconds", [pcap_header(magic=0xA1B23C4D) + pcap_records(frames, per_second=10**9)]
    yield "kuznetzov", [pcap_header(magic=0xA1B2CD34) + pcap_records(frames, extra=bytes(8))]
    yield "pcapng", [pcapng(frames)]
    yield "two-sections", [pcapng(frames[:half], ">") + pcapng(frames[half:])]
    yield "binary-ticks", [section() + interface(options=option(9, b"\x9e") + option(14, struct.pack("<q", start)))
                           + packet_blocks((((t - start * 10**6) << 30) // 10**6, f) for t, f in frames)]
    yield "mixed-link-types", [section() + interface(framing.RAW) + block(4, bytes(4)) + interface()
                               + packet_blocks([(frames[0][0], NOISE[0][14:])]) + packet_blocks(frames, 1)]
    yield "gzip", [gzip.compress(plain[:999]) + gzip.compress(plain[999:])]
    yield "xz", [lzma.compress(plain, preset=0)]
    yield "bzip2", [bz2.compress(pcapng(frames))]
    for tool in "zstd", "lz4":
        if shutil.which(tool):
            yield tool, [piped([tool, "-c"], plain)]
    yield "ring", [pcap(frames[at:at + 7]) for at in reversed(range(0, len(frames), 7))]
    yield "two-taps", [plain, pcap((t + 300, f) for t, f in frames)]
    yield "mirrored", [pcap((t + delay, f) for t, f in frames for delay in (0, 9))]
    yield "other-traffic", [pcap((t, g) for t, f in frames for g in (*NOISE, f))]


class Forms:
    """Mixed into a test for each protocol."""
    wrappers = BRIDGING | IP_ONLY

    def frames(self):
        return framing.first_link(RECORDED / self.case / "links.pcapng")

    def routing_frames(self):
        return [(t, f) for t, f in self.frames() if f[12:14] != b"\x08\x06"]

    def answer(self, *contents, options=()):
        paths = [self.scratch / f"Störung {i}.txt" for i in range(len(contents))]
        for path, content in zip(paths, contents):
            path.write_bytes(content)
        routes = sorted((router["id"], route["destination"], route["cost"], [h["router"] for h in route["next_hops"]])
                        for router in ask("routes", *paths, *options)["routers"] for route in router["routes"])
        verdict = ask("verify", *paths, *options)
        self.assertTrue(routes)
        return routes, verdict["verdict"], [(f["kind"], f["severity"], f["routers"]) for f in verdict["findings"]]

    def test_every_container_reads_the_same(self):
        frames = self.routing_frames()
        expected = self.answer(pcap(frames))
        for name, contents in containers(frames):
            with self.subTest(name):
                self.assertEqual(self.answer(*contents), expected)

    def test_every_encapsulation_reads_the_same(self):
        frames = self.routing_frames()
        expected = self.answer(pcap(frames))
        for name, (link, wrap) in self.wrappers.items():
            with self.subTest(name):
                self.assertEqual(self.answer(pcap(((t, wrap(f)) for t, f in frames), link)), expected)

    def test_fragments_read_the_same_backwards_and_doubled(self):
        frames = self.routing_frames()
        pieces = [(t, piece) for number, (t, f) in enumerate(frames, 1)
                  for piece in reversed(list(fragments(f, number))) for _ in range(2)]
        self.assertEqual(self.answer(pcap(pieces)), self.answer(pcap(frames)))

    def test_a_tap_with_another_clock_reads_the_same(self):
        frames = self.routing_frames()
        early, late = pcap(frames), pcap((t + 42_500_000, f) for t, f in frames)
        expected = self.answer(early)
        self.assertEqual(self.answer(early, late, options=["--clock-offset", "Störung 1.txt=-42.5"]), expected)
        self.assertEqual(self.answer(early, late), expected)
        self.assertRegex(run("verify", *sorted(self.scratch.glob("St*"))).stderr, r"-42\.500 s.*estimated")


class Ospf(Forms, Case):
    case = "ospf-textbook"

    def test_standard_input_may_be_compressed(self):
        plain = pcap(self.frames())
        answers = [run("routes", "-", input=data, text=False).stdout for data in (plain, gzip.compress(plain))]
        self.assertIn(b"10.255.0.6/32", answers[0])
        self.assertEqual(*answers)

    @unittest.skipUnless(shutil.which("tshark"), "needs tshark")
    def test_tshark_finds_the_packet_in_each_of_these_encapsulations(self):
        time, hello = next((t, f) for t, f in self.frames() if f[12:14] == b"\x08\0" and f[23] == 89)
        data = section() + b"".join(interface(link) + packet_blocks([(time, wrap(hello))], number)
                                    for number, (link, wrap) in enumerate(self.wrappers.values()))
        found = piped(["tshark", "-r", "-", "-T", "fields", "-e", "ospf.msg"], data).decode().splitlines()
        self.assertEqual(dict(zip(self.wrappers, found)), dict.fromkeys(self.wrappers, "1"))


class Ospf3(Forms, Case):
    case = "ospf3-areas"


class Rip(Forms, Case):
    case = "rip-default"


class Isis(Forms, Case):
    case = "isis-levels"
    wrappers = BRIDGING
    test_fragments_read_the_same_backwards_and_doubled = None


class Lsdv(Forms, Case):
    def frames(self):
        path = self.scratch / "simulated.pcapng"
        run("simulate", CAPTURES / "textbook" / "1-dijkstra.txt", "-w", path, check=True)
        return framing.first_link(path)
