"""`routecap replay`. What it sends is recorded by dumpcap in a private namespace and read by tshark."""
import json
import signal
import socket
import struct
import subprocess
import time
from collections import Counter
from functools import cache

from bench_link import BenchLink
from routecap import RECORDED, ROUTECAP, Case, ask, run

TEXTBOOK = RECORDED / "ospf-textbook"
ONE_LINK = TEXTBOOK / "one-link.pcap"
ETHERNET, PPP, RAW, CISCO_HDLC, FRAME_RELAY = 1, 9, 101, 104, 107
BAD, GOOD, ABSENT = "0", "1", "3"  # Wireshark's checksum statuses.
MACS = bytes.fromhex("020000000002 020000000001")


def fields(path, *names, only="frame"):
    options = ["-o", "frame.generate_md5_hash:true"]
    for protocol in ("ip", "udp", "tcp"):
        options += ["-o", f"{protocol}.check_checksum:true"]
    done = subprocess.run(["tshark", "-n", "-r", path, "-Y", only, "-T", "fields", *options,
                           *(f"-e{name}" for name in names)], capture_output=True, text=True, check=True)
    return [tuple(line.split("\t")) for line in done.stdout.splitlines()]


@cache
def recorded(path):
    """A recording's frames in time order, each a dictionary of tshark's fields."""
    names = ["frame.time_epoch", "frame.md5_hash", "frame.len", "frame.interface_id", "frame.interface_name", "eth.src",
             "sll.ifindex", "sll.src.eth", "ip.src", "ip.dst", "ip.id", "ospf.msg", "ospf.checksum", "arp.opcode"]
    return [dict(zip(names, row)) for row in sorted(fields(path, *names), key=lambda row: row[0])]


def hashes(path, chosen=lambda frame: True):
    return [(frame["frame.md5_hash"],) for frame in recorded(path) if chosen(frame)]


def checksum(data):
    data += b"\0" * (len(data) % 2)
    return 0xFFFF - (sum(struct.unpack(f"!{len(data) // 2}H", data)) - 1) % 0xFFFF - 1


def with_checksum(data, at, covered=b""):
    return data[:at] + struct.pack("!H", checksum(covered + data)) + data[at + 2:]


def address(text):
    return socket.inet_pton(socket.AF_INET6 if ":" in text else socket.AF_INET, text)


def pseudo_header(source, destination, protocol, length):
    return address(source) + address(destination) + struct.pack("!HH", protocol, length)


def udp(source, destination, data):
    bare = struct.pack("!HHHH", 4000, 4001, 8 + len(data), 0) + data
    return with_checksum(bare, 6, pseudo_header(source, destination, 17, len(bare)))


def ipv4(source, destination, protocol, payload, fragment=0):
    header = struct.pack("!BBHHHBBH", 0x45, 0, 20 + len(payload), 7, fragment, 1, protocol, 0)
    return with_checksum(header + address(source) + address(destination), 10) + payload


def ipv6(source, destination, protocol, payload):
    return struct.pack("!IHBB", 6 << 28, len(payload), protocol, 1) + address(source) + address(destination) + payload


def ethernet(payload):
    return MACS + (b"\x86\xdd" if payload[0] >> 4 == 6 else b"\x08\x00") + payload


DATAGRAM = ipv4("10.0.1.1", "10.0.1.2", 17, udp("10.0.1.1", "10.0.1.2", b"routes"))


class ReplayCase(Case):
    def capture(self, frames, link_type=ETHERNET, seconds=None):
        path = self.scratch / f"made-{link_type}.pcap"
        records = (struct.pack("<IIII", seconds[i] if seconds else 1700000000 + i, 0, len(frame), len(frame)) + frame
                   for i, frame in enumerate(frames))
        path.write_bytes(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type) + b"".join(records))
        return path

    def written(self, *arguments):
        path = self.scratch / "written.pcapng"
        done = run("replay", *arguments, "--write", path)
        self.assertEqual(done.returncode, 0, done.stderr)
        return path


