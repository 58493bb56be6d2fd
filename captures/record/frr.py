"""FRR: zebra, staticd and one protocol's daemon, configured and read through vtysh."""
import json
import re
import shutil
from collections.abc import Iterator
from pathlib import Path

from .daemon import MAX_AGE, Daemon, LsdbEntry, Route
from .frr_config import Sections, configuration
from .network import run

PROGRAMS = Path("/usr/lib/frr")
NAMES = {"ospfv2": "ospf", "ospfv3": "ospf6", "isis": "isis", "rip": "rip", "ripng": "ripng"}
LSA_TYPES = {"Router": 1, "Net": 2, "Summary": 3, "ASBR-Summary": 4, "AS External": 5, "NSSA-external": 7}


def changes(old: Sections, new: Sections) -> Iterator[str]:
    """The commands that turn one configuration into the other."""
    for section, lines in new.items():
        before = old.get(section, [])
        added = [line for line in lines if line not in before]
        # Taking back a number that is about to be set would show its default on the wire.
        overwritten = {line.rpartition(" ")[0] for line in added if line.split()[-1].isdigit()}
        removed = [line.removeprefix("no ") if line.startswith("no ") else f"no {line}" for line in before
                   if line not in lines and line.rpartition(" ")[0] not in overwritten]
        if added or removed:
            yield from (section, *removed, *added, "exit") if section else (*removed, *added)


class Frr(Daemon):
    applied: Sections

    def start(self) -> None:
        shutil.chown(self.folder, "frr", "frr")
        (self.folder / "vtysh.conf").touch()
        (self.folder / "start.conf").write_text(f"hostname {self.node.name}\n")
        for program in ("zebra", "staticd", f"{NAMES[self.case.protocol]}d"):
            self.spawn(self.folder / f"{program}.vty", PROGRAMS / program, "--vty_port", "0",
                       "--vty_socket", self.folder, "--socket", self.folder / "zserv",
                       "--pid_file", self.folder / f"{program}.pid", "--config_file", self.folder / "start.conf")
        self.applied = {}
        self.reconfigure()

    def reconfigure(self) -> None:
        wanted = configuration(self.network, self.node, self.area_kinds())
        self.command("configure terminal", *changes(self.applied, wanted))
        self.applied = wanted

    def command(self, *lines: str) -> str:
        return run("vtysh", "--vty_socket", self.folder, "--config_dir", self.folder,
                   *(word for line in lines for word in ("-c", line)))

    def dump(self) -> tuple[str, str]:
        return "frr.json", self.command(f"show {'ipv6' if self.case.ipv6 else 'ip'} route json")

    def routes(self) -> dict[str, Route]:
        found = {}
        table = json.loads(self.dump()[1])
        if self.case.dual_stack:
            table |= json.loads(self.command("show ipv6 route json"))
        for prefix, entries in table.items():
            for entry in entries:
                hops = sorted({hop["ip"] for hop in entry["nexthops"] if "ip" in hop})
                if entry["protocol"] == NAMES[self.case.protocol] and hops:
                    found[prefix] = Route(entry["metric"], hops)
        return found

    def lsdb(self) -> list[LsdbEntry]:
        return list(self._lsps() if self.case.protocol == "isis" else self._lsas())

    def _lsas(self) -> Iterator[LsdbEntry]:
        area, lsa_type = None, 0
        for line in self.command("show ip ospf database").splitlines():
            if heading := re.match(r"\s+(.+) Link States(?: \(Area ([\d.]+))?", line):
                lsa_type, area = LSA_TYPES[heading[1]], heading[2]
            elif (row := re.match(r"([\d.]+)\s+([\d.]+)\s+(\d+) 0x(\w+)", line)) and int(row[3]) < MAX_AGE:
                yield area, lsa_type, row[1], row[2], int(row[4], 16)

    def _lsps(self) -> Iterator[LsdbEntry]:
        level = None
        for line in self.command("show isis database").splitlines():
            if heading := re.match(r"IS-IS Level-(\d)", line):
                level = f"L{heading[1]}"
            # A purged LSP has its holding time in brackets, and one that was only asked for has sequence 0.
            elif (row := re.match(r"(\S+)(\.\w\w-\w\w)\s+\*?\s+\d+\s+0x(\w+)\s+0x\w+\s+\d", line)) and int(row[3], 16):
                origin = self.network.nodes[row[1]].id if row[1] in self.network.nodes else row[1]
                yield level, 0, origin + row[2], origin, int(row[3], 16)
