"""A router's declaration in FRR's language."""
from collections.abc import Iterator

from .case import AreaKind, Port, RecordingError
from .daemon import area_text
from .network import Network, Node

Sections = dict[str, list[str]]  # Lines by the line that opens their section; "" for the top level.

AREA_KINDS = {"stub": "stub", "totally-stubby": "stub no-summary", "nssa": "nssa", "totally-nssa": "nssa no-summary"}
DEFAULT_COST = 10


def ospf_authentication(port: Port, ipv6: bool) -> Iterator[str]:
    if ipv6 and port.auth:
        algorithm = "md5" if port.auth == "md5" else port.auth.replace("sha", "hmac-sha-")
        yield f"authentication key-id {port.key_id} hash-algo {algorithm} key {port.key}"
    elif port.auth == "text":
        yield from ("authentication", f"authentication-key {port.key}")
    elif port.auth == "md5":
        yield from ("authentication message-digest", f"message-digest-key {port.key_id} md5 {port.key}")
    elif port.auth:
        raise RecordingError(f"FRR's OSPFv2 has no {port.auth}; use BIRD")


def ospf_interface(port: Port, ipv6: bool) -> Iterator[str]:
    yield from (f"network {port.network}", f"cost {port.cost or DEFAULT_COST}")
    yield from (f"hello-interval {port.hello}", f"dead-interval {port.dead}")
    yield from ospf_authentication(port, ipv6)
    if port.priority is not None:
        yield f"priority {port.priority}"
    if port.passive:
        yield "passive"
    yield f"area {area_text(port.area)}"


def ospf(network: Network, node: Node, areas: dict[int, AreaKind]) -> Sections:
    ipv6, router = network.case.ipv6, node.router
    word = "ipv6 ospf6" if ipv6 else "ip ospf"
    main = [f"{'ospf6' if ipv6 else 'ospf'} router-id {node.id}"]
    main += [f"area {area_text(area)} {AREA_KINDS[kind]}" for area, kind in areas.items()]
    main += [f"area {area_text(area)} range {prefix}" for area, prefix in router.ranges]
    main += [f"area {area_text(area)} virtual-link {network.nodes[name].id} hello-interval {Port.hello} "
             f"dead-interval {Port.dead}" for area, name in router.virtual_links]
    main += [f"neighbor {other.source} poll-interval {i.port.dead} priority {1 if other.port.priority is None else other.port.priority}"
             for i in node.interfaces if i.port.network == "non-broadcast" for other in network.neighbours(i)]
    sections = {"router ospf6" if ipv6 else "router ospf": main,
                "interface lo": [f"{word} area {area_text(node.home_area)}"]}
    for i in node.interfaces:
        sections[f"interface {i.name}"] = [f"{word} {line}" for line in ospf_interface(i.port, ipv6)]
    return sections


def isis_interface(port: Port) -> Iterator[str]:
    if port.network == "point-to-point":
        yield "isis network point-to-point"
    if port.level:
        yield f"isis circuit-type {port.level}"
    yield from (f"isis hello-interval {port.hello}", f"isis hello-multiplier {port.dead // port.hello}")
    yield f"isis metric {port.cost or DEFAULT_COST}"
    if port.priority is not None:
        yield f"isis priority {port.priority}"
    if port.auth:
        yield f"isis password {'clear' if port.auth == 'text' else port.auth} {port.key}"
    if port.passive:
        yield "isis passive"


def isis(network: Network, node: Node) -> Sections:
    router = node.router
    words = {"ipv4": ["ip"], "ipv6": ["ipv6"], "both": ["ip", "ipv6"]}[network.case.isis_families]
    enable = [f"{word} router isis lab" for word in words]
    sections = {"router isis lab": [f"is-type {router.level}", "lsp-gen-interval 1", "spf-interval 1",
                                    f"net {router.isis_area}.{node.id}.00"],
                "interface lo": [*enable, "isis passive"]}
    return sections | {f"interface {i.name}": [*enable, *isis_interface(i.port)] for i in node.interfaces}


def rip_interface(port: Port, name: str, ipv6: bool) -> Iterator[str]:
    word = "ipv6 ripng" if ipv6 else "ip rip"
    yield {"none": f"no {word} split-horizon", "split": f"{word} split-horizon",
           "poison": f"{word} split-horizon poisoned-reverse"}[port.horizon]
    if port.rip_version == 1:
        yield from ("ip rip send version 1", "ip rip receive version 1")
    if port.auth == "text":
        yield from ("ip rip authentication mode text", f"ip rip authentication string {port.key}")
    elif port.auth:
        yield from (f"ip rip authentication mode {port.auth}", f"ip rip authentication key-chain {name}")


def rip(network: Network, node: Node) -> Sections:
    ipv6, period = network.case.ipv6, network.case.rip_update
    main = [f"timers basic {period} {6 * period} {4 * period}", "redistribute connected"]
    sections = {"router ripng" if ipv6 else "router rip": main}
    for i in node.interfaces:
        main.append(f"network {i.name}")
        if i.port.passive:
            main.append(f"passive-interface {i.name}")
        if i.port.cost not in (None, 1):
            raise RecordingError("FRR's RIP has no link cost; use BIRD, or an offset-list in `config`")
        if i.port.auth == "md5":
            sections[f"key chain {i.name}"] = [f"key {i.port.key_id}", f"key-string {i.port.key}", "exit"]
        sections[f"interface {i.name}"] = list(rip_interface(i.port, i.name, ipv6))
    return sections


def externals(network: Network, node: Node) -> Sections:
    ip = "ipv6" if network.case.ipv6 else "ip"
    sections: Sections = {"": list(node.router.preamble)}
    for external in node.router.externals:
        name = "to-" + external.prefix.replace("/", "-")
        sections[""] += [f"{ip} prefix-list {name} seq 5 permit {external.prefix}",
                         f"{ip} route {external.prefix} {external.via or 'blackhole'}"]
        lines = [f"match {ip} address prefix-list {name}", f"set metric {external.metric}"]
        if network.case.protocol.startswith("ospf"):
            lines.append(f"set metric-type type-{external.metric_type}")
        sections[f"route-map externals permit {len(sections)}"] = lines
    return sections


def configuration(network: Network, node: Node, areas: dict[int, AreaKind]) -> Sections:
    protocol = network.case.protocol
    if protocol == "isis":
        sections = isis(network, node)
        redistribute = (f"redistribute ipv{6 if network.case.ipv6 else 4} static "
                        f"level-{1 if node.router.level == 'level-1' else 2}")
    else:
        sections = ospf(network, node, areas) if protocol.startswith("ospf") else rip(network, node)
        redistribute = "redistribute static"
    main = next(iter(sections.values()))
    if node.router.externals:
        main.append(f"{redistribute} route-map externals")
    main += node.router.config
    for interface in node.interfaces:
        sections[f"interface {interface.name}"] += interface.port.config
    return externals(network, node) | sections
