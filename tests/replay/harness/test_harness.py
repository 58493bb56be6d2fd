"""
`routecap test` against real FRR and BIRD, the reference router, and routers that are wrong on purpose.

A run mostly waits for protocol timers, so all are started together and each test reads its own.
"""
import json
import os
import shlex
import shutil
import signal
import struct
import subprocess
import tempfile
import time
import unittest
import xml.etree.ElementTree as xml
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from routecap import BUILD, RECORDED, ROUTECAP, Case, ask, run

RUNS_AT_ONCE = 24
NOBODY = 65534
TEXTBOOK = RECORDED / "ospf-textbook/links.pcapng"
ONE_LINK = RECORDED / "ospf-textbook/one-link.pcap"
RIP = RECORDED / "rip-poison/links.pcapng"
KEY = ("--key", "1:labkey")
SOON = ("--timeout", "10")  # For routers that are meant to fail.

# Case, router, options. The comment says what that router has to do.
RECORDED_RUNS = [
    ("ospf-textbook", "u", ()),  # Be the slave of each exchange; its cost changes in the recording.
    ("ospf-textbook", "z", ()),  # Be the master.
    ("ospf-textbook", "x", ()),  # Lose a link.
    ("ospf-lan", "a", KEY),  # Be the designated router, vanish, and come back as another's neighbour.
    ("ospf-lan", "d", KEY),  # Take over as the designated router.
    ("ospf-areas", "b2", ()),  # Summarise a range, and lose a backbone link.
    ("ospf-areas", "b4", ()),  # Border an NSSA, translate from it, and redistribute.
    ("rip-poison", "d", ()),
    ("ripng-poison", "d", ()),
]

BROKEN_ROUTERS = {
    ("ls", "no-reflooding"): "has not flooded",
    ("ls", "floods-back"): "floods LSPs back",
    ("ls", "accepts-older"): "older instance",
    ("ls", "keeps-first"): "has not flooded",
    ("ls", "no-ageing"): "198.51.100.0/24",
    ("ls", "resets-ttl"): "time to live",
    ("ls", "cost-off-by-one"): '"actual": {"cost": 3',
    ("ls", "wrong-next-hop"): '"next_hops": ["A"]',
    ("ls", "loses-a-route"): '"actual": null',
    ("dv", "ignores-bad-news"): '"destination": "D"',
    ("dv", "adds-one"): '"actual": {"cost": 3',
    ("dv", "advertises-less"): "It advertises A on eth1 at 1, not 2",
    ("dv", "no-timeout"): '"destination": "A"',
    ("dv", "loses-a-route"): '"actual": null',
}

SCENARIO = """
timer hello 1
timer dead 6
link A B 2
link B C 3
link A D 1
link C D 9
prefix D 192.0.2.0/24
at 60 cost A D 30
at 120 down A B
"""

BIRD_OSPF = """
router id 10.255.0.1;
protocol device {{}}
protocol kernel {{ ipv4 {{ export {kernel}; }}; }}
protocol ospf v2 {{ area 0 {{
    {loopback}
    interface "eth0" {{ type ptp; cost 2; hello {hello}; dead 8; }};
    interface "eth1" {{ type ptp; cost {cost}; hello 2; dead 8; }};
    interface "eth2" {{ type ptp; cost 5; hello 2; dead 8; }};
}}; }}
"""

BIRD_RIP = """
router id 192.0.2.1;
protocol device {}
protocol direct { ipv4; }
protocol kernel { ipv4 { export all; }; }
protocol rip { ipv4 { export where net != 10.255.0.2/32; }; interface "eth*" { update time 5; }; }
"""

FRR_FILTER = """
ip prefix-list hidden seq 5 permit 10.255.0.6/32
route-map hide deny 10
 match ip address prefix-list hidden
route-map hide permit 20
ip protocol ospf route-map hide
"""

FRR_OSPF = "".join(f"""
interface eth{number}
 ip ospf network point-to-point
 ip ospf hello-interval 2
 ip ospf dead-interval 8
 ip ospf cost {cost}
""" for number, cost in enumerate((2, 1, 5))) + """
router ospf
 ospf router-id 10.255.0.1
 network 10.0.0.0/8 area 0
"""