class Sending(ReplayCase):
    def setUp(self):
        super().setUp()
        self.link = BenchLink(pairs=2)
        self.addCleanup(self.link.close)

    def replay(self, *arguments):
        return self.link.run(ROUTECAP, "replay", *arguments)

    def test_frames_arrive_unchanged_in_each_loop(self):
        expected = hashes(ONE_LINK)
        with self.link.recording("far0", 2 * len(expected), self.scratch / "far0") as arrived:
            done = self.replay(ONE_LINK, "-i", "near0", "--speed", "top", "--loop", 2, "--json")
            self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(fields(arrived, "frame.md5_hash"), 2 * expected)
        self.assertEqual(json.loads(done.stdout)["frames"], self.link.received("far0"))

    def test_links_go_to_their_own_interfaces_and_others_nowhere(self):
        capture = TEXTBOOK / "links.pcapng"
        first = hashes(capture, lambda frame: frame["frame.interface_name"] == "u-x")
        second = hashes(capture, lambda frame: frame["frame.interface_id"] == "9")
        with self.link.recording("far0", len(first), self.scratch / "far0") as far0, \
                self.link.recording("far1", len(second), self.scratch / "far1") as far1:
            self.replay(capture, "-i", "u-x=near0", "-i", "9=near1", "--speed", 1000).check_returncode()
        self.assertEqual(fields(far0, "frame.md5_hash"), first)
        self.assertEqual(fields(far1, "frame.md5_hash"), second)
        self.assertEqual([self.link.received(end) for end in ("far0", "far1")], [len(first), len(second)])

    def test_no_frame_leaves_before_it_is_due(self):
        capture = self.capture([ethernet(DATAGRAM)] * 4)
        with self.link.recording("far0", 4, self.scratch / "far0") as arrived:
            start = time.time()
            self.replay(capture, "-i", "near0", "--speed", 5).check_returncode()
        for i, (stamp,) in enumerate(fields(arrived, "frame.time_epoch")):
            self.assertGreaterEqual(float(stamp) - start, i / 5)

    def test_a_full_queue_loses_nothing(self):
        self.link.run(*"tc qdisc add dev near0 root tbf rate 2mbit burst 1600 limit 1600".split(), check=True)
        expected = hashes(ONE_LINK)
        with self.link.recording("far0", len(expected), self.scratch / "far0") as arrived:
            self.replay(ONE_LINK, "-i", "near0", "--speed", "top").check_returncode()
        self.assertEqual(fields(arrived, "frame.md5_hash"), expected)

    def test_ctrl_c_stops_it_and_tells_how_far_it_got(self):
        capture = self.capture([ethernet(DATAGRAM)] * 2, seconds=[0, 50])
        with self.link.recording("far0", 1, self.scratch / "far0"):
            replay = subprocess.Popen(self.link.inside(ROUTECAP, "replay", capture, "-i", "near0"),
                                      stdout=subprocess.PIPE, text=True)
        replay.send_signal(signal.SIGINT)
        self.assertIn("Stopped after 1 frame,", replay.communicate()[0])
        self.assertEqual(replay.returncode, 1)

    def test_nothing_is_sent_unless_all_can_be(self):
        self.link.run("ip", "link", "set", "far1", "down", check=True)
        self.link.run("sh", "-c", "while ip link show near1 | grep -q 'state UP'; do sleep 0.05; done", check=True)
        jumbo = self.capture([ethernet(DATAGRAM), ethernet(ipv4("10.0.1.1", "10.0.1.2", 253, bytes(1481)))])
        links = TEXTBOOK / "links.pcapng"
        damaged = self.scratch / "damaged.pcap"
        damaged.write_bytes(ONE_LINK.read_bytes() + b"\xff" * 100)
        for arguments, status, message in [
                ([ONE_LINK], 2, "There is no default"),
                ([ONE_LINK, "-i", "near0", "--dry-run"], 0, ""),
                ([ONE_LINK, "-i", "near0", "--write", self.scratch / "saved"], 0, ""),
                ([jumbo, "-i", "near0"], 2, "frame 2 needs an MTU of 1501"),
                ([damaged, "-i", "near0"], 2, "damaged.pcap"),
                ([ONE_LINK, self.scratch / "absent", "-i", "near0"], 2, "absent"),
                ([links, "-i", "near0", "-i", "u-v=near7"], 2, "near7: there is no such interface"),
                ([links, "-i", "near0", "-i", "u-v=far1"], 2, "far1: the interface is down"),
                ([links, "-i", "near0", "-i", "u-v=near1"], 2, "near1: the interface has no carrier"),
                ([links, "-i", "near0", "-i", "u-z=near0"], 2, "no link 'u-z'"),
                ([ONE_LINK, "-i", "any"], 2, "only be sent on an Ethernet interface")]:
            with self.subTest(arguments):
                done = self.replay(*arguments, "--speed", "top")
                self.assertEqual(done.returncode, status, done.stderr)
                self.assertIn(message, done.stderr)
        self.assertEqual(self.link.received("far0"), 0)

    def test_without_the_capability_it_says_what_is_needed(self):
        done = self.link.run("setpriv", "--bounding-set=-net_raw", ROUTECAP, "replay", ONE_LINK, "-i", "near0",
                             "--speed", "top")
        self.assertEqual(done.returncode, 2)
        self.assertIn("CAP_NET_RAW", done.stderr)


