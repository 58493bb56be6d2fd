"""A router's declaration in BIRD 2's language."""
from collections.abc import Iterator

from .case import AreaKind, Port, RecordingError
from .daemon import area_text
from .network import Interface, Network, Node

AREA_KINDS = {"stub": "stub; summary yes;", "totally-stubby": "stub; summary no;",
              "nssa": "nssa; summary yes;", "totally-nssa": "nssa; summary no; default nssa;"}
NETWORKS = {"point-to-point": "ptp", "broadcast": "broadcast", "non-broadcast": "nbma", "point-to-multipoint": "ptmp"}
DEFAULT_COST = 10


def authentication(port: Port, cleartext: str) -> Iterator[str]:
    if port.auth == "text":
        yield f'authentication {cleartext}; password "{port.key}";'
    elif port.auth:
        algorithm = "keyed md5" if port.auth == "md5" else f"hmac {port.auth}"
        yield f'authentication cryptographic; password "{port.key}" {{ id {port.key_id}; algorithm {algorithm}; }};'


def ospf_interface(network: Network, interface: Interface) -> Iterator[str]:
    port = interface.port
    yield f'interface "{interface.name}" {{ type {NETWORKS[str(port.network)]}; cost {port.cost or DEFAULT_COST};'
    yield f"hello {port.hello}; dead {port.dead}; wait {port.dead}; poll {port.dead};"
    yield from authentication(port, "simple")
    if port.priority is not None:
        yield f"priority {port.priority};"
    if port.passive:
        yield "stub;"
    if port.network in ("non-broadcast", "point-to-multipoint"):
        others = (f"{i.source}{'' if i.port.priority == 0 else ' eligible'};" for i in network.neighbours(interface))
        yield f"neighbors {{ {' '.join(others)} }};"
    yield from (*port.config, "};")


def ospf_areas(network: Network, node: Node, kinds: dict[int, AreaKind]) -> Iterator[str]:
    router = node.router
    for area in sorted({i.port.area for i in node.interfaces} | ({0} if router.virtual_links else set())):
        yield f"area {area_text(area)} {{ {AREA_KINDS[kinds[area]] if area in kinds else ''}"
        yield from (f"networks {{ {prefix}; }};" for within, prefix in router.ranges if within == area)
        yield from (f"virtual link {network.nodes[name].id} {{ hello {Port.hello}; dead {Port.dead}; }};"
                    for transit, name in router.virtual_links if transit == area)
        if area == node.home_area:
            yield 'interface "lo" { stub; };'
        for interface in node.interfaces:
            if interface.port.area == area:
                yield from ospf_interface(network, interface)
        yield "};"


def rip_interfaces(network: Network, node: Node) -> Iterator[str]:
    period = network.case.rip_update
    for interface in node.interfaces:
        port = interface.port
        yield f'interface "{interface.name}" {{ metric {port.cost or 1};'
        yield f"update time {period}; timeout time {6 * period}; garbage time {4 * period};"
        yield {"none": "split horizon no;", "split": "poison reverse no;", "poison": ""}[port.horizon]
        yield from authentication(port, "plaintext")
        if port.rip_version == 1:
            yield "version 1; mode broadcast;"
        if port.passive:
            yield "passive;"
        yield from (*port.config, "};")


def configuration(network: Network, node: Node, kinds: dict[int, AreaKind]) -> Iterator[str]:
    protocol, router = network.case.protocol, node.router
    if protocol == "isis":
        raise RecordingError("BIRD has no IS-IS")
    family, is_ospf = "ipv6" if network.case.ipv6 else "ipv4", protocol.startswith("ospf")
    yield from (f"router id {node.id};", "protocol device { scan time 1; }", *router.preamble)
    yield f"protocol kernel {{ {family} {{ export where source != RTS_DEVICE; }}; merge paths; }}"
    yield f"protocol static {{ {family};"
    for external in router.externals:
        metric = f"ospf_metric{external.metric_type}" if is_ospf else "rip_metric"
        yield f"route {external.prefix} {f'via {external.via}' if external.via else 'blackhole'} {{ {metric} = {external.metric}; }};"
    yield "}"
    if is_ospf:
        yield f"protocol ospf {protocol[-2:]} lab {{ {family} {{ export where source = RTS_STATIC; }};"
        yield from ospf_areas(network, node, kinds)
    else:
        yield f"protocol direct {{ {family}; check link; }}"
        yield f"protocol {'rip ng' if network.case.ipv6 else 'rip'} lab {{ {family} {{ export all; }};"
        yield from rip_interfaces(network, node)
    yield from (*router.config, "}")