scratch = Path()
runs = {}


def truth(case):
    return json.loads((RECORDED / case / "truth.json").read_text())


def recorded_name(case, router):
    recorded = truth(case)["routers"][router]
    return recorded["id"] or min(recorded["addresses"].values())


def bird(name, configuration, foreground="-f"):
    """A command as a user would write it, with paths relative to the working directory."""
    (scratch / f"{name}.conf").write_text(configuration)
    return f"bird {foreground} -c {name}.conf -s {name}.ctl"


def bird_as_u(name, kernel="all", loopback='interface "lo" { stub; };', hello=2, cost=1, foreground="-f"):
    configuration = BIRD_OSPF.format(kernel=kernel, loopback=loopback, hello=hello, cost=cost)
    return TEXTBOOK, "--as", "10.255.0.1", "--run", bird(name, configuration, foreground)


def filtering_frr():
    (scratch / "zebra.conf").write_text(FRR_FILTER)
    (scratch / "ospfd.conf").write_text(FRR_OSPF)
    return " && ".join(f'/usr/lib/frr/{daemon} -d -u root -g root -f "$PWD/{daemon}.conf"' for daemon in ("zebra", "ospfd"))


def cut(name, start, end):
    """The packets of the one-link capture from `start` to `end` seconds."""
    data = ONE_LINK.read_bytes()
    kept, at, first = [data[:24]], 24, struct.unpack_from("<I", data, 24)[0]
    while at < len(data):
        seconds, _, length = struct.unpack_from("<III", data, at)
        if start <= seconds - first < end:
            kept.append(data[at:at + 16 + length])
        at += 16 + length
    (scratch / name).write_bytes(b"".join(kept))
    return scratch / name


def simulated(mode):
    (scratch / f"{mode}.txt").write_text(f"protocol {mode}\n{SCENARIO}")
    run("simulate", scratch / f"{mode}.txt", "-w", scratch / f"suite/{mode}.pcapng", check=True)
    return scratch / f"suite/{mode}.pcapng"


def lsdv_command(program):
    """Starts an LSDV router from nothing but the environment."""
    return (f'exec {program} --name "$ROUTECAP_ROUTER_ID" --protocol "$ROUTECAP_MODE" '
            '--interface "eth0,$ROUTECAP_ETH0_COST" --interface "eth1,$ROUTECAP_ETH1_COST"')


def planned_runs():
    for case, router, options in RECORDED_RUNS:
        for daemon in ("frr", "bird"):
            yield (case, router, daemon), (RECORDED / case / "links.pcapng", "--as", recorded_name(case, router),
                                           "--with", daemon, *options)
    yield "own configuration", (*bird_as_u("own", foreground=""), "-w", "own.pcapng", "--junit", "own.xml")
    yield "bird hides", (*bird_as_u("hides", kernel="where net != 10.255.0.6/32"), *SOON, "--junit", "hides.xml")
    yield "frr hides", (TEXTBOOK, "--as", "10.255.0.1", "--run", filtering_frr(), *SOON)
    yield "rip hides", (RIP, "--as", "10.0.3.2", "--run", bird("rip", BIRD_RIP), *SOON)
    yield "wrong cost", (*bird_as_u("cost", cost=4), *SOON)
    yield "no loopback", (*bird_as_u("loopback", loopback=""), *SOON)
    yield "wrong timers", (*bird_as_u("timers", hello=3), *SOON)
    yield "one link", (ONE_LINK, "--as", "10.255.0.4", "--with", "bird")
    yield "late", (cut("late.pcap", 25, 999), "--as", "10.255.0.1", "--with", "bird")
    yield "hellos only", (cut("hellos.pcap", 25, 35), "--as", "10.255.0.2", "--with", "frr")
    yield "bad links", (TEXTBOOK, "--as", "10.255.0.4", "--with", "bird", "--drop", "5%", "--duplicate", "0.2",
                        "--reorder", "0.2", "--delay", "0.02", "--seed", "7")
    yield "speed", (TEXTBOOK, "--as", "10.255.0.4", "--with", "frr", "--speed", "2")

    captures = {mode: simulated(mode) for mode in ("ls", "dv")}
    yield "suite", (scratch / "suite", "--as", "B", "--with", "reference", "--junit", "suite.xml")
    for mode, capture in captures.items():
        yield ("sound", mode), (capture, "--as", "B", "--run", lsdv_command(f"{shlex.quote(str(ROUTECAP))} router"))
    for mode, fault in BROKEN_ROUTERS:
        program = f"{shlex.quote(str(BUILD / 'tests/broken_router'))} {fault}"
        yield (mode, fault), (captures[mode], "--as", "B", "--run", lsdv_command(program), "--timeout", "5")