class Choosing(ReplayCase):
    def test_pace_and_loops_set_the_times(self):
        capture = self.capture([ethernet(DATAGRAM)] * 3, seconds=[100, 101, 108])
        times = fields(self.written(capture, "--speed", 2, "--loop", 2), "frame.time_relative")
        self.assertEqual([float(time) for time, in times], [0, 0.5, 4, 6, 6.5, 10])
        self.assertEqual(ask("replay", capture, "--speed", 2, "--loop", 2, "--dry-run")["seconds"], 10)

    def test_a_clock_that_is_set_makes_no_pause(self):
        capture = self.capture([ethernet(DATAGRAM)] * 4, seconds=[10, 11, 1700000000, 1700000002])
        self.assertEqual(ask("replay", capture, "--dry-run")["seconds"], 3)

    def test_choices_agree_with_tshark(self):
        capture = TEXTBOOK / "links.pcapng"
        of_z = ("10.0.9.2", "10.0.10.2")
        mac = recorded(capture)[0]["eth.src"]
        for options, chosen in [(["--filter", "ip proto 89 and ip[21] = 4"], lambda frame: frame["ospf.msg"] == "4"),
                                (["--from", "10.255.0.6"], lambda frame: frame["ip.src"] in of_z),
                                (["--not-from", "10.0.9.2"], lambda frame: frame["ip.src"] not in of_z),
                                (["--from", mac], lambda frame: frame["eth.src"] == mac)]:
            with self.subTest(options):
                self.assertEqual(fields(self.written(capture, *options), "frame.md5_hash"), hashes(capture, chosen))

    def test_a_cooked_capture_has_a_link_for_each_interface(self):
        capture = TEXTBOOK / "u.pcap"
        links = ask("replay", capture, "--dry-run")["links"]
        self.assertEqual({link["link"]: link["frames"] for link in links},
                         Counter("0." + frame["sll.ifindex"] for frame in recorded(capture)))

    def test_frames_cut_by_the_snap_length_are_left_out_and_counted(self):
        cut = self.scratch / "cut.pcap"
        subprocess.run(["editcap", "-s", "100", ONE_LINK, cut], check=True)
        done = run("replay", cut, "--dry-run", "--json")
        whole = Counter(int(frame["frame.len"]) <= 100 for frame in recorded(ONE_LINK))
        self.assertEqual(json.loads(done.stdout)["frames"], whole[True])
        self.assertIn(f"{whole[False]} frames left out", done.stderr)

    def test_wrong_usage_is_named(self):
        for options, message in [(["--speed", "0"], "--speed"), (["--speed", "nan"], "--speed"),
                                 (["--loop", "0"], "--loop"), (["--filter", "ospf.msg"], "pcap-filter"),
                                 (["--filter", "tcp"], "choose none"), (["--from", "nobody"], "no router 'nobody'"),
                                 (["--rewrite", "10.0.0.0/8=10.0.0.0/9"], "same family and prefix length"),
                                 (["--rewrite", "10.0.0.1"], "OLD=NEW"), (["-i", "a", "-i", "b"], "LINK=IF"),
                                 (["--linger", "1"], "only with --as"),
                                 (["--as", "10.255.0.1", "--loop", "2"], "cannot be combined with --as")]:
            with self.subTest(options):
                done = run("replay", ONE_LINK, "--dry-run", *options)
                self.assertEqual(done.returncode, 2)
                self.assertIn(message, done.stderr)

    def test_the_input_is_not_overwritten(self):
        capture = self.capture([ethernet(DATAGRAM)])
        before = capture.read_bytes()
        self.assertEqual(run("replay", capture, "--write", capture).returncode, 2)
        self.assertEqual(capture.read_bytes(), before)


