"""Writes capture files in many forms, and wraps frames, with no help from routecap."""
import struct
from collections.abc import Iterable, Iterator
from pathlib import Path

from frames import read

Frame = tuple[int, bytes]  # Microseconds since the epoch, and the bytes.

NULL, ETHERNET, PPP, RAW, CISCO_HDLC, FRAME_RELAY, COOKED, COOKED_V2 = 0, 1, 9, 101, 104, 107, 113, 276
MILLION = 10**6
MACS = bytes.fromhex("0200000000aa0200000000bb")


def first_link(path: Path) -> list[Frame]:
    return [(frame.nanos // 1000, frame.data) for frame in read(path) if frame.link == 0]


def pcap_records(frames: Iterable[Frame], order: str = "<", snap: int = 65535, per_second: int = MILLION,
                 extra: bytes = b"") -> bytes:
    return b"".join(struct.pack(order + "4I", time // MILLION, time % MILLION * per_second // MILLION,
                                min(len(frame), snap), len(frame)) + extra + frame[:snap] for time, frame in frames)


def pcap_header(link: int = ETHERNET, order: str = "<", snap: int = 65535, magic: int = 0xA1B2C3D4) -> bytes:
    return struct.pack(order + "IHH4I", magic, 2, 4, 0, 0, snap, link)


def pcap(frames: Iterable[Frame], link: int = ETHERNET, order: str = "<", snap: int = 65535) -> bytes:
    return pcap_header(link, order, snap) + pcap_records(frames, order, snap)


def padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)


def block(kind: int, body: bytes, order: str = "<") -> bytes:
    length = struct.pack(order + "I", len(padded(body)) + 12)
    return struct.pack(order + "I", kind) + length + padded(body) + length


def option(code: int, value: bytes, order: str = "<") -> bytes:
    return struct.pack(order + "HH", code, len(value)) + padded(value)


def section(order: str = "<") -> bytes:
    return block(0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1), order)


def interface(link: int = ETHERNET, options: bytes = b"", order: str = "<") -> bytes:
    return block(1, struct.pack(order + "HHI", link, 0, 0) + options, order)


def packet_blocks(frames: Iterable[Frame], number: int = 0, order: str = "<") -> bytes:
    return b"".join(block(6, struct.pack(order + "5I", number, *divmod(time, 1 << 32), len(frame), len(frame)) + frame,
                          order) for time, frame in frames)


def pcapng(frames: Iterable[Frame], order: str = "<") -> bytes:
    return section(order) + interface(order=order) + packet_blocks(frames, order=order)


def internet_checksum(data: bytes) -> bytes:
    words: int = sum(struct.unpack(f">{len(padded(data)) // 2}H", padded(data)))
    return struct.pack(">H", -words % 0xFFFF)


def sealed_ipv4(header: bytes) -> bytes:
    return header[:10] + internet_checksum(header[:10] + header[12:]) + header[12:]


def ipv4_frame(protocol: int, payload: bytes, source: int = 0xC6336401, destination: int = 0xC6336402) -> bytes:
    header = struct.pack(">BBHIBBHII", 0x45, 0, 20 + len(payload), 0, 9, protocol, 0, source, destination)
    return MACS + b"\x08\x00" + sealed_ipv4(header) + payload


def udp_frame(port: int, payload: bytes) -> bytes:
    return ipv4_frame(17, struct.pack(">4H", 49152, port, 8 + len(payload), 0) + payload)


def fragments(frame: bytes, identification: int, size: int = 24) -> Iterator[bytes]:
    """An Ethernet frame's IPv4 or IPv6 packet, in pieces."""
    ipv6 = frame[14] >> 4 == 6
    header = frame[14:14 + (40 if ipv6 else frame[14] % 16 * 4)]
    length = int.from_bytes(header[4:6], "big") if ipv6 else int.from_bytes(header[2:4], "big") - len(header)
    payload = frame[14 + len(header):][:length]
    for at in range(0, length, size):
        piece, more = payload[at:at + size], at + size < length
        if ipv6:
            new = header[:4] + struct.pack(">HB", len(piece) + 8, 44) + header[7:]
            new += struct.pack(">BBHI", header[6], 0, at | more, identification)
        else:
            fields = struct.pack(">3H", len(header) + len(piece), identification, more << 13 | at // 8)
            new = sealed_ipv4(header[:2] + fields + header[8:])
        yield frame[:14] + new + piece
