"""Reads a recorded links.pcapng as a list of frames, and writes such a list back."""
import struct
from dataclasses import dataclass

SECTION, INTERFACE, PACKET = 0x0A0D0D0A, 1, 6
NANOSECOND_RESOLUTION = struct.pack("<HHB3xI", 9, 1, 9, 0)


@dataclass(frozen=True)
class Frame:
    link: int
    nanos: int
    data: bytes


def read(path):
    """In time order. The file is as dumpcap writes it: little-endian, Ethernet, nanoseconds."""
    data, at, found = path.read_bytes(), 0, []
    while at < len(data):
        kind, length = struct.unpack_from("<II", data, at)
        if kind == PACKET:
            link, high, low, size = struct.unpack_from("<4I", data, at + 8)
            found.append(Frame(link, high << 32 | low, data[at + 28:at + 28 + size]))
        at += length
    return sorted(found, key=lambda frame: frame.nanos)


def _block(kind, body):
    body += bytes(-len(body) % 4)
    return struct.pack("<II", kind, len(body) + 12) + body + struct.pack("<I", len(body) + 12)


def write(path, frames):
    blocks = [_block(SECTION, struct.pack("<IHHq", 0x1A2B3C4D, 1, 0, -1))]
    blocks += [_block(INTERFACE, struct.pack("<HHI", 1, 0, 0) + NANOSECOND_RESOLUTION)] * (1 + max(f.link for f in frames))
    blocks += [_block(PACKET, struct.pack("<5I", f.link, *divmod(f.nanos, 1 << 32), len(f.data), len(f.data)) + f.data)
               for f in frames]
    path.write_bytes(b"".join(blocks))
    return path


def between(frames, start=0, end=1e9):
    """Those from `start` to `end` seconds after the first."""
    return [f for f in frames if start <= (f.nanos - frames[0].nanos) / 1e9 <= end]
