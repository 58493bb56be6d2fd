"""What each statement does, what a wrong one says, and what the capture looks like."""
import collections
import subprocess

from lsdv import EPOCH, TEXTBOOK, Simulation, bodies, floyd_warshall, payloads, reported_tables, tables
from routecap import CAPTURES, ask, findings, run

TRIANGLE = "link X Y 4\nlink Y Z 1\nlink X Z 50\n"


def tshark(capture, *fields):
    command = ["tshark", "-n", "-r", capture, "-o", "udp.check_checksum:TRUE", "-T", "fields", *(f"-e{f}" for f in fields)]
    return [line.split("\t") for line in subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()]


class Reading(Simulation):
    def test_a_wrong_line_gets_its_file_number_and_cause(self):
        for line, cause in [
            ("lnik A B 1", "unknown statement 'lnik'. Did you mean 'link'?"),
            ("link A B", "too few words: expected 'link ROUTER ROUTER COST [COST_BACK]'"),
            ("link A B 1 2 3", "too many words"),
            ("link A B 0", "a cost must be a whole number from 1 to 4294967295, not '0'"),
            ("link A B 1.5", "not '1.5'"),
            ("link A B -1", "not '-1'"),
            ("link A B 4294967296", "not '4294967296'"),
            ("link A A 1", "cannot join A to itself"),
            ("link Y X 1", "linked already, at"),
            (f"link {'n' * 64} B 1", "cannot be a router's name"),
            ("protocol ospf", "Use one of: ls, dv"),
            ("infinity 1", "from 2 to"),
            ("jitter 60%", "from 0 to 0.5"),
            ("loss X Y 10", "from 0 to 1, or from 0% to 100%"),
            ("loss X Y nan", "not 'nan'"),
            ("at 5 down x Y", "no link has a router named 'x'. Did you mean 'X'?"),
            ("at soon down X Y", "a time must be a number of seconds"),
            ("at -1 down X Y", "not '-1'"),
            ("at 5", "expected 'at SECONDS EVENT'"),
            ("at 5 horizon none", "cannot follow 'at'"),
            ("at 5 down X W\nlink W Z 1", "there is no link between X and W"),
            ("prefix X 10.0.0.0/33", "is not a prefix"),
            ("timer helo 1", "Did you mean 'hello'?"),
            ("timer dead 0.001", "must be longer than the hello timer"),
        ]:
            with self.subTest(line):
                path, capture = self.scenario(TRIANGLE + line), self.scratch / "out.pcapng"
                done = run("simulate", path, "-w", capture)
                self.assertEqual(done.returncode, 2)
                self.assertIn(f"{path}:4: ", done.stderr)
                self.assertIn(cause, done.stderr)
                self.assertFalse(capture.exists())

    def test_files_saved_in_other_ways_give_the_same_bytes(self):
        text = "protocol dv # note\nhorizon none\nlink Zürich Y 4\nat 3 cost Zürich Y 5\nend 5\n"
        expected = self.simulate(self.scenario(text)).read_bytes()
        shouted = "PROTOCOL DV#note\nHorizon None\n\n  LINK Zürich Y 4\nAT 3 COST Zürich Y 5\nEND 5"
        backwards = "\n".join(reversed(text.splitlines()))
        for content in [text.encode("utf-8-sig"), text.encode("utf-16"), text.encode("utf-16-be"), shouted.encode(),
                        text.replace("\n", "\r\n").encode(), text.replace(" ", "\t").encode(), backwards.encode()]:
            with self.subTest(content):
                (self.scratch / "other.txt").write_bytes(content)
                self.assertEqual(self.simulate(self.scratch / "other.txt").read_bytes(), expected)

    def test_unusable_files_are_refused(self):
        path = self.scratch / "bad.txt"
        chain = "".join(f"link n{n} n{n + 1} 1\n" for n in range(1500))
        for content, cause in [(b"# nothing\n", "has no link"), ("link Zürich Y 1".encode("latin-1"), "not in UTF-8"),
                               (chain.encode(), "too large")]:
            path.write_bytes(content)
            done = run("simulate", path, "-w", self.scratch / "out.pcapng")
            self.assertEqual(done.returncode, 2)
            self.assertIn(cause, done.stderr)

    def test_a_scenario_is_not_overwritten(self):
        path = self.scenario(TRIANGLE)
        self.assertEqual(run("simulate", path, "-w", path).returncode, 2)
        self.assertEqual(path.read_text(), TRIANGLE)

    def test_version_1_files_still_read_alike(self):
        frozen = CAPTURES / "lsdv-v1"
        expected = floyd_warshall("ABCD", {("A", "B"): 3, ("B", "A"): 3, ("B", "C"): 1, ("C", "B"): 3, ("A", "C"): 7,
                                           ("C", "A"): 7, ("C", "D"): 1, ("D", "C"): 1 + 2})
        for router, table in expected.items():
            table["192.0.2.0/24"] = table.get("A", (0, ""))
            cost, hops = table.get("D", (0, ""))
            table["2001:db8::/32"] = (cost + 5, hops)
        for name, protocol in (("link-state", "ls"), ("distance-vector", "dv")):
            fresh = self.simulate(frozen / "scenario.txt", self.scenario(f"protocol {protocol}"))
            for capture in (frozen / f"{name}.pcapng", fresh):
                with self.subTest(capture=capture.name, protocol=protocol):
                    self.assertEqual(tables(capture), expected)
                    self.assertEqual(run("verify", capture).returncode, 0)


