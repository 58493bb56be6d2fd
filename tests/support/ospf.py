"""Writes OSPFv2 packets for what real routers cannot be made to do in a short recording.

Router N has the ID 0.0.0.N. Routers 1 and 2 are the ends of the captured link, at 10.0.0.N.
"""
import struct
from ipaddress import ip_address, ip_network

import framing
from isis import fletcher

START, MAX_AGE, DO_NOT_AGE, FIRST_SEQUENCE = 1_700_000_000, 3600, 0x8000, 0x80000001
BORDER, BOUNDARY = 1, 2
HELLO, UPDATE, ACK = 1, 4, 5


def _address(text):
    return int(ip_address(text))


def lsa(kind, identity, origin, body, sequence=1, age=1):
    data = struct.pack(">BBIIIHH", 2, kind, identity, origin, FIRST_SEQUENCE + sequence - 1, 0, 20 + len(body)) + body
    return struct.pack(">H", age) + data[:14] + fletcher(data, 14) + data[16:]


def aged(instance, age):
    return struct.pack(">H", age) + instance[2:]


def router_lsa(router, costs, flags=0, stubs=(), **header):
    """Unnumbered links, by neighbour; and the router's own ID as a host route."""
    links = [struct.pack(">IIBxH", peer, index, 1, cost) for index, (peer, cost) in enumerate(costs.items(), 1)]
    links += [struct.pack(">IIBxH", int(net.network_address), int(net.netmask), 3, 0)
              for net in map(ip_network, (router, *stubs))]
    return lsa(1, router, router, struct.pack(">BxH", flags, len(links)) + b"".join(links), **header)


def summary_lsa(origin, prefix, cost, **header):
    net = ip_network(prefix)
    return lsa(3, int(net.network_address), origin, struct.pack(">II", int(net.netmask), cost), **header)


def external_lsa(origin, prefix, cost, metric_type=2, forward="0.0.0.0", **header):
    net = ip_network(prefix)
    body = struct.pack(">4I", int(net.netmask), (metric_type - 1) << 31 | cost, _address(forward), 0)
    return lsa(5, int(net.network_address), origin, body, **header)


def packet(router, kind, body):
    data = struct.pack(">BBHII12x", 2, kind, 24 + len(body), router, 0) + body
    return router, data[:12] + framing.internet_checksum(data) + data[14:]


def hello(router, hears=True):
    return packet(router, HELLO, struct.pack(">IHBBI8x", 0, 10, 2, 1, 40) + struct.pack(">I", 3 - router) * hears)


def update(router, *lsas):
    return packet(router, UPDATE, struct.pack(">I", len(lsas)) + b"".join(lsas))


def ack(router, *lsas):
    return packet(router, ACK, b"".join(instance[:20] for instance in lsas))


def flood(second, *lsas, sender=2):
    return [(second, update(sender, *lsas)), (second + 0.01, ack(3 - sender, *lsas))]


def hellos(start, end):
    return [(second, hello(router)) for second in range(start, end + 1, 10) for router in (1, 2)]


def write(path, packets):
    """Each packet is (second, what one of the functions above gave)."""
    frames = [(round((START + second) * framing.MILLION),
               framing.ipv4_frame(89, data, _address(f"10.0.0.{router}"), _address("224.0.0.5")))
              for second, (router, data) in sorted(packets, key=lambda timed: timed[0])]
    path.write_bytes(framing.pcap(frames))
    return path
