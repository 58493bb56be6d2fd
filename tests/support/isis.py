"""Builds IS-IS PDUs, for what FRR does not send. Routers are numbers, which are their system IDs."""
import ipaddress
import struct

ETHERNET, CISCO_HDLC = 1, 104
OVERLOAD, ATTACHED = 0x04, 0x08
DOWN, EXTERNAL_METRIC = 0x80, 0x40
UP = 0
START = 1_700_000_000


def system_id(router):
    return f"0000.0000.{router:04x}"


def _system(router):
    return router.to_bytes(6, "big")


def tlv(kind, value):
    return bytes([kind, len(value)]) + value


def basics(area=1):
    """Its area, and that it routes both families."""
    return tlv(1, bytes([3, 0x49, 0, area])) + tlv(129, b"\xcc\x8e")


def link(router, metric=10, pseudonode=0):
    return tlv(22, _system(router) + bytes([pseudonode]) + metric.to_bytes(3, "big") + b"\0")


def prefix(text, metric=10, flags=0):
    network = ipaddress.ip_network(text)
    packed = network.network_address.packed[:(network.prefixlen + 7) // 8]
    return tlv(135, struct.pack("!IB", metric, flags | network.prefixlen) + packed)


def narrow_prefix(text, metric, kind=128):
    network = ipaddress.ip_network(text)
    return tlv(kind, bytes([metric, 0x80, 0x80, 0x80]) + network.network_address.packed + network.netmask.packed)


def _common(kind, size):
    return bytes([0x83, size, 1, 0, kind, 1, 0, 0])


def fletcher(data, at):
    """RFC 905, annex B."""
    c0 = c1 = 0
    for byte in data:
        c0 = (c0 + byte) % 255
        c1 = (c1 + c0) % 255
    x = ((len(data) - at - 1) * c0 - c1) % 255 or 255
    return bytes([x, (-c0 - x) % 255 or 255])


def lsp(router, *tlvs, level=2, sequence=1, fragment=0, lifetime=1200, flags=0):
    summed = bytearray(_system(router) + struct.pack("!BBIHB", 0, fragment, sequence, 0, flags | 3) + b"".join(tlvs))
    summed[12:14] = fletcher(summed, 12)
    return _common({1: 18, 2: 20}[level], 27) + struct.pack("!HH", 12 + len(summed), lifetime) + summed


def hello(router, *tlvs, levels=2, holding=30):
    """Point-to-point, with the three-way state in its first form, which names no neighbour."""
    body = basics() + tlv(240, bytes([UP])) + b"".join(tlvs)
    return _common(17, 20) + bytes([levels]) + _system(router) + struct.pack("!HHB", holding, 20 + len(body), 0) + body


def _entries(lsps):
    return tlv(9, b"".join(pdu[10:26] for pdu in lsps))


def psnp(router, *lsps):
    body = _entries(lsps)
    return _common(27, 17) + struct.pack("!H", 17 + len(body)) + _system(router) + b"\0" + body


def csnp(router, *lsps):
    body = _entries(lsps)
    return _common(25, 33) + struct.pack("!H", 33 + len(body)) + _system(router) + bytes(9) + b"\xff" * 8 + body


def _frame(link_type, sender, pdu):
    if link_type == CISCO_HDLC:
        return b"\x8f\x00\xfe\xfe\x00" + pdu
    source = b"\x02" + _system(sender)[1:]
    return bytes.fromhex("09002b000005") + source + struct.pack("!H", len(pdu) + 3) + b"\xfe\xfe\x03" + pdu


def write(path, packets, link_type=ETHERNET):
    """`packets` are of one link: seconds, the sender and the PDU."""
    parts = [struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, link_type)]
    for seconds, sender, pdu in packets:
        frame = _frame(link_type, sender, pdu)
        parts.append(struct.pack("<4I", *divmod(round((START + seconds) * 1e6), 10**6), len(frame), len(frame)) + frame)
    path.write_bytes(b"".join(parts))
    return path
