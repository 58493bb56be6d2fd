"""Another implementation: Python's protobuf package, with lsdv.proto and the specification alone."""
import re
import struct
import subprocess

from google.protobuf import text_format

from lsdv import DISTANCE_VECTOR, LINK_STATE, TEXTBOOK, Simulation, decode, messages, payloads, reported_tables, seal, tables
from routecap import BUILD, ROOT, ask, findings, run

SPECIFICATION = (ROOT / "docs" / "wire-format.md").read_text()
UNKNOWN_FIELD = b"\xc2\x3e\x03new"
HELLO = "hello { hello_interval_ms: 2000 dead_interval_ms: 10000 cost: 4 }"


def body(text):
    return text_format.Parse(text, messages().Packet()).SerializeToString()


def vectors():
    """(mode, text, payload) of each vector that is to be accepted."""
    for mode, text, hex_lines in re.findall(r"```vector\nmode (\d)\n(.*?)\n(hex .*?)```", SPECIFICATION, re.S):
        yield int(mode), text, bytes.fromhex(hex_lines.replace("hex", ""))


class Interoperation(Simulation):
    def conversation(self, mode, lines, version=1):
        """A raw IP capture of P and Q, who speak in turn, one line each second."""
        records = []
        for second, (sender, text) in enumerate([("P", HELLO), ("Q", HELLO), *lines]):
            receiver, hosts = ("Q", (1, 2)) if sender == "P" else ("P", (2, 1))
            payload = seal(mode, body(f'sender: "{sender}" receiver: "{receiver}" boot_id: 1 {text}') + UNKNOWN_FIELD, version)
            udp = struct.pack("!4H", 5280, 5280, 8 + len(payload), 0) + payload
            ip = struct.pack("!BBHIBBH8B", 0x45, 0, 20 + len(udp), 0, 1, 17, 0, 10, 0, 0, hosts[0], 10, 0, 0, hosts[1])
            records.append(struct.pack("<4I", 1000 + second, 0, 20 + len(udp), 20 + len(udp)) + ip + udp)
        path = self.scratch / "python.pcap"
        path.write_bytes(struct.pack("<IHH4I", 0xa1b2c3d4, 2, 4, 0, 0, 65535, 101) + b"".join(records))
        return path

    def flood(self, origin, sequence, cost):
        other = "Q" if origin == "P" else "P"
        instance = f'origin: "{origin}" sequence: {sequence} boot_id: 1'
        return [(origin, f'flood {{ lsps {{ {instance} ttl: 600 links {{ neighbour: "{other}" cost: {cost} }} }} }}'),
                (other, f"ack {{ instances {{ {instance} }} }}"), ("P", HELLO), ("Q", HELLO)]

    def test_the_vectors_are_what_python_encodes(self):
        for mode, text, payload in vectors():
            self.assertEqual(seal(mode, body(text)).hex(), payload.hex())
        self.assertEqual({decode(payload).WhichOneof("body") for _, _, payload in vectors()},
                         {field.name for field in messages().Packet.DESCRIPTOR.oneofs_by_name["body"].fields})

    def test_the_specification_names_every_field(self):
        for message in messages().DESCRIPTOR.message_types_by_name.values():
            for field in message.fields:
                self.assertRegex(SPECIFICATION, rf"[`.]{field.name}`")

    def test_the_example_program_writes_the_textbook_lsp(self):
        lines = subprocess.check_output([BUILD / "wire" / "lsdv" / "lsdv_example"], text=True).splitlines()
        self.assertIn(bytes.fromhex(lines[0]), [payload for _, _, payload in vectors()])
        self.assertEqual(lines[1:], ["LSP X, sequence 15, ttl 5", "  C cost 10", "  A cost 2"])

    def test_python_reads_our_packets_in_both_modes(self):
        kinds = set()
        for protocol in ("ls", "dv"):
            capture = self.simulate(TEXTBOOK / "1-dijkstra.txt", self.scenario(f"protocol {protocol}"))
            kinds |= {decode(payload).WhichOneof("body") for _, payload in payloads(capture)}
            self.assertEqual(reported_tables(capture)["u"],
                             {"v": (2, "v"), "w": (3, "x"), "x": (1, "x"), "y": (2, "x"), "z": (4, "x")})
        self.assertEqual(kinds, {"hello", "report", "flood", "ack", "summary", "update", "update_request"})

    def test_we_read_pythons_lsps_across_the_sequence_wrap(self):
        capture = self.conversation(LINK_STATE, self.flood("Q", 0, 4) + self.flood("P", 2**32 - 1, 4) + self.flood("P", 0, 9))
        self.assertEqual(tables(capture), {"P": {"Q": (9, "Q")}, "Q": {"P": (4, "P")}})
        self.assertEqual(run("verify", capture).returncode, 0)

    def test_a_wrong_report_from_python_is_found(self):
        for cost, accused in ((4, []), (5, [["P"]])):
            report = f'report {{ parts: 1 routes {{ destination: "Q" cost: {cost} next_hops: "Q" }} }}'
            capture = self.conversation(LINK_STATE, self.flood("Q", 0, 4) + self.flood("P", 0, 4) + [("P", report)])
            self.assertEqual([f["routers"] for f in findings(ask("verify", capture), "wrong-route", "error")], accused)

    def test_we_read_pythons_vectors(self):
        def update(own, other, extra=""):
            return (own, f'update {{ neighbours: 1 link_cost: 4 infinity: 16 period_ms: 15000 timeout_ms: 90000 '
                         f'entries {{ destination: "{own}" }} entries {{ destination: "{other}" cost: 4 }} {extra} }}')

        prefix = 'entries { prefix { address: "\\300\\000\\002\\000" length: 24 } cost: %d }'
        capture = self.conversation(DISTANCE_VECTOR, [update("Q", "P", prefix % 1), update("P", "Q", prefix % 5)] * 2)
        self.assertEqual(tables(capture)["P"], {"Q": (4, "Q"), "192.0.2.0/24": (5, "Q")})

    def test_an_unknown_version_is_refused_by_name(self):
        done = run("verify", self.conversation(LINK_STATE, [], version=7))
        self.assertNotEqual(done.returncode, 0)
        self.assertIn("LSDV version 7 is unknown", " ".join((done.stdout + done.stderr).split()))
