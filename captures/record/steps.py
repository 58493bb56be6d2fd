"""What can happen during a recording. Each function returns a step for a case's list."""
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .case import RecordingError
from .lab import Lab
from .network import run

Step = Callable[[Lab], None]

QUIET_SECONDS = 6  # Longer than OSPF's MinLSInterval and RxmtInterval, and RIP's triggered delay.
STEADY_ATTEMPTS = 40
OSPF_PACKETS = {"hello": 1, "description": 2, "request": 3, "update": 4, "ack": 5}


def wait(seconds: float) -> Step:
    return lambda _lab: time.sleep(seconds)


def checkpoint(label: str, after: float = 12) -> Step:
    """Waits, and then on until no table changes any more; the tables go into truth.json."""
    def step(lab: Lab) -> None:
        time.sleep(after)
        before = lab.tables()
        for _ in range(STEADY_ATTEMPTS):
            time.sleep(QUIET_SECONDS)
            moment, tables = round(time.time(), 3), lab.tables()
            if tables == before:
                lab.checkpoints.append({"label": label, "time": moment, "tables": tables})
                return
            before = tables
        raise RecordingError(f"the tables never came to rest for '{label}'")
    return step


def _carrier(state: str, link: str, router: str | None) -> Step:
    def step(lab: Lab) -> None:
        lab.note_event(f"{state} {link} {router or ''}".strip())
        for interface in lab.network.on_link(link, router):
            run("ip", "link", "set", interface.bridge_port, state)
    return step


def down(link: str, router: str | None = None) -> Step:
    """Every router on the link loses carrier, or one does."""
    return _carrier("down", link, router)


def up(link: str, router: str | None = None) -> Step:
    return _carrier("up", link, router)


def _drop(what: str, hook: str, link: str, router: str | None, ospf: str | None) -> Step:
    def step(lab: Lab) -> None:
        lab.note_event(f"{what} {link} {router or ''}".strip())
        only = f"meta l4proto 89 @th,8,8 {OSPF_PACKETS[ospf]}" if ospf else ""
        for interface in lab.network.on_link(link, router):
            side = "iifname" if hook == "prerouting" else "oifname"
            run("nft", "-f", "-", script=f"table bridge faults {{ chain {hook} {{ type filter hook {hook} priority 0;"
                                         f' {side} "{interface.bridge_port}" {only} drop; }}; }}')
    return step


def cut(link: str) -> Step:
    """The link keeps its carrier and carries nothing."""
    return _drop("cut", "prerouting", link, None, None)


def lose(link: str, router: str, ospf: str | None = None) -> Step:
    """What the router sends (or one kind of OSPF packet) is lost before the link's tap."""
    return _drop("lose", "prerouting", link, router, ospf)


def deafen(link: str, router: str, ospf: str | None = None) -> Step:
    """What is sent to the router (or one kind of OSPF packet) is lost after the link's tap."""
    return _drop("deafen", "forward", link, router, ospf)


def mend() -> Step:
    """Ends every cut, lose and deafen."""
    def step(lab: Lab) -> None:
        lab.note_event("mend")
        run("nft", "delete", "table", "bridge", "faults")
    return step


def crash(router: str) -> Step:
    def step(lab: Lab) -> None:
        lab.note_event(f"crash {router}")
        lab.daemons[router].kill()
    return step


def boot(router: str) -> Step:
    def step(lab: Lab) -> None:
        lab.note_event(f"boot {router}")
        lab.daemons[router].start()
    return step


def withdraw(router: str) -> Step:
    """The router loses its loopback address."""
    def step(lab: Lab) -> None:
        lab.note_event(f"withdraw {router}")
        node = lab.network.nodes[router]
        node.ip("address", "del", node.loopback, "dev", "lo")
    return step


def set_port(link: str, router: str, **settings: Any) -> Step:
    """Changes fields of the router's Port."""
    def step(lab: Lab) -> None:
        lab.note_event(f"set {link} {router} {' '.join(settings)}")
        node, (interface,) = lab.network.nodes[router], lab.network.on_link(link, router)
        if "address" in settings:
            node.ip("address", "del", *interface.address, "dev", interface.name)
        interface.link.ports[router] = replace(interface.port, **settings)
        node.ip("address", "replace", *interface.address, "dev", interface.name)
        node.ip("link", "set", interface.name, "mtu", str(interface.port.mtu))
        lab.daemons[router].reconfigure()
    return step


def set_router(router: str, **settings: Any) -> Step:
    """Changes fields of the Router."""
    def step(lab: Lab) -> None:
        lab.note_event(f"set {router} {' '.join(settings)}")
        node = lab.network.nodes[router]
        node.router = replace(node.router, **settings)
        lab.daemons[router].reconfigure()
    return step


def command(router: str, *lines: str) -> Step:
    """Lines for vtysh or birdc. The answer is printed."""
    def step(lab: Lab) -> None:
        if not lines[0].startswith("show"):
            lab.note_event(f"{router}: {lines[-1]}")
        print(lab.daemons[router].command(*lines), end="", flush=True)
    return step


def unnoted(inner: Step) -> Step:
    """Keeps a step out of truth.json's events, each of which must be followed by an episode."""
    def step(lab: Lab) -> None:
        count = len(lab.events)
        inner(lab)
        del lab.events[count:]
    return step