def setUpModule():
    global scratch
    if subprocess.run("unshare -n true || unshare -Urn true", shell=True, capture_output=True).returncode:
        raise unittest.SkipTest("this machine allows no network namespaces")
    folder = tempfile.TemporaryDirectory()
    unittest.addModuleCleanup(folder.cleanup)
    scratch = Path(folder.name)
    (scratch / "suite").mkdir()
    pool = ThreadPoolExecutor(RUNS_AT_ONCE)
    unittest.addModuleCleanup(pool.shutdown, cancel_futures=True)
    for name, arguments in planned_runs():
        runs[name] = pool.submit(run, "test", *arguments, "--json", cwd=scratch, timeout=400)


class Verdicts(unittest.TestCase):
    def result(self, name, status):
        done = runs[name].result()
        self.assertEqual(done.returncode, status, done.stdout + done.stderr)
        return json.loads(done.stdout)

    def problems(self, name):
        return self.result(name, 1)["steps"][0]["problems"]

    def test_frr_and_bird_pass_with_as_many_routes_as_the_recorded_router_had(self):
        for case, router, _ in RECORDED_RUNS:
            tables = [checkpoint["tables"][router]["routes"] for checkpoint in truth(case)["checkpoints"]
                      if router in checkpoint["tables"]]
            for daemon in ("frr", "bird"):
                with self.subTest(case=case, router=router, daemon=daemon):
                    steps = self.result((case, router, daemon), 0)["steps"]
                    self.assertEqual(len(steps), 1 + len(truth(case)["events"]))
                    self.assertEqual([steps[0]["routes"], steps[-1]["routes"]], [len(tables[0]), len(tables[-1])])

    def test_a_daemonising_router_with_its_own_configuration_passes_and_cleans_up(self):
        self.assertEqual(self.result("own configuration", 0)["result"], "pass")
        self.assertFalse((scratch / "own.ctl").exists())
        cases = xml.parse(scratch / "own.xml").findall("testsuite/testcase")
        self.assertEqual([len(case) for case in cases], [0, 0, 0])

    def test_the_run_s_own_capture_gives_the_recorded_routes_after_the_link_failure(self):
        self.result("own configuration", 0)
        routes = ask("routes", scratch / "own.pcapng", "--router", "10.255.0.1")["routers"][0]["routes"]
        recorded = truth("ospf-textbook")["checkpoints"][1]["tables"]["u"]["routes"]
        self.assertEqual({route["destination"]: route["cost"] for route in routes if route["next_hops"]},
                         {destination: route["cost"] for destination, route in recorded.items()})

    def test_a_route_hidden_from_the_kernel_is_named(self):
        for name in ("bird hides", "frr hides"):
            with self.subTest(name):
                self.assertEqual(self.result(name, 1)["steps"][0]["wrong_routes"], [
                    {"destination": "10.255.0.6/32", "expected": {"cost": 4, "next_hops": ["10.0.2.2"]}, "actual": None}])
        self.assertIn("10.255.0.6/32", xml.parse(scratch / "hides.xml").find(".//failure").get("message"))

    def test_a_route_hidden_from_rip_neighbours_is_named(self):
        self.assertIn("It does not advertise 10.255.0.2/32 on eth0, which it reaches at 2.", self.problems("rip hides"))

    def test_a_router_cannot_pass_by_agreeing_with_its_own_wrong_lsa(self):
        self.assertIn("It advertises a link to 10.255.0.4 at cost 4, not 1.", self.problems("wrong cost"))
        self.assertEqual(self.problems("no loopback"), ["It does not advertise 10.255.0.1/32 in area 0.0.0.0."])

    def test_a_mismatch_is_explained(self):
        self.assertIn("Its packets on eth0 are refused: its hello and dead intervals are 3 and 8 s, not 2 and 8 s.",
                      self.problems("wrong timers"))

    def test_one_link_s_capture_serves_a_router_that_is_not_on_that_link(self):
        tables = [checkpoint["tables"]["x"]["routes"] for checkpoint in truth("ospf-textbook")["checkpoints"]]
        steps = self.result("one link", 0)["steps"]
        self.assertEqual([step["routes"] for step in steps[-3:]], [len(table) for table in tables])
        self.assertIn("10.255.0.5 down", steps[-2]["name"])

    def test_a_capture_that_began_late_gives_the_routes_that_it_shows(self):
        late = self.result("late", 0)
        self.assertIn("began late", late["notes"][0])
        self.assertGreaterEqual(late["steps"][-1]["routes"], 4)  # At least the networks and loopbacks of x and y.
        self.assertEqual(self.result("hellos only", 0)["result"], "pass")

    def test_a_right_router_passes_on_bad_links(self):
        self.assertEqual(self.result("bad links", 0)["result"], "pass")

    def test_speed_holds_each_step_back_until_its_time(self):
        result = self.result("speed", 0)
        self.assertGreater(result["duration"], result["steps"][-1]["offset"] / 2)

    def test_a_folder_is_a_suite_and_the_reference_router_passes_in_both_modes(self):
        tests = self.result("suite", 0)["tests"]
        self.assertEqual([(Path(test["capture"]).name, test["result"]) for test in tests],
                         [("dv.pcapng", "pass"), ("ls.pcapng", "pass")])
        self.assertEqual(len(xml.parse(scratch / "suite.xml").findall("testsuite")), 2)

    def test_each_broken_router_fails_for_its_own_fault_where_a_sound_one_passes(self):
        for mode in ("ls", "dv"):
            self.result(("sound", mode), 0)
        for broken, reason in BROKEN_ROUTERS.items():
            with self.subTest(broken):
                self.assertIn(reason, json.dumps(self.result(broken, 1)["steps"]))


