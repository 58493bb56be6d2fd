"""What a case declares: routers, links, what happens to them, and what routecap must find."""
from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from .steps import Step

Protocol = Literal["ospfv2", "ospfv3", "isis", "rip", "ripng"]
AreaKind = Literal["stub", "totally-stubby", "nssa", "totally-nssa"]
Level = Literal["level-1", "level-1-2", "level-2-only"]


class RecordingError(Exception):
    """A sentence for the user."""


@dataclass
class Port:
    """One router's settings on one link."""

    cost: int | None = None  # None: 10, or 1 for RIP.
    area: int = 0
    # None: point-to-point on a link of two routers, else broadcast.
    network: Literal["point-to-point", "broadcast", "non-broadcast", "point-to-multipoint", None] = None
    hello: int = 2
    dead: int = 8
    priority: int | None = None
    mtu: int = 1500
    auth: Literal["text", "md5", "sha1", "sha256", "sha384", "sha512", None] = None
    key: str = "labkey"
    key_id: int = 1
    address: str | None = None  # As `ip address add` takes it. None: 10.0.LINK.PLACE/24.
    passive: bool = False
    level: Level | None = None
    horizon: Literal["none", "split", "poison"] = "split"
    rip_version: int = 2
    config: tuple[str, ...] = ()  # More lines for the interface, in the daemon's own language.


@dataclass
class External:
    """A static route that a router brings into the protocol."""

    prefix: str
    metric: int = 20
    metric_type: Literal[1, 2] = 2
    via: str | None = None  # None: a discard route.


@dataclass
class Router:
    """The Nth router of a case has the ID and loopback 10.255.0.N, or 2001:db8:ffff::N."""

    name: str
    software: Literal["frr", "bird"] = "frr"
    id: str | None = None
    areas: dict[int, AreaKind] = field(default_factory=dict)  # Over the case's own.
    ranges: tuple[tuple[int, str], ...] = ()  # Area and prefix.
    virtual_links: tuple[tuple[int, str], ...] = ()  # Transit area and the other router's name.
    externals: tuple[External, ...] = ()
    level: Level = "level-1-2"
    isis_area: str = "49.0001"
    config: tuple[str, ...] = ()  # More lines for the protocol's section.
    preamble: tuple[str, ...] = ()  # More lines before it: filters, key chains.


class Link:
    """Link("a", "b", cost=5, at={"b": {"mtu": 1400}}) is named "a-b"; the settings are Port's."""

    def __init__(self, *routers: str, name: str = "", at: dict[str, dict[str, Any]] | None = None,
                 **settings: Any) -> None:
        self.name = name or "-".join(routers)
        settings.setdefault("network", "point-to-point" if len(routers) == 2 else "broadcast")
        shared = Port(**settings)
        self.ports = {router: replace(shared) for router in routers}
        for router, own in (at or {}).items():
            self.ports[router] = replace(self.ports[router], **own)


@dataclass
class Case:
    about: str
    protocol: Protocol
    routers: list[Router]
    links: list[Link]
    steps: list[Step]
    verdict: Literal["converged", "not-converged", None] = None
    findings: dict[str, list[str]] = field(default_factory=dict)  # Kind, and routers that it names.
    areas: dict[int, AreaKind] = field(default_factory=dict)
    rip_update: int = 5  # Routes time out after 6 periods, and are forgotten after 4 more.
    isis_families: Literal["ipv4", "ipv6", "both"] = "ipv4"
    one_link: str | None = None  # Also write this link alone, as one-link.pcap.
    router_captures: bool = False
    dumps: bool = False

    @property
    def ipv6(self) -> bool:
        return self.protocol in ("ospfv3", "ripng") or self.isis_families == "ipv6"

    @property
    def dual_stack(self) -> bool:
        """IPv6 runs beside IPv4, by which routers and ports are then known."""
        return self.isis_families == "both"


def routers(frr: str = "", bird: str = "") -> list[Router]:
    """Plain routers from lists of names, in the order of their names."""
    both = [Router(name) for name in frr.split()] + [Router(name, "bird") for name in bird.split()]
    return sorted(both, key=lambda router: router.name)
