"""A namespace for each router and a bridge for each link, inside the recorder's own namespaces."""
import ipaddress
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .case import Case, Link, Port, RecordingError, Router

BRIDGE_MTU = 9000
SYSCTLS = ("ipv4/ip_forward=1", "ipv4/conf/all/rp_filter=0", "ipv4/conf/default/rp_filter=0",
           "ipv6/conf/all/forwarding=1", "ipv6/conf/default/accept_dad=0")


def run(*command: str | Path, script: str | None = None) -> str:
    done = subprocess.run(command, input=script, capture_output=True, text=True, timeout=60, check=False)
    if done.returncode != 0:
        raise RecordingError(f"{' '.join(map(str, command))}: {done.stdout}{done.stderr}".strip())
    return done.stdout


@dataclass
class Interface:
    name: str
    link: Link
    router: str
    bridge_port: str
    mac: str
    default_address: str
    link_local: str | None  # Only where the protocol sends from it.
    second_address: str | None  # That of a dual stack's IPv6.

    @property
    def port(self) -> Port:
        return self.link.ports[self.router]

    @property
    def address(self) -> list[str]:
        return (self.port.address or self.default_address).split()

    @property
    def source(self) -> str:
        return self.link_local if self.link_local and not self.second_address else self.address[0].split("/")[0]


class Node:
    """A router's place in the network."""

    def __init__(self, case: Case, router: Router, number: int) -> None:
        self.router = router
        self.name = router.name
        self.number = number
        self.loopback = f"2001:db8:ffff::{number:x}/128" if case.ipv6 else f"10.255.0.{number}/32"
        self.is_isis = case.protocol == "isis"
        self.interfaces: list[Interface] = []

    @property
    def id(self) -> str:
        return self.router.id or (f"0000.0000.{self.number:04}" if self.is_isis else f"10.255.0.{self.number}")

    @property
    def home_area(self) -> int:
        return min(interface.port.area for interface in self.interfaces)

    def inside(self, *command: str | Path) -> list[str]:
        return ["ip", "netns", "exec", self.name, *map(str, command)]

    def ip(self, *arguments: str) -> str:
        return run("ip", "-n", self.name, *arguments)


class Network:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.nodes = {router.name: Node(case, router, n) for n, router in enumerate(case.routers, 1)}
        for number, link in enumerate(case.links, 1):
            for place, name in enumerate(link.ports, 1):
                self._plan(self.nodes[name], link, number, place)

    def _plan(self, node: Node, link: Link, number: int, place: int) -> None:
        ipv6, dual = self.case.ipv6, self.case.dual_stack
        node.interfaces.append(Interface(
            name=f"eth{len(node.interfaces)}", link=link, router=node.name,
            bridge_port=f"port{number}x{place}", mac=f"02:00:00:00:{number:02x}:{node.number:02x}",
            default_address=f"2001:db8:{number}::{place}/64" if ipv6 else f"10.0.{number}.{place}/24",
            link_local=str(ipaddress.ip_address(f"fe80::ff:fe00:{number:02x}{node.number:02x}")) if ipv6 or dual else None,
            second_address=f"2001:db8:{number}::{place}/64" if dual else None))

    def on_link(self, link: str, router: str | None = None) -> list[Interface]:
        found = [i for node in self.nodes.values() for i in node.interfaces
                 if i.link.name == link and router in (None, i.router)]
        if not found:
            raise RecordingError(f"no link {link}" + (f" at {router}" if router else ""))
        return found

    def neighbours(self, interface: Interface) -> list[Interface]:
        return [other for other in self.on_link(interface.link.name) if other is not interface]

    def build(self) -> None:
        Path("/proc/sys/net/ipv6/conf/default/disable_ipv6").write_text("1")
        for link in self.case.links:
            run("ip", "link", "add", "name", link.name, "up", "type", "bridge", "mcast_snooping", "0")
        for node in self.nodes.values():
            run("ip", "netns", "add", node.name)
            settings = (setting.split("=") for setting in SYSCTLS)
            run(*node.inside("sh", "-ec", ";".join(f"echo {v} >/proc/sys/net/{k}" for k, v in settings)))
            node.ip("link", "set", "lo", "up")
            node.ip("address", "add", node.loopback, "dev", "lo")
            if self.case.dual_stack:
                node.ip("address", "add", f"2001:db8:ffff::{node.number:x}/128", "dev", "lo")
            for interface in node.interfaces:
                self._plug(node, interface)

    def give_carrier(self) -> None:
        ports = (i.bridge_port for node in self.nodes.values() for i in node.interfaces)
        run("ip", "-batch", "-", script="".join(f"link set {port} up\n" for port in ports))

    @staticmethod
    def _plug(node: Node, interface: Interface) -> None:
        run("ip", "link", "add", "name", interface.bridge_port, "mtu", str(BRIDGE_MTU), "master",
            interface.link.name, "type", "veth", "peer", "name", interface.name, "address",
            interface.mac, "mtu", str(interface.port.mtu), "netns", node.name)
        node.ip("address", "add", *interface.address, "dev", interface.name)
        if interface.second_address:
            node.ip("address", "add", interface.second_address, "dev", interface.name)
        node.ip("link", "set", interface.name, "up")