class Running(Simulation):
    def test_the_seed_decides_the_bytes(self):
        path = self.scenario(TRIANGLE + "loss X Y 20%")
        first, again, other = (self.simulate(path, "--seed", seed).read_bytes() for seed in (5, 5, 6))
        self.assertEqual(first, again)
        self.assertNotEqual(first, other)

    def test_tshark_sees_an_interface_a_link_and_good_checksums(self):
        rows = tshark(self.simulate(self.scenario(TRIANGLE + "transport ipv6\nend 10")),
                      "frame.interface_name", "ipv6.src", "udp.checksum.status", "udp.dstport")
        self.assertEqual({tuple(row) for row in rows}, {
            (name, f"fd00:{link}::{host}", "1", "5280")
            for link, name in enumerate(("X-Y", "Y-Z", "X-Z"), 1) for host in (1, 2)})

    def test_the_clock_runs_from_0_to_the_end_even_in_silence(self):
        rows = tshark(self.simulate(self.scenario("link X Y 1\ndown X Y\nat 5 up X Y\nat 9 down X Y\nend 30")), "frame.time_epoch")
        self.assertEqual((float(rows[0][0]), float(rows[-1][0])), (EPOCH, EPOCH + 30))

    def test_loss_and_duplication_have_their_share_and_their_direction(self):
        capture = self.simulate(self.scenario("link X Y 1\ntimer hello 0.1\ntimer dead 9\nloss X Y 30% 0\nduplicate X Y 0 0.5\nend 200"))
        hellos = collections.Counter(packet.sender for _, packet, _ in bodies(capture, "hello"))
        self.assertAlmostEqual(hellos["X"], 2000 * 0.7, delta=100)
        self.assertAlmostEqual(hellos["Y"], 2000 * 1.5, delta=100)

    def test_reordering_lets_later_packets_pass(self):
        capture = self.simulate(self.scenario("protocol dv\nlink X Y 1\ntimer update 0.05\ntimer timeout 9\nreorder X Y 50% 0\nend 10"))
        serials = {"X": [], "Y": []}
        for _, packet, update in bodies(capture, "update"):
            serials[packet.sender].append(update.serial)
        self.assertNotEqual(serials["X"], sorted(serials["X"]))
        self.assertEqual(serials["Y"], sorted(serials["Y"]))

    def test_echoes_make_delay_the_cost(self):
        for protocol in ("ls", "dv"):
            capture = self.simulate(self.scenario(
                f"protocol {protocol}\nmetric delay\n{TRIANGLE}delay X Y 0.03\ndelay Y Z 0.01 0.03\ndelay X Z 0.04\nat 50 delay X Z 0.2"))
            self.assertEqual(tables(capture, "--at", 49)["X"], {"Y": (30, "Y"), "Z": (40, "Z")})
            self.assertEqual(tables(capture)["X"], {"Y": (30, "Y"), "Z": (50, "Y")})

    def test_each_horizon_tells_the_next_hop_what_it_should(self):
        for horizon, told in (("none", [1]), ("split", []), ("poison", [16])):
            capture = self.simulate(self.scenario(f"protocol dv\ninfinity 16\nhorizon {horizon}\nlink X Y 1"))
            last = [update for _, packet, update in bodies(capture, "update") if packet.sender == "X"][-1]
            self.assertEqual([entry.cost for entry in last.entries if entry.destination == "Y"], told)

    def test_large_lsps_vectors_and_reports_are_split_to_fit(self):
        leaves = [f"leaf-{n}-{'x' * 50}" for n in range(40)]
        costs = {pair: n + 1 for n, leaf in enumerate(leaves) for pair in (("hub", leaf), (leaf, "hub"))}
        links = "".join(f"link hub {leaf} {costs['hub', leaf]}\n" for leaf in leaves)
        expected = floyd_warshall(["hub", *leaves], costs)
        for protocol in ("ls", "dv"):
            with self.subTest(protocol):
                capture = self.simulate(self.scenario(f"protocol {protocol}\n{links}at 3 boot hub\nend 12"))
                self.assertLessEqual(max(len(payload) for _, payload in payloads(capture)), 1232)
                self.assertEqual(tables(capture), expected)
                self.assertEqual(reported_tables(capture), expected)
                self.assertEqual(findings(ask("verify", capture), severity="error"), [])

    def test_a_count_to_the_default_infinity_ends_with_its_cause(self):
        capture = self.scratch / "count.pcapng"
        done = run("simulate", self.scenario("protocol dv\nhorizon none\nlink A B 1\nlink B C 1\nat 10 crash A"), "-w", capture)
        self.assertEqual(done.returncode, 0)
        self.assertIn("counting to infinity: A cannot be reached", done.stderr)
        self.assertEqual(ask("verify", capture)["verdict"], "not-converged")

    def test_a_long_count_that_can_end_is_run_to_its_end(self):
        ring = "".join(f"link n{n} n{(n + 1) % 20} 1\n" for n in range(20))
        capture = self.simulate(self.scenario(f"protocol dv\nhorizon none\ninfinity 500\n{ring}at 10 crash n0"))
        self.assertNotIn("n0", tables(capture)["n10"])

    def test_events_after_the_end_are_pointed_out(self):
        done = run("simulate", TEXTBOOK / "4b-bad-news.txt", self.scenario("end 50"), "-w", self.scratch / "out.pcapng")
        self.assertIn("the events from 100 s on come after 'end 50'", done.stderr)