def processes_with(word):
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            if word.encode() in (folder / "cmdline").read_bytes():
                found.append(folder.name)
        except OSError:
            pass
    return found


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


class Sandbox(Case):
    def play(self, command, *options):
        return run("test", TEXTBOOK, "--as", "10.255.0.3", "--run", command, *options, cwd=self.scratch)

    def test_the_router_finds_the_recorded_interfaces_and_settings_and_no_way_out(self):
        self.play("ip -j -4 address > addresses; ip -j route show default > default; env -0 > environment")
        found = {link["ifname"]: [f"{a['local']}/{a['prefixlen']}" for a in link["addr_info"]]
                 for link in json.loads((self.scratch / "addresses").read_text()) if link}
        self.assertEqual(found, {"lo": ["127.0.0.1/8", "10.255.0.3/32"], "eth0": ["10.0.3.2/24"], "eth1": ["10.0.5.2/24"],
                                 "eth2": ["10.0.6.2/24"], "eth3": ["10.0.8.1/24"], "eth4": ["10.0.9.1/24"]})
        self.assertEqual(json.loads((self.scratch / "default").read_text()), [])
        environment = (self.scratch / "environment").read_text().split("\0")
        for setting in ("ROUTER_ID=10.255.0.3", "INTERFACES=eth0 eth1 eth2 eth3 eth4", "ETH0_COST=5", "ETH3_COST=1",
                        "ETH0_HELLO=2", "ETH0_DEAD=8", "ETH0_TYPE=point-to-point", "LOOPBACKS=10.255.0.3/32"):
            self.assertIn(f"ROUTECAP_{setting}", environment)

    def test_a_command_that_cannot_start_is_status_2_and_leaves_no_output(self):
        done = self.play("./no-such-router", "-w", "run.pcapng", "--junit", "run.xml")
        self.assertEqual(done.returncode, 2)
        self.assertIn("no-such-router", done.stderr)
        self.assertEqual(list(self.scratch.iterdir()), [])

    def test_a_crash_fails_with_the_end_of_the_log_as_inert_text(self):
        done = self.play(r"seq 100; printf 'last \033[2Jwords\n' >&2; kill -SEGV $$")
        self.assertEqual(done.returncode, 1)
        self.assertIn("crashed: signal 11", done.stdout)
        self.assertRegex(done.stdout, r"100\n +last \\x1[bB]\[2Jwords")
        self.assertNotRegex(done.stdout, r" 50\n")
        self.assertEqual(done.stdout.count("skip "), 2)

    def test_a_silent_router_fails_at_the_stated_timeout(self):
        done = self.play("sleep 300", "--timeout", "1")
        self.assertEqual(done.returncode, 1)
        self.assertIn("never spoke", done.stdout)

    def test_nothing_outlives_an_interrupt_or_a_kill(self):
        for ending in (signal.SIGINT, signal.SIGKILL):
            with self.subTest(ending):
                marker = f"300.{os.getpid()}{ending.value}"
                left = Path(f"/run/left-{marker}")
                command = f"trap '' TERM INT; touch {left}; setsid sleep {marker} & touch {ending.name}; wait"
                harness = subprocess.Popen([ROUTECAP, "test", TEXTBOOK, "--as", "10.255.0.3", "--run", command, "-w", "run.pcapng",
                                            "--timeout", "100"], cwd=self.scratch, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
                started = wait_until((self.scratch / ending.name).exists)
                harness.send_signal(ending)
                self.assertEqual(harness.wait(), -ending)
                self.assertTrue(started)
                self.assertTrue(wait_until(lambda: not processes_with(marker)))
                self.assertFalse(left.exists())
                self.assertFalse((self.scratch / "run.pcapng").exists())

    @unittest.skipUnless(os.geteuid() == 0, "every other test has run without root")
    def test_frr_runs_without_root(self):
        nobody = {"user": NOBODY, "group": NOBODY, "extra_groups": [], "capture_output": True, "text": True, "cwd": self.scratch}
        self.scratch.chmod(0o755)
        if subprocess.run(["unshare", "-Urn", "true"], **nobody).returncode:
            self.skipTest("this machine allows no user namespaces")
        shutil.copy(ROUTECAP, self.scratch)
        shutil.copy(ONE_LINK, self.scratch)
        done = subprocess.run(["./routecap", "test", ONE_LINK.name, "--as", "10.255.0.2", "--with", "frr"], timeout=400, **nobody)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)


