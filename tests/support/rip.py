"""Makes RIP captures from a description of who says what, with no code of routecap's."""
import ipaddress
import struct

import frames
from routecap import Case

EPOCH = 1700000000
INFINITY = 16


def _sum(data):
    total = sum(struct.unpack(f"!{len(data) // 2}H", data))
    while total >> 16:
        total = (total & 0xffff) + (total >> 16)
    return total ^ 0xffff


def _entry(prefix, offer, version, ipv6):
    metric, next_hop = offer if isinstance(offer, tuple) else (offer, None)
    network = ipaddress.ip_network(prefix)
    if ipv6:
        return network.network_address.packed + struct.pack("!HBB", 0, network.prefixlen, metric)
    mask = network.netmask.packed if version == 2 else bytes(4)
    return (struct.pack("!HH", 2, 0) + network.network_address.packed + mask
            + ipaddress.ip_address(next_hop or "0.0.0.0").packed + struct.pack("!I", metric))


def response(time, link, source, vector, version=2, password=None, to=None, ports=None):
    """Frames that advertise {prefix: metric, or (metric, next hop)}."""
    sender = ipaddress.ip_address(source)
    ipv6 = sender.version == 6
    entries = [_entry(prefix, offer, version, ipv6) for prefix, offer in vector.items()]
    head = bytes([2, 1 if ipv6 else version, 0, 0])
    if password:
        head += struct.pack("!HH16s", 0xffff, 2, password.encode())
    target = ipaddress.ip_address(to or ("ff02::9" if ipv6 else "224.0.0.9"))
    macs = (b"\x01" if target.is_multicast else b"\x02") + bytes(5) + struct.pack("!BB", 2, link % 256) + sender.packed[-4:]
    made = []
    for first in range(0, len(entries), 24):
        body = head + b"".join(entries[first:first + 24])
        udp = struct.pack("!4H", *(ports or [521 if ipv6 else 520] * 2), 8 + len(body), 0) + body
        if ipv6:
            packet = struct.pack("!HIHBB", 0x86dd, 6 << 28, len(udp), 17, 255) + sender.packed + target.packed
        else:
            header = struct.pack("!BBHIBBH", 0x45, 0, 20 + len(udp), 0, 1, 17, 0) + sender.packed + target.packed
            packet = b"\x08\x00" + header[:10] + struct.pack("!H", _sum(header)) + header[12:]
        made.append(frames.Frame(link, round((EPOCH + time) * 1e6) * 1000 + first * 100000, macs + packet + udp))
    return made


class Network:
    """
    Routers 1 to N on links 0 to M, which may be LANs. Router R has 10.0.L.R on link L, and the loopback
    10.255.0.R. Each period, every router in turn sends what Bellman-Ford gives it then.
    """

    def __init__(self, links, horizon="split", loopbacks=True, costs=None, ipv6=False):
        self.links, self.horizon, self.costs, self.ipv6 = links, horizon, costs or {}, ipv6
        self.routers = sorted({router for link in links for router in link})
        self.own = {router: {self.subnet(link) for link in self.links_of(router)} for router in self.routers}
        for router in self.routers if loopbacks else []:
            self.own[router].add(self.loopback(router))
        self.heard = {router: {} for router in self.routers}
        self.frames, self.time = [], 0

    def links_of(self, router):
        return [number for number, link in enumerate(self.links) if router in link]

    def address(self, link, router):
        return f"fe80::{link + 1:x}:{router:x}" if self.ipv6 else f"10.0.{link}.{router}"

    def subnet(self, link):
        return f"2001:db8:{link + 1:x}::/64" if self.ipv6 else f"10.0.{link}.0/24"

    def loopback(self, router):
        return f"2001:db8:ffff::{router:x}/128" if self.ipv6 else f"10.255.0.{router}/32"

    def vector(self, router, link):
        best = {prefix: (1, None) for prefix in self.own[router]}
        for (via, _), vector in self.heard[router].items():
            for prefix, metric in vector.items():
                cost = min(metric + self.costs.get((via, router), 1), INFINITY)
                if prefix not in best or cost < best[prefix][0]:
                    best[prefix] = (cost, via)
        if self.horizon == "split":
            return {p: cost for p, (cost, via) in best.items() if via != link and p != self.subnet(link)}
        return {p: INFINITY if via == link and self.horizon == "poison" else cost for p, (cost, via) in best.items()}

    def run(self, rounds, period=30, alter=None, spread=0.9, **options):
        """`alter(router, link, vector)` may change a vector in place before it is sent."""
        for _ in range(rounds):
            for turn, router in enumerate(self.routers):
                for link in self.links_of(router):
                    vector = self.vector(router, link)
                    if alter:
                        alter(router, link, vector)
                    time = self.time + period * spread * turn / len(self.routers) + link / 20000
                    self.frames += response(time, link, self.address(link, router), vector, **options)
                    for other in set(self.links[link]) - {router}:
                        self.heard[other].setdefault((link, router), {}).update(vector)
            self.time += period
        return self


class RipCase(Case):
    def save(self, made):
        """Takes a Network or frames. The next call overwrites the capture."""
        made = getattr(made, "frames", made)
        return frames.write(self.scratch / "rip.pcapng", sorted(made, key=lambda frame: frame.nanos))
