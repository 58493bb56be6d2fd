"""What a user meets at the command line: help, mistakes, names, colour and exit statuses."""
import json
import os
import pty
import re
import subprocess

from routecap import RECORDED, ROUTECAP, Case, ask, run

CAPTURE = RECORDED / "ospf-textbook" / "links.pcapng"
RIP = RECORDED / "rip-poison" / "links.pcapng"
COMMANDS = "verify lsdb distances routes explain path events diff report simulate router replay test".split()


def on_terminal(*arguments, **environment):
    ours, theirs = pty.openpty()
    inherited = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    subprocess.run([ROUTECAP, *arguments], stdout=theirs, env={**inherited, "TERM": "xterm", **environment},
                   timeout=60)
    text = os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)
    return text


class Usage(Case):
    def refused(self, *arguments):
        done = run(*arguments)
        self.assertEqual((done.returncode, done.stdout), (2, ""), arguments)
        return done.stderr

    def test_every_command_is_listed_and_has_help_with_an_example(self):
        listed = re.findall(r"^  ([a-z]+)  +[A-Z]", run("--help").stdout, re.M)
        self.assertEqual(sorted(listed), sorted(COMMANDS))
        for command in COMMANDS:
            done = run(command, "--help")
            self.assertEqual(done.returncode, 0)
            self.assertIn(f"routecap {command} ", done.stdout.split("Examples:")[1])

    def test_version_names_the_program_and_the_wire_format(self):
        self.assertRegex(run("--version").stdout, r"^routecap \d+\.\d+\.\d+\nLSDV wire format 1\n$")

    def test_a_capture_alone_means_verify_and_options_may_follow_it(self):
        self.assertEqual(json.loads(run(CAPTURE, "--json").stdout), ask("verify", CAPTURE))

    def test_mistakes_get_a_suggestion(self):
        self.assertIn("Did you mean 'routes'?", self.refused("rotues", CAPTURE))
        self.assertIn("Did you mean --router?", self.refused("routes", "--ruoter", "x", CAPTURE))
        self.assertIn("Did you mean 10.255.0.3?", self.refused("routes", "--router", "10.225.0.3", CAPTURE))

    def test_wrong_values_name_their_option(self):
        for option, value in (("--protocol", "bgp"), ("--same-router", "10.0.0.1,x"), ("--link-cost", "10.0.0.1=16"),
                              ("--update-period", "0"), ("--key", "hunter2"), ("--cost", "a,b")):
            message = self.refused("routes", option, value, RIP)
            self.assertIn(option, message)
            self.assertNotIn("hunter2", message)
        self.assertIn("soon", self.refused("routes", "--at", "soon", RIP))
        self.assertIn("nowhere.pcap", self.refused("nowhere.pcap"))

    def test_the_forms_of_at_agree(self):
        start = ask("verify", CAPTURE)["start"]
        event = next(e for e in ask("events", CAPTURE)["events"] if e["kind"] == "link-cost")
        forms = (f"frame:{event['frame']['number']}", f"@{event['time'] + 1e-6:.6f}", f"{event['time'] - start + 1e-6:.6f}")
        answers = [ask("routes", "--at", form, CAPTURE)["routers"] for form in forms]
        self.assertEqual(answers[0], answers[1])
        self.assertEqual(answers[0], answers[2])
        self.assertNotEqual(answers[0], ask("routes", "--at", f"@{event['time'] - 1:.6f}", CAPTURE)["routers"])

    def test_a_router_is_found_by_id_name_or_address(self):
        hosts = self.scratch / "hosts"
        hosts.write_bytes("# lab\r\n10.255.0.1\tu u.lab\r\n10.0.7.2 ý # by an interface\r\n".encode("utf-16"))
        for asked, name in (("10.255.0.1", "u"), ("u", "u"), ("10.0.2.1", "u"), ("ý", "ý")):
            (router,) = ask("routes", "--names", hosts, "--router", asked, "--router", asked, CAPTURE)["routers"]
            self.assertEqual(router["name"], name)
        self.assertIn("u: cost to 10.255.0.4: 1 → 9", run("events", "--names", hosts, CAPTURE).stdout)
        hosts.write_text("10.255.0.1 u\nv 10.255.0.2\n")
        self.assertIn("hosts:2: 'v' is no router ID", self.refused("routes", "--names", hosts, CAPTURE))

    def test_protocols_are_kept_apart_and_one_can_be_picked(self):
        def protocols(*options):
            return sorted(router["protocol"] for router in ask("routes", *options, CAPTURE, RIP)["routers"])

        self.assertEqual(protocols(), ["ospfv2"] * 6 + ["rip"] * 6)
        self.assertEqual(protocols("--protocol", "rip"), ["rip"] * 6)
        self.assertEqual(run("verify", "--protocol", "isis", CAPTURE).returncode, 3)

    def test_the_wrong_kind_of_table_points_to_the_right_one(self):
        done = run("lsdb", RIP)
        self.assertEqual(done.returncode, 3)
        self.assertIn("routecap distances", done.stderr)

    def test_colour_is_for_terminals_that_want_it(self):
        self.assertIn(b"\x1b[", on_terminal(CAPTURE))
        self.assertNotIn(b"\x1b[", on_terminal(CAPTURE, NO_COLOR="1"))
        self.assertNotIn("\x1b[", run(CAPTURE).stdout)

    def test_follow_gives_json_lines_that_end_in_the_verdict(self):
        capture = RECORDED / "ospf-fault-mtu" / "links.pcapng"
        done = run("verify", "--follow", "--json", "-", input=capture.read_bytes(), text=False)
        *lines, last = map(json.loads, done.stdout.splitlines())
        self.assertEqual(done.returncode, 1)
        self.assertIn("mtu-mismatch", [f["kind"] for f in last["findings"]])
        self.assertEqual(len([line for line in lines if "event" in line]), len(ask("events", capture)["events"]))
        self.assertIn("mtu-mismatch", [line["finding"]["kind"] for line in lines if "finding" in line])
