"""The LSDV dissector in the real tshark, beside liblsdv and Python's protobuf."""
import ctypes
import ipaddress
import random
import re
import struct
import subprocess
from collections import defaultdict
from xml.etree import ElementTree

from lsdv import DISTANCE_VECTOR, LINK_STATE, TEXTBOOK, messages, payloads, seal
from routecap import BUILD, ROOT, run
from wireshark import PluginCase

# Where a filter's name is not the field's path in lsdv.proto.
RENAMED = {"lsdv.flood.lsps": "lsdv.lsp", "lsdv.lsp.links": "lsdv.lsp.link", "lsdv.lsp.stubs": "lsdv.lsp.stub",
           "lsdv.ack.instances": "lsdv.ack", "lsdv.summary.instances": "lsdv.summary", "lsdv.update": "lsdv.dv",
           "lsdv.dv.entries": "lsdv.dv", "lsdv.report.routes": "lsdv.report",
           "lsdv.report.next_hops": "lsdv.report.next_hop"}
EXPERTS = ["lsdv.bad_checksum", "lsdv.unknown_version", "lsdv.truncated", "lsdv.malformed"]


def values(message, parent="lsdv"):
    """(filter, text) for each value of a message, the zeros that protobuf leaves out among them."""
    for field in message.DESCRIPTOR.fields:
        name = RENAMED.get(f"{parent}.{field.name}", f"{parent}.{field.name}")
        content = getattr(message, field.name)
        repeated = field.label == field.LABEL_REPEATED
        for value in content if repeated else [content]:
            if field.message_type:
                if repeated or message.HasField(field.name):
                    yield from values(value, name)
            elif field.type == field.TYPE_BYTES:
                address = ipaddress.ip_address(value)
                yield f"{parent}.ipv{address.version}", str(address)
            elif field.type == field.TYPE_FIXED32:
                yield name, f"0x{value:08x}"
            elif value != "":
                yield name, str(int(value) if field.type == field.TYPE_BOOL else value)


def expected_fields(packet):
    grouped = defaultdict(list)
    for name, text in values(packet):
        grouped[name].append(text)
    return dict(grouped)


def fill(message, chance, leave_out=()):
    """Gives every field a value of its own, and every list two."""
    for field in message.DESCRIPTOR.fields:
        if field.name in leave_out:
            continue
        content = getattr(message, field.name)
        repeated = field.label == field.LABEL_REPEATED
        for size in (4, 16) if repeated else (chance.choice((4, 16)),):
            if field.message_type:
                part = content.add() if repeated else content
                part.SetInParent()
                fill(part, chance)
                continue
            value = {field.TYPE_STRING: f"rö{chance.randrange(1000)}", field.TYPE_BYTES: chance.randbytes(size),
                     field.TYPE_BOOL: True, field.TYPE_ENUM: 2,
                     field.TYPE_UINT64: chance.randrange(2**63, 2**64)}.get(field.type, chance.randrange(1, 2**32))
            content.append(value) if repeated else setattr(message, field.name, value)


def one_of_each():
    """For each kind of body, packets that have every field of lsdv.proto."""
    chance = random.Random(1)
    bodies = {field.name for field in messages().Packet.DESCRIPTOR.oneofs_by_name["body"].fields}
    for body in sorted(bodies) * 3:
        packet = messages().Packet()
        fill(packet, chance, leave_out=bodies - {body})
        yield packet


class Liblsdv:
    def __init__(self):
        self.library = ctypes.CDLL(BUILD / "wire" / "lsdv" / "liblsdv.so")
        self.library.lsdv__packet__pack.restype = ctypes.c_size_t

    def decode(self, payload):
        """The body as liblsdv reads it, packed again for Python to read; None if it refuses the packet."""
        header, packet = ctypes.create_string_buffer(16), ctypes.c_void_p()
        if self.library.lsdv_decode(payload, ctypes.c_size_t(len(payload)), None, header, ctypes.byref(packet)) != 0:
            return None
        packed = ctypes.create_string_buffer(2 * len(payload))
        length = self.library.lsdv__packet__pack(packet, packed)
        self.library.lsdv__packet__free_unpacked(packet, None)
        return packed.raw[:length]


def flood(sender, receiver, *sequences):
    lsps = [{"origin": "X", "sequence": sequence, "ttl": 5,
             "links": [{"neighbour": "C", "cost": 10}, {"neighbour": "A", "cost": 2}]} for sequence in sequences]
    return seal(LINK_STATE, messages().Packet(sender=sender, receiver=receiver, flood={"lsps": lsps}).SerializeToString())


def ack(sender, receiver, *sequences):
    instances = [{"origin": "X", "sequence": sequence} for sequence in sequences]
    packet = messages().Packet(sender=sender, receiver=receiver, ack={"instances": instances})
    return seal(LINK_STATE, packet.SerializeToString())


def update(**costs):
    entries = [{"destination": name, "cost": cost} for name, cost in costs.items()]
    body = {"link_cost": 1, "infinity": 16, "period_ms": 15000, "timeout_ms": 90000, "entries": entries}
    return seal(DISTANCE_VECTOR, messages().Packet(sender="Y", receiver="Z", update=body).SerializeToString())


