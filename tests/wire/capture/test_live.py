"""Live capture, inside network namespaces that have no link out."""
import json
import os
import queue
import shutil
import signal
import subprocess
import sys
import threading
import time
import unittest

from bench_link import PATIENCE, BenchLink
from routecap import ROUTECAP, Case

BIRD = shutil.which("bird", path=f"{os.defpath}:/usr/sbin")
BIRD_CONFIGURATION = """
router id 10.255.0.%d;
protocol device {}
protocol ospf v2 { area 0 { interface "near*", "far*" { type ptp; hello 1; dead 5; retransmit 2; }; }; }
"""
FLOOD = """
import socket
with socket.socket(socket.AF_PACKET, socket.SOCK_RAW) as out:
    for _ in range(40000):
        out.sendto(b"\\2" * 12 + b"\\x88\\xb5" + bytes(1400), ("far0", 0))
"""


class Live(Case):
    def setUp(self):
        super().setUp()
        self.bench = self.enterContext(BenchLink(pairs=2))

    def start(self, command, **options):
        process = self.enterContext(subprocess.Popen(command, text=True, **options))
        self.addCleanup(process.kill)
        return process

    def start_router(self, number, addresses, own_namespace=True):
        """BIRD, with these interfaces of the bench. Returns the command prefix that enters its namespace."""
        inside = self.bench.inside()
        if own_namespace:
            holder = self.start(self.bench.inside("unshare", "--net", "sh", "-c", "echo; exec cat"),
                                stdin=subprocess.PIPE, stdout=subprocess.PIPE)
            holder.stdout.readline()
            inside += ["nsenter", f"--net=/proc/{holder.pid}/ns/net"]
            for interface in addresses:
                self.bench.run("ip", "link", "set", interface, "netns", holder.pid, check=True)
        for interface, address in addresses.items():
            subprocess.run([*inside, "ip", "address", "add", address, "dev", interface], check=True)
            subprocess.run([*inside, "ip", "link", "set", interface, "up"], check=True)
        configuration = self.scratch / f"{number}.conf"
        configuration.write_text(BIRD_CONFIGURATION % number)
        self.start([*inside, BIRD, "-f", "-c", configuration, "-s", self.scratch / f"{number}.socket"])
        return inside

    def follow(self, command, *arguments, **options):
        """Returns the process, and a queue of the documents that it prints."""
        process = self.start(self.bench.inside(ROUTECAP, command, "--follow", "--json", *arguments),
                             stdout=subprocess.PIPE, **options)
        documents = queue.Queue()
        threading.Thread(target=lambda: [documents.put(json.loads(line)) for line in process.stdout], daemon=True).start()
        return process, documents

    def wait_until_capturing(self, count):
        for _ in range(PATIENCE * 20):
            # The columns of /proc/net/packet are the socket, its users, its type and its protocol; 3 is all.
            sockets = self.bench.run("cat", "/proc/net/packet").stdout.splitlines()
            if sum(line.split()[3] == "0003" for line in sockets) >= count:
                return
            time.sleep(0.05)
        self.fail("the capture did not start")

    def wait_for(self, documents, wanted):
        while not wanted(document := documents.get(timeout=PATIENCE)):
            pass
        return document

    def wait_for_event(self, followers, kind, *routers):
        ends = {f"10.255.0.{router}" for router in routers}
        for process, documents in followers:
            self.wait_for(documents, lambda d: "event" in d and d["event"]["kind"] == kind
                          and ends == {d["event"]["router"], d["event"]["peer"]})
            self.assertIsNone(process.poll())

    @unittest.skipUnless(BIRD and shutil.which("dumpcap"), "needs BIRD and dumpcap")
    def test_real_failures_are_reported_while_the_capture_runs(self):
        """1 - 2 - 3, watched on the first link, both directly and through a pipe."""
        dumpcap = self.start(self.bench.inside("dumpcap", "-q", "-i", "near0", "-a", "duration:300", "-w", "-"),
                             stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
        followers = [self.follow("verify", "--interface", "near0"), self.follow("verify", "-", stdin=dumpcap.stdout)]
        self.wait_until_capturing(2)
        self.start_router(1, {"near0": "10.0.1.1/24"}, own_namespace=False)
        middle = self.start_router(2, {"far0": "10.0.1.2/24", "near1": "10.0.2.2/24"})
        self.start_router(3, {"far1": "10.0.2.3/24"})
        self.wait_for_event(followers, "link-up", 2, 3)
        self.wait_for_event(followers, "link-up", 2, 3)

        subprocess.run([*middle, "ip", "link", "set", "near1", "down"], check=True)
        self.wait_for_event(followers, "link-down", 2, 3)

        # Now the watched link itself falls silent, and only a timer can tell.
        subprocess.run([*middle, "ip", "link", "set", "far0", "down"], check=True)
        self.wait_for_event(followers, "adjacency-down", 1, 2)

        for process, documents in followers:
            process.send_signal(signal.SIGINT)
            self.assertTrue(self.wait_for(documents, lambda d: "verdict" in d)["episodes"])
            self.assertIn(process.wait(PATIENCE), (0, 1, 3))

    def test_what_the_kernel_dropped_is_reported(self):
        process = self.start(self.bench.inside(ROUTECAP, "verify", "--interface", "near0"),
                             stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        self.wait_until_capturing(1)
        self.wait_until_interruptible(process)
        process.send_signal(signal.SIGSTOP)
        self.bench.run(sys.executable, "-c", FLOOD, check=True)
        process.send_signal(signal.SIGINT)
        process.send_signal(signal.SIGCONT)
        self.assertRegex(process.communicate(timeout=PATIENCE)[1], r"kernel dropped \d{5} packets")

    def wait_until_interruptible(self, process):
        for _ in range(PATIENCE * 20):
            with open(f"/proc/{process.pid}/status") as status:
                caught = next(int(line.split()[1], 16) for line in status if line.startswith("SigCgt"))
            if caught >> signal.SIGINT - 1 & 1:
                return
            time.sleep(0.05)
        self.fail("it does not catch Ctrl-C")

    def test_an_unknown_interface_is_refused(self):
        done = self.bench.run(ROUTECAP, "verify", "--interface", "absent0")
        self.assertEqual(done.returncode, 2)
        self.assertIn("absent0: there is no such interface", done.stderr)
