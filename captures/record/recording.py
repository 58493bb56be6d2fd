"""One recording, from empty namespaces to a case's folder."""
import json
import shutil
import signal
import subprocess
import time
from pathlib import Path

from .case import Case, RecordingError
from .daemon import START_SECONDS
from .lab import Lab
from .network import run

# FRR writes to both, whatever it is told.
PRIVATE_FOLDERS = ("/run", "/var/tmp")
WORK = Path("/run/record")
ROUTING = "ip proto 89 or ip6 proto 89 or udp port 520 or udp port 521 or isis"
FLUSH_SECONDS = 1.5


def start_tap(command: list[str], file: Path) -> subprocess.Popen[bytes]:
    tap = subprocess.Popen([*command, "-w", str(file)], stderr=subprocess.PIPE)
    deadline = time.monotonic() + START_SECONDS
    while not file.exists():
        if tap.poll() is not None or time.monotonic() > deadline:
            tap.kill()
            raise RecordingError(f"cannot capture {file.name}: {tap.communicate()[1].decode()}")
        time.sleep(0.05)
    return tap


def start_taps(lab: Lab, folder: Path) -> list[subprocess.Popen[bytes]]:
    case = lab.case
    tcpdump = ["tcpdump", "-Z", "root", "-U", "-i"]
    links = [word for link in case.links for word in ("-i", link.name)]
    taps = [start_tap(["dumpcap", "-q", "-f", ROUTING, *links], folder / "links.pcapng")]
    if case.one_link:
        taps.append(start_tap([*tcpdump, case.one_link, ROUTING], folder / "one-link.pcap"))
    for node in lab.network.nodes.values() if case.router_captures else []:
        taps.append(start_tap(node.inside(*tcpdump, "any"), folder / f"{node.name}.pcap"))
    return taps


def write_dumps(lab: Lab, folder: Path) -> None:
    folder.mkdir()
    for name, daemon in lab.running().items():
        suffix, text = daemon.dump()
        (folder / f"{name}.{suffix}").write_text(text)
        (folder / f"{name}.ip.json").write_text(daemon.kernel_routes())


def publish(result: Path, destination: Path) -> None:
    if destination.exists():
        shutil.rmtree(destination)
    shutil.copytree(result, destination, copy_function=shutil.copyfile)


def record(case: Case, destination: Path) -> None:
    """Replaces an earlier recording only once the new one is whole."""
    if destination.exists() and not (destination / "truth.json").exists():
        raise RecordingError(f"{destination} exists and is no recording")
    for folder in PRIVATE_FOLDERS:
        if destination.resolve().is_relative_to(folder):
            raise RecordingError(f"{destination}: cannot write under {folder}, which the recorder hides")
        run("mount", "-t", "tmpfs", "tmpfs", folder)
    result = WORK / ".result"
    result.mkdir(parents=True)
    lab = Lab(case, WORK)
    lab.network.build()
    taps = start_taps(lab, result)
    for daemon in lab.daemons.values():
        daemon.start()
    # Only now, so that no router speaks while it is half configured.
    lab.network.give_carrier()
    for step in case.steps:
        step(lab)
    if case.dumps:
        write_dumps(lab, result / "dumps")
    time.sleep(FLUSH_SECONDS)
    for tap in taps:
        tap.send_signal(signal.SIGINT)
    for tap in taps:
        tap.communicate(timeout=START_SECONDS)
    (result / "truth.json").write_text(json.dumps(lab.truth(), separators=(",", ":")) + "\n")
    publish(result, destination)
    print(f"recorded {destination}")