class Dissector(PluginCase):
    HEADERS = 28  # IPv4 and UDP.

    def capture(self, datagrams, ports=None, snap_length=65535):
        """Raw IP, a frame each second."""
        path = self.scratch / "made.pcap"
        with path.open("wb") as out:
            out.write(struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, snap_length, 101))
            for i, data in enumerate(datagrams):
                port = ports[i] if ports else 5280
                frame = struct.pack("!BBHIBBHIIHHHH", 0x45, 0, self.HEADERS + len(data), 0, 64, 17, 0, 0x0A000001,
                                    0x0A000002, port, port, 8 + len(data), 0) + data
                out.write(struct.pack("<IIII", i, 0, min(len(frame), snap_length), len(frame)) + frame[:snap_length])
        return path

    def assert_fields(self, capture, packets, *options):
        expected = [expected_fields(packet) for packet in packets]
        names = sorted({name for packet in one_of_each() for name in expected_fields(packet)})
        shown = self.fields(capture, [*names, "lsdv.unknown", "lsdv.unreadable"], "-Ylsdv", *options)
        self.assertEqual(len(shown), len(expected))
        for (number, fields), wanted in zip(shown.items(), expected):
            self.assertEqual(fields, wanted, f"frame {number}")

    def test_every_field_of_the_proto_file_can_be_filtered(self):
        packets = list(one_of_each())
        self.assert_fields(self.capture([seal(LINK_STATE, packet.SerializeToString()) for packet in packets]), packets)

    def test_fields_equal_liblsdvs_on_every_textbook_capture(self):
        captures = []
        for scenario in sorted(TEXTBOOK.glob("*.txt")):
            captures.append(self.scratch / f"{scenario.stem}.pcapng")
            self.assertEqual(run("simulate", scenario, "-w", captures[-1]).returncode, 0)
        joined = self.scratch / "joined.pcapng"
        subprocess.run(["mergecap", "-a", "-w", joined, *captures], check=True)
        library = Liblsdv()
        packets = [messages().Packet.FromString(library.decode(payload))
                   for capture in captures for _, payload in payloads(capture)]
        self.assertGreater(len(packets), 1000)
        self.assert_fields(joined, packets, "--disable-protocol", "routecap")

    def test_each_field_highlights_its_own_bytes(self):
        packets = list(one_of_each())
        datagrams = [seal(LINK_STATE, packet.SerializeToString()) for packet in packets]
        document = ElementTree.fromstring(self.tshark(self.capture(datagrams), "-Tpdml"))

        def check(element, message, frame):
            """The bytes under each item are that value, encoded alone."""
            items = [item for item in element if item.get("size", "0") != "0" and int(item.get("pos")) >= self.HEADERS + 12]
            parts = [(field, value) for field, content in message.ListFields()
                     for value in (content if field.label == field.LABEL_REPEATED else [content])]
            self.assertEqual(len(items), len(parts))
            for item, (field, value) in zip(items, parts):
                alone = type(message)(**{field.name: [value] if field.label == field.LABEL_REPEATED else value})
                start = int(item.get("pos"))
                self.assertEqual(frame[start:start + int(item.get("size"))],
                                 value if field.type == field.TYPE_BYTES else alone.SerializeToString())
                if field.message_type:
                    check(item, value, frame)

        for element, packet, datagram in zip(document.iterfind("packet/proto[@name='lsdv']"), packets, datagrams, strict=True):
            check(element, packet, bytes(self.HEADERS) + datagram)

    def test_the_info_column_says_what_happened_in_inert_text(self):
        shown = self.fields(self.capture([flood("A", "B", 15), ack("B", "A", 15), update(X=6, Z=1, W=16),
                                          ack("\x1b[2J", "A", 1)]), ["_ws.col.Info", "lsdv.sender"])
        self.assertEqual([fields["_ws.col.Info"][0] for fields in shown.values()][:3],
                         ["LSP X seq 15, 2 links (from A)", "Ack from B: X seq 15", "DV update from Y: X=6 Z=1 W=∞"])
        self.assertEqual(shown[4]["lsdv.sender"], [r"\x1b[2J"])
        self.assertNotIn("\x1b", shown[4]["_ws.col.Info"][0])

    def test_an_lsp_and_its_acknowledgement_link_to_each_other(self):
        capture = self.capture([flood("A", "B", 1, 2), flood("A", "C", 1), flood("A", "B", 1), ack("B", "A", 1),
                                ack("B", "A", 2, 3), flood("A", "B", 1), ack("B", "A", 1)])
        self.assertEqual(self.fields(capture, ["lsdv.lsp.ack_in", "lsdv.ack.lsp_in", "lsdv.ack.time"], "-2"), {
            1: {"lsdv.lsp.ack_in": ["4", "5"]}, 2: {}, 3: {"lsdv.lsp.ack_in": ["4"]},
            4: {"lsdv.ack.lsp_in": ["3"], "lsdv.ack.time": ["1.000000000"]},
            5: {"lsdv.ack.lsp_in": ["1"], "lsdv.ack.time": ["4.000000000"]},
            6: {"lsdv.lsp.ack_in": ["7"]}, 7: {"lsdv.ack.lsp_in": ["6"], "lsdv.ack.time": ["1.000000000"]}})

    def test_other_ports_are_found_by_magic_preference_or_decode_as(self):
        capture = self.capture([update(X=1)] * 3 + [b"other traffic"], ports=[50001, 50002, 50003, 50003])
        self.assertEqual(list(self.fields(capture, [], "-Ylsdv")), [1, 2, 3])
        self.assertEqual(list(self.fields(capture, [], "-Ylsdv", "--disable-heuristic", "lsdv_udp",
                                          "-o", "lsdv.udp.port:50001", "-d", "udp.port==50002,lsdv")), [1, 2])

    def test_unknown_fields_are_shown(self):
        extra = bytes.fromhex("a006 2a" "aa06 02beef" "b506 01000000" "b906 0200000000000000")
        shown = self.fields(self.capture([seal(DISTANCE_VECTOR, update(X=1)[12:] + extra)]),
                            ["lsdv.unknown.number", "lsdv.unknown.value", "lsdv.unknown.bytes", *EXPERTS])
        self.assertEqual(shown[1], {"lsdv.unknown.number": ["100", "101", "102", "103"],
                                    "lsdv.unknown.value": ["42", "1", "2"], "lsdv.unknown.bytes": ["beef"]})

    def test_each_fault_has_its_expert_item(self):
        good = flood("A", "B", 15)
        cases = [(good, []), (good[:8] + bytes(4) + good[12:], ["lsdv.bad_checksum"]),
                 (seal(LINK_STATE, good[12:], version=7), ["lsdv.unknown_version"]),
                 (seal(LINK_STATE, good[12:-1]), ["lsdv.malformed"]), (seal(DISTANCE_VECTOR, good[12:]), ["lsdv.malformed"]),
                 (good + b"\0", ["lsdv.malformed"]), *((good[:length], ["lsdv.truncated"]) for length in range(1, len(good)))]
        shown = self.fields(self.capture([datagram for datagram, _ in cases]), [*EXPERTS, "_ws.col.Info"])
        self.assertEqual([[name for name in fields if name in EXPERTS] for fields in shown.values()],
                         [experts for _, experts in cases])
        self.assertIn("version 7", shown[3]["_ws.col.Info"][0])

    def test_what_the_snap_length_left_is_shown(self):
        datagram = flood("A", "B", 15)
        shown = self.fields(self.capture([datagram], snap_length=self.HEADERS + len(datagram) - 6),
                            ["lsdv.lsp.sequence", "lsdv.lsp.fragment", "lsdv.lsp.link.neighbour", *EXPERTS])
        self.assertEqual(shown[1], {"lsdv.lsp.sequence": ["15"], "lsdv.lsp.link.neighbour": ["C"], "lsdv.truncated": ["1"]})

    def test_corrupted_packets_are_flagged_just_where_liblsdv_refuses_them(self):
        chance = random.Random(2)
        seeds = [flood("A", "B", 1, 2), ack("B", "A", 1, 2), update(X=6, Z=1),
                 *(seal(LINK_STATE, packet.SerializeToString()) for packet in one_of_each())]
        datagrams = []
        for _ in range(4000):
            data = bytearray(chance.choice(seeds[:3] if chance.random() < 0.5 else seeds))
            for _ in range(chance.randint(1, 3)):
                at = chance.randrange(len(data))
                data[at:at + chance.randint(0, 2)] = chance.choice([chance.randbytes(1), b"\0", b"\xff" * 10])
            datagrams.append(seal(data[5], bytes(data[12:])) if chance.random() < 0.8 else bytes(data))
        capture = self.capture(datagrams)
        library = Liblsdv()
        refused = [number for number, datagram in enumerate(datagrams, 1) if library.decode(datagram) is None]
        shown = self.fields(capture, [*EXPERTS, "_ws.malformed.expert", "_ws.unreassembled", "_ws.short"], "-2")
        self.assertEqual([number for number, fields in shown.items() if fields], refused)
        self.assertEqual({name for fields in shown.values() for name in fields}, set(EXPERTS))
        self.assertLess(len(refused), len(datagrams))

    def test_the_manual_lists_every_field(self):
        listing = self.as_user("tshark", "-G", "fields").stdout
        registered = set(re.findall(r"^F\t[^\t]*\t((?:lsdv|routecap)\.[^\t]+)", listing, re.MULTILINE))
        manual = (ROOT / "docs" / "wireshark.md").read_text().partition("## Fields")[2]
        documented = set()
        for row in re.findall(r"^\| (`(?:lsdv|routecap)[\w.]*` \|.*)", manual, re.MULTILINE):
            parent, *names = re.findall(r"`([\w.]+)`", row)
            documented |= {parent, *(parent + name for name in names if name.startswith("."))}
        self.assertEqual(documented - {"lsdv"}, registered)
