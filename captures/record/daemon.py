"""What the recorder needs of a routing suite."""
import ipaddress
import json
import subprocess
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass
from pathlib import Path

from .case import AreaKind, RecordingError
from .network import Network, Node

START_SECONDS = 30
MAX_AGE = 3600

LsdbEntry = tuple[str | None, int, str, str, int]  # Area, type, ID, origin, sequence number.


@dataclass
class Route:
    cost: int
    next_hops: list[str]


def area_text(area: int) -> str:
    return str(ipaddress.IPv4Address(area))


class Daemon(ABC):
    def __init__(self, network: Network, node: Node, folder: Path) -> None:
        self.network = network
        self.case = network.case
        self.node = node
        self.folder = folder
        self.processes: list[subprocess.Popen[bytes]] = []
        folder.mkdir()

    @abstractmethod
    def start(self) -> None: ...

    @abstractmethod
    def reconfigure(self) -> None:
        """Applies the declaration again, after a step changed it."""

    @abstractmethod
    def command(self, *lines: str) -> str: ...

    @abstractmethod
    def routes(self) -> dict[str, Route]: ...

    @abstractmethod
    def lsdb(self) -> list[LsdbEntry]: ...

    @abstractmethod
    def dump(self) -> tuple[str, str]:
        """A file suffix, and the routing table as the suite prints it."""

    def area_kinds(self) -> dict[int, AreaKind]:
        attached = {interface.port.area for interface in self.node.interfaces}
        return {a: kind for a, kind in (self.case.areas | self.node.router.areas).items() if a in attached}

    def kernel_routes(self) -> str:
        return self.node.ip("-6" if self.case.ipv6 else "-4", "-j", "route")

    def own_prefixes(self) -> list[str]:
        """Those of its working interfaces, and those that it brings in."""
        own = {external.prefix for external in self.node.router.externals}
        family = () if self.case.dual_stack else ("-6" if self.case.ipv6 else "-4",)
        for interface in json.loads(self.node.ip(*family, "-j", "address")):
            for a in interface["addr_info"] if "LOWER_UP" in interface["flags"] else []:
                if a["scope"] == "global":
                    own.add(str(ipaddress.ip_interface(f"{a.get('address', a['local'])}/{a['prefixlen']}").network))
        return sorted(own)

    def spawn(self, ready: Path, *command: str | Path) -> None:
        ready.unlink(missing_ok=True)
        with open(self.folder / "log", "ab") as log:
            self.processes.append(subprocess.Popen(self.node.inside(*command), stdout=log, stderr=log))
        deadline = time.monotonic() + START_SECONDS
        while not ready.exists():
            if self.processes[-1].poll() is not None or time.monotonic() > deadline:
                raise RecordingError(f"{self.node.name}: {command[0]} did not start: {(self.folder / 'log').read_text()}")
            time.sleep(0.05)

    def kill(self) -> None:
        """The protocol's daemon goes first, so that it has no chance to say goodbye."""
        while self.processes:
            process = self.processes.pop()
            process.kill()
            process.wait()