class Rewriting(ReplayCase):
    def test_offloaded_checksums_are_filled_and_wrong_ones_kept(self):
        capture = RECORDED / "rip-poison" / "links.pcapng"
        self.assertEqual(set(fields(self.written(capture), "udp.checksum.status", only="rip")), {(GOOD,)})
        corrupt = self.capture([ethernet(DATAGRAM[:-1] + b"?")])
        self.assertEqual(fields(self.written(corrupt), "udp.checksum.status"), [(BAD,)])

    def test_ospfv3_and_ripng_checksums_follow_the_addresses(self):
        for case, protocol in [("ospf3-areas", "ospf"), ("ripng-poison", "ripng")]:
            with self.subTest(case):
                capture = RECORDED / case / "links.pcapng"
                written = self.written(capture, "--rewrite", "fe80::/64=fe80:0:0:7::/64")
                tree = subprocess.run(["tshark", "-r", written, "-o", "udp.check_checksum:true", "-V", "-Y",
                                       f"{protocol} && ipv6.src == fe80:0:0:7::/64"],
                                      capture_output=True, text=True, check=True).stdout
                self.assertEqual(tree.count("[correct]"), len(fields(capture, "frame.number", only=protocol)))

    def test_every_checksum_over_an_address_is_mended(self):
        a, b, c, d = "10.0.1.1", "10.0.1.2", "2001:db8::1", "2001:db8::2"
        tcp = struct.pack("!HHIIHHHH", 4000, 179, 1, 0, 0x5002, 1000, 0, 0)
        echo = struct.pack("!BBHI", 128, 0, 0, 1)
        long4, long6 = udp(a, b, b"x" * 41), udp(c, d, b"x" * 41)
        frames = [
            ethernet(ipv4(a, b, 6, with_checksum(tcp, 16, pseudo_header(a, b, 6, len(tcp))))) + bytes(6),
            MACS + bytes.fromhex("88a8 0005 8100 0007 0800") + DATAGRAM,
            ethernet(ipv4(a, b, 17, long4[:24], fragment=0x2000)), ethernet(ipv4(a, b, 17, long4[24:], fragment=3)),
            ethernet(ipv6(c, d, 44, struct.pack("!BBHI", 17, 0, 1, 9) + long6[:24])),
            ethernet(ipv6(c, d, 44, struct.pack("!BBHI", 17, 0, 24, 9) + long6[24:])),
            ethernet(ipv6(c, d, 0, bytes([58, 0, 1, 4, 0, 0, 0, 0]) + with_checksum(echo, 2, pseudo_header(c, d, 58, 8)))),
            ethernet(ipv4(a, b, 17, struct.pack("!HHHH", 4000, 4001, 8, 0))),
        ]
        written = self.written(self.capture(frames), "--rewrite", f"{b}=198.51.100.9",
                               "--rewrite", "10.0.1.0/24=192.0.2.0/24", "--rewrite", "2001:db8::/32=2001:db9::/32")
        self.assertEqual(fields(written, "tcp.checksum.status", "udp.checksum.status", "icmpv6.checksum.status"),
                         [(GOOD, "", ""), ("", GOOD, ""), ("", "", ""), ("", GOOD, ""), ("", "", ""), ("", GOOD, ""),
                          ("", "", GOOD), ("", ABSENT, "")])
        self.assertEqual(set(fields(written, "ip.src", "ip.dst", "ip.checksum.status", "ipv6.src", "ipv6.dst")),
                         {("192.0.2.1", "198.51.100.9", GOOD, "", ""), ("", "", "", "2001:db9::1", "2001:db9::2")})

    def test_arp_and_mac_addresses_follow(self):
        arp = MACS + bytes.fromhex("0806 0001 0800 06 04 0002") + MACS[6:] + address("10.0.1.1") + MACS[:6] + address("10.0.1.2")
        written = self.written(self.capture([arp, ethernet(DATAGRAM)]), "--rewrite", "10.0.1.2=224.0.0.9",
                               "--rewrite", "02:00:00:00:00:01=02:AA:00:00:00:01")
        self.assertEqual(fields(written, "eth.src", "eth.dst", "arp.src.hw_mac", "arp.dst.proto_ipv4"),
                         [("02:aa:00:00:00:01", "02:00:00:00:00:02", "02:aa:00:00:00:01", "224.0.0.9"),
                          ("02:aa:00:00:00:01", "01:00:5e:00:00:09", "", "")])

    def test_frames_that_end_early_are_sent_as_they_are(self):
        whole = [ethernet(DATAGRAM), ethernet(ipv6("::1", "::2", 0, bytes([51, 0, 1, 4, 0, 0, 0, 0, 17, 1]) + bytes(24)))]
        frames = [frame[:length] for frame in whole for length in range(14, len(frame))]
        written = self.written(self.capture(frames), "--rewrite", "::/0=::/0", "--rewrite", "10.0.1.1=10.0.1.3")
        self.assertEqual(fields(written, "frame.len"), [(str(len(frame)),) for frame in frames])