class Refusals(Case):
    def test_each_is_status_2_with_its_cause(self):
        as_u = (TEXTBOOK, "--as", "10.255.0.1")
        for arguments, cause in [
            ((TEXTBOOK, "--with", "bird"), "needs --as"),
            (as_u, "either --run"),
            ((*as_u, "--with", "bird", "--run", "true"), "either --run"),
            ((*as_u, "--with", "quagga"), "frr, bird or reference"),
            ((*as_u, "--with", "reference"), "cannot speak ospfv2"),
            ((*as_u, "--with", "bird", "--drop", "5"), "not a chance"),
            ((*as_u, "--with", "bird", "--speed", "0"), "above 0"),
            ((*as_u, "--with", "bird", "-w", TEXTBOOK), TEXTBOOK.name),
            ((TEXTBOOK, "--as", "10.9.9.9", "--with", "bird"), "It has 10.255.0.1, "),
            ((RECORDED / "ospf3-areas/links.pcapng", "--as", "10.255.0.1", "--with", "bird"), "ospfv3 is not replayed"),
            ((RECORDED / "isis-levels/links.pcapng", "--as", "a", "--with", "frr"), "isis is not replayed"),
            ((RECORDED / "ospf-lan/links.pcapng", "--as", "10.255.0.1", "--with", "bird", "--key", '1:a";b'), "Use --run"),
            ((self.scratch, "--as", "u", "--with", "bird"), "has no .pcap"),
        ]:
            with self.subTest(cause):
                done = run("test", *arguments)
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertIn(cause, done.stderr)
