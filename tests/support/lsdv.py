"""LSDV for tests: scenarios, an independent shortest-path algorithm, and packets by way of Python's protobuf."""
import functools
import importlib.util
import itertools
import struct
import subprocess
import tempfile
import zlib
from pathlib import Path

from routecap import CAPTURES, ROOT, Case, ask, run

TEXTBOOK = CAPTURES / "textbook"
EPOCH = 1700000000
LINK_STATE, DISTANCE_VECTOR = 1, 2


class Simulation(Case):
    def scenario(self, text):
        path = self.scratch / "scenario.txt"
        path.write_text(text)
        return path

    def simulate(self, *arguments):
        """Returns the capture's path. The next call overwrites it."""
        capture = self.scratch / "simulated.pcapng"
        done = run("simulate", *arguments, "-w", capture)
        self.assertEqual(done.returncode, 0, done.stderr)
        return capture


def tables(capture, *options):
    """{router: {destination: (cost, next hops as one sorted string)}}, without each router itself."""
    return {router["id"]: {route["destination"]: (route["cost"], " ".join(sorted(hop["router"] for hop in route["next_hops"])))
                           for route in router["routes"] if route["destination"] != router["id"]}
            for router in ask("routes", capture, *options)["routers"]}


def floyd_warshall(routers, costs):
    """The same shape as tables(), from {(from, to): cost}."""
    infinite = float("inf")
    least = {(a, b): 0 if a == b else costs.get((a, b), infinite) for a in routers for b in routers}
    for via, a, b in itertools.product(routers, repeat=3):
        least[a, b] = min(least[a, b], least[a, via] + least[via, b])
    return {a: {b: (least[a, b], " ".join(sorted(hop for hop in routers
                                                 if costs.get((a, hop), infinite) + least[hop, b] == least[a, b])))
                for b in routers if a != b and least[a, b] < infinite}
            for a in routers}


@functools.cache
def messages():
    """The module that protoc makes from lsdv.proto."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["protoc", f"-I{ROOT}/wire/lsdv", f"--python_out={folder}", "lsdv.proto"], check=True)
        spec = importlib.util.spec_from_file_location("lsdv_pb2", Path(folder) / "lsdv_pb2.py")
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
    return module


def seal(mode, body, version=1):
    start = b"LSDV" + struct.pack("!BBH", version, mode, 12 + len(body))
    return start + struct.pack("!I", zlib.crc32(start + body)) + body


def decode(payload):
    if payload != seal(payload[5], payload[12:]):
        raise AssertionError(f"bad header: {payload[:12].hex()}")
    return messages().Packet.FromString(payload[12:])


def blocks(capture):
    """(type, bytes) of each block of a simulated capture."""
    data = Path(capture).read_bytes()
    offset = 0
    while offset < len(data):
        kind, length = struct.unpack_from("=II", data, offset)
        yield kind, data[offset:offset + length]
        offset += length


PACKET_BLOCK = 6


def payloads(capture):
    """(seconds into the scenario, UDP payload) of each LSDV packet of a simulated capture."""
    for kind, block in blocks(capture):
        if kind == PACKET_BLOCK and b"LSDV" in block:
            high, low, length = struct.unpack_from("=III", block, 12)
            frame = block[28:28 + length]
            udp = frame[34:] if frame[12:14] == b"\x08\x00" else frame[54:]
            yield ((high << 32 | low) - EPOCH * 10**9) / 1e9, udp[8:int.from_bytes(udp[4:6], "big")]


def bodies(capture, kind):
    """(seconds, packet, body) of each packet with this kind of body."""
    for time, payload in payloads(capture):
        packet = decode(payload)
        if packet.WhichOneof("body") == kind:
            yield time, packet, getattr(packet, kind)


def reported_tables(capture):
    """Each router's last route report, in the shape of tables()."""
    result = {}
    for _, packet, report in bodies(capture, "report"):
        if report.part == 0:
            result[packet.sender] = {}
        result.setdefault(packet.sender, {}).update(
            {route.destination: (route.cost, " ".join(sorted(route.next_hops)))
             for route in report.routes if route.destination != packet.sender})
    return result
