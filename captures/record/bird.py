"""BIRD 2, configured through its file and read through birdc."""
import re

from .bird_config import configuration
from .case import RecordingError
from .daemon import MAX_AGE, Daemon, LsdbEntry, Route
from .network import run


class Bird(Daemon):
    def _write_configuration(self) -> None:
        (self.folder / "bird.conf").write_text("\n".join(configuration(self.network, self.node, self.area_kinds())))

    def start(self) -> None:
        self._write_configuration()
        self.spawn(self.folder / "bird.ctl", "bird", "-f", "-c", self.folder / "bird.conf", "-s", self.folder / "bird.ctl")

    def reconfigure(self) -> None:
        self._write_configuration()
        answer = self.command("configure")
        if "Reconfigur" not in answer:
            raise RecordingError(f"{self.node.name}: {answer}")

    def command(self, *lines: str) -> str:
        return "".join(run("birdc", "-s", self.folder / "bird.ctl", line) for line in lines)

    def dump(self) -> tuple[str, str]:
        return "bird.txt", self.command("show route")

    def routes(self) -> dict[str, Route]:
        found: dict[str, Route] = {}
        route = Route(0, [])
        for line in self.command("show route protocol lab").splitlines():
            # In brackets: the preference, the cost and, for a type 2 external, its metric.
            if head := re.match(r"(\S+/\d+) .*\([\d/]*/(\d+)\)", line):
                route = found[head[1]] = Route(int(head[2]), [])
            elif hop := re.match(r"\s+via (\S+)", line):
                route.next_hops.append(hop[1])
        return {prefix: route for prefix, route in found.items() if route.next_hops}

    def lsdb(self) -> list[LsdbEntry]:
        entries: list[LsdbEntry] = []
        area = None
        for line in self.command("show ospf lsadb").splitlines():
            if heading := re.match(r"Global|Area (\S+)", line):
                area = heading[1]
            elif (row := re.match(r" (\w{4})\s+([\d.]+)\s+([\d.]+)\s+(\w{8})\s+(\d+)", line)) and int(row[5]) < MAX_AGE:
                entries.append((area, int(row[1], 16), row[2], row[3], int(row[4], 16)))
        return entries
