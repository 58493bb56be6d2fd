"""The running network, and what its routers hold."""
import time
from pathlib import Path
from typing import Any

from .bird import Bird
from .case import Case
from .daemon import Daemon
from .frr import Frr
from .network import Network

Json = dict[str, Any]
SUITES: dict[str, type[Frr] | type[Bird]] = {"frr": Frr, "bird": Bird}


class Lab:
    def __init__(self, case: Case, folder: Path) -> None:
        self.case = case
        self.network = Network(case)
        self.daemons: dict[str, Daemon] = {name: SUITES[node.router.software](self.network, node, folder / name)
                                           for name, node in self.network.nodes.items()}
        self.events: list[Json] = []
        self.checkpoints: list[Json] = []

    def note_event(self, what: str) -> None:
        self.events.append({"time": round(time.time(), 3), "what": what})

    def running(self) -> dict[str, Daemon]:
        return {name: daemon for name, daemon in self.daemons.items() if daemon.processes}

    def tables(self) -> Json:
        return {name: self._table(daemon) for name, daemon in self.running().items()}

    def _table(self, daemon: Daemon) -> Json:
        owners = {address: i.router for node in self.network.nodes.values() for i in node.interfaces
                  for address in (i.source, i.link_local)}
        own = daemon.own_prefixes()
        table: Json = {"own": own, "routes": {
            prefix: {"cost": route.cost, "via": {hop: owners.get(hop) for hop in sorted(route.next_hops)}}
            for prefix, route in sorted(daemon.routes().items()) if prefix not in own}}
        if self.case.protocol in ("ospfv2", "isis"):
            table["lsdb"] = sorted(daemon.lsdb(), key=str)
        return table

    def truth(self) -> Json:
        case = self.case
        expect: Json = {"verdict": case.verdict} if case.verdict else {}
        expect["findings"] = [{"kind": kind, "routers": names} for kind, names in case.findings.items()]
        routers = {name: {"id": None if case.protocol.startswith("rip") else node.id,
                          "software": node.router.software,
                          "addresses": {i.link.name: i.source for i in node.interfaces}}
                   for name, node in self.network.nodes.items()}
        return {"about": case.about, "protocol": case.protocol, "expect": expect, "routers": routers,
                "one_link": case.one_link, "events": self.events, "checkpoints": self.checkpoints}