class Converting(ReplayCase):
    def test_a_cooked_capture_keeps_its_senders_and_packets(self):
        capture = TEXTBOOK / "u.pcap"
        same = ["ip.src", "ip.dst", "ip.id", "ospf.checksum", "arp.opcode"]
        written = self.written(capture)
        groups = {"224.0.0.5": "01:00:5e:00:00:05", "224.0.0.22": "01:00:5e:00:00:16"}
        self.assertEqual(fields(written, "eth.dst", "eth.src", *same),
                         [(groups.get(frame["ip.dst"], "ff:ff:ff:ff:ff:ff"), *map(frame.get, ["sll.src.eth", *same]))
                          for frame in recorded(capture)])

    def test_serial_and_raw_links_become_ethernet(self):
        headers = {PPP: "ff03 0021", CISCO_HDLC: "0f00 0800", FRAME_RELAY: "1841 03cc", RAW: ""}
        captures = [self.capture([bytes.fromhex(header) + DATAGRAM], link_type) for link_type, header in headers.items()]
        self.assertEqual(fields(self.written(*captures), "frame.protocols", "eth.dst", "eth.src.ig", "udp.checksum.status"),
                         [("eth:ethertype:ip:udp:data", "ff:ff:ff:ff:ff:ff", "0", GOOD)] * len(headers))

    def test_isis_gets_an_llc_header_and_its_group_address(self):
        point_to_point = bytes.fromhex("8314 0100 1101 0000 02 000000000001 001e 0014 01")
        level_2_lan = bytes.fromhex("831b 0100 1001 0000 02 000000000001 001e 001b 40 00000000000101")
        frames = [bytes.fromhex("8f00 fefe 00") + pdu for pdu in (point_to_point, level_2_lan)]
        self.assertEqual(fields(self.written(self.capture(frames, CISCO_HDLC)), "eth.dst", "llc.dsap", "isis.type"),
                         [("09:00:2b:00:00:05", "0xfe", "17"), ("01:80:c2:00:00:15", "0xfe", "16")])
