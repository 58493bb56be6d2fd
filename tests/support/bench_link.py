"""Veth pairs in a private network namespace that has no link out: near0 - far0, near1 - far1, ..."""
import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

PATIENCE = 60


class BenchLink:
    """The namespace lasts as long as a process that reads a pipe from this one."""

    def __init__(self, pairs: int = 1) -> None:
        # Without IPv6 the kernel sends nothing of its own.
        script = "echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6; set -e; "
        for i in range(pairs):
            script += f"ip link add near{i} type veth peer name far{i}; ip link set near{i} up; ip link set far{i} up; "
        self.holder = subprocess.Popen(["unshare", "--map-root-user", "--net", "sh", "-c", script + "echo ready; exec cat"],
                                       stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert self.holder.stdout
        if self.holder.stdout.readline() != "ready\n":
            self.close()
            raise RuntimeError("cannot make a network namespace with a veth pair")
        self.settle()

    def settle(self) -> None:
        """The kernel may take a second to notice a carrier."""
        self.run("sh", "-c", "while ip -oneline link show type veth | grep -qv 'state UP'; do sleep 0.05; done", check=True)

    def close(self) -> None:
        self.holder.communicate()

    def __enter__(self) -> "BenchLink":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def inside(self, *command: object) -> list[str]:
        return ["nsenter", f"--target={self.holder.pid}", "--user", "--net", "--preserve-credentials", *map(str, command)]

    def run(self, *command: object, **options: Any) -> "subprocess.CompletedProcess[str]":
        options.setdefault("timeout", PATIENCE)
        return subprocess.run(self.inside(*command), capture_output=True, text=True, **options)

    def received(self, interface: str) -> int:
        answer = json.loads(self.run("ip", "-json", "-statistics", "link", "show", interface, check=True).stdout)
        return int(answer[0]["stats64"]["rx"]["packets"])

    @contextmanager
    def recording(self, interface: str, count: int, path: Path) -> Iterator[Path]:
        """Has dumpcap save the next `count` frames; the file is whole once the block is left."""
        command = self.inside("dumpcap", "-q", "-i", interface, "-c", count, "-a", f"duration:{PATIENCE}", "-w", path)
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as dumpcap:
            try:
                assert dumpcap.stderr
                if not any(line.startswith("File:") for line in dumpcap.stderr):
                    raise RuntimeError(f"dumpcap cannot capture on {interface}")
                yield path
                dumpcap.communicate()
            finally:
                dumpcap.kill()
