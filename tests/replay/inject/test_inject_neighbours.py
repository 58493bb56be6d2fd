"""`routecap replay --as`, to a BIRD that the test sets up as a user would set up a device."""
import json
import signal
import subprocess
import time

from bench_link import PATIENCE, BenchLink
from routecap import RECORDED, ROUTECAP, Case, ask, run

TEXTBOOK = RECORDED / "ospf-textbook"
AS_Z = [TEXTBOOK / "links.pcapng", "--as", "10.255.0.6"]
BIRD = """
router id 10.255.0.6;
protocol device { }
protocol kernel { merge paths; ipv4 { export all; }; }
protocol ospf v2 {
    area 0 {
        interface "far0" { type ptp; cost 5; hello %(hello)d; dead 8; };
        interface "far1" { type ptp; cost 2; hello %(hello)d; dead 8; };
        stubnet 10.255.0.6/32 { cost 1; };
    };
}
"""


def next_hops(ip_json):
    """The learned routes of `ip -json route`."""
    return {route["dst"]: sorted(hop["gateway"] for hop in route.get("nexthops", [route]))
            for route in json.loads(ip_json) if "gateway" in route or "nexthops" in route}


class Neighbours(Case):
    def start_device(self, hello):
        """The device has a namespace of its own, within the bench's."""
        self.link = BenchLink(pairs=2)
        self.addCleanup(self.link.close)
        (self.scratch / "bird.conf").write_text(BIRD % {"hello": hello})
        script = """echo ready; read -r _
            ip address add 10.0.9.2/24 dev far0; ip address add 10.0.10.2/24 dev far1
            ip link set far0 up; ip link set far1 up; echo ready
            PATH=$PATH:/usr/sbin exec bird -f -c bird.conf -s bird.socket"""
        self.device = self.enterContext(subprocess.Popen(self.link.inside("unshare", "--net", "sh", "-ec", script), text=True,
                                                         cwd=self.scratch, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
        self.addCleanup(self.device.kill)
        self.assertEqual(self.device.stdout.readline(), "ready\n")
        for end in ("far0", "far1"):
            self.link.run("ip", "link", "set", end, "netns", self.device.pid, check=True)
        print(file=self.device.stdin, flush=True)
        self.assertEqual(self.device.stdout.readline(), "ready\n")
        self.link.settle()

    def device_routes(self):
        return next_hops(self.link.run("nsenter", f"--target={self.device.pid}", "--net", "ip", "-json", "route", check=True).stdout)

    def test_the_device_ends_with_the_recorded_routers_routes(self):
        self.start_device(hello=2)
        command = [ROUTECAP, "replay", *AS_Z, "-i", "10.0.10.2=near1", "-i", "near0", "--speed", "top", "--linger", PATIENCE]
        replay = self.enterContext(subprocess.Popen(self.link.inside(*command), stdout=subprocess.PIPE, text=True))
        self.addCleanup(replay.kill)
        steps = len(ask("replay", *AS_Z, "--dry-run")["steps"])
        self.assertTrue(any(line.startswith(f"step {steps} of {steps}  played") for line in replay.stdout))

        recorded = next_hops((TEXTBOOK / "dumps" / "z.ip.json").read_text())
        deadline = time.monotonic() + PATIENCE
        while self.device_routes() != recorded and time.monotonic() < deadline:
            time.sleep(0.2)
        self.assertEqual(self.device_routes(), recorded)
        replay.send_signal(signal.SIGINT)
        self.assertEqual(replay.wait(), 0)

    def test_a_device_with_other_timers_fails_the_first_step(self):
        self.start_device(hello=1)
        done = self.link.run(ROUTECAP, "replay", *AS_Z, "-i", "near0", "-i", "near1", "--timeout", 3, "--json")
        self.assertEqual(done.returncode, 1, done.stderr)
        step, = json.loads(done.stdout)["steps"]
        self.assertTrue(step["objections"])

    def test_each_address_needs_an_interface_of_its_own(self):
        links = ask("replay", *AS_Z, "--dry-run", "-i", "one", "-i", "10.0.9.2=other")["links"]
        self.assertEqual(links, [{"address": "10.0.9.2", "interface": "other"}, {"address": "10.0.10.2", "interface": "one"}])
        for interfaces, message in [(["a"], "too few"), (["a", "b", "c"], "too many"), (["a", "a"], "repeats"),
                                    (["a", "10.0.9.1=b"], "does not fit")]:
            with self.subTest(interfaces):
                done = run("replay", *AS_Z, "--dry-run", *(f"--interface={name}" for name in interfaces))
                self.assertEqual(done.returncode, 2)
                self.assertIn(message, done.stderr)
                self.assertIn("10.0.9.2, 10.0.10.2", done.stderr)
