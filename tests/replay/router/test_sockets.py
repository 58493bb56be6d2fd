"""`routecap router` processes on the loopback of a private network namespace."""
import os
import subprocess

from lsdv import tables
from routecap import ROUTECAP, Case, ask, findings, run

# dumpcap captures through libpcap, and has written the file's header once it is listening.
THREE_ROUTERS = """
ip link set lo up
dumpcap -q -P -i lo -f udp -a duration:60 -w three.pcap 2> dumpcap.log &
capture=$!
until_true() { for _ in $(seq 400); do "$@" && return; sleep 0.1; done; exit 1; }
until_true test -s three.pcap
mkfifo a.fifo
router() { name=$1; shift; exec "$ROUTECAP" router --name "$name" --duration 60 --timer hello=0.5 --timer dead=20 \
    --timer update=1 --timer timeout=20 --timer report=1 $OPTIONS "$@" > "$name.out"; }
router A --listen 5281 --peer 5282,2 --peer 5283,7 --control a.fifo & routers=$!
router B --listen 5282 --peer 5281,2 --peer 5283,1 & routers="$routers $!"
router C --listen 5283 --peer 5281,7 --peer 5282,1 --prefix 192.0.2.0/24,1 & routers="$routers $!"
until_true grep -q 'C  *3  via B' A.out
echo 'cost 5282 9' > a.fifo
until_true grep -q 'B  *8  via C' A.out
sleep 4
kill $capture; wait $capture
kill $routers
for pid in $routers; do wait $pid || exit; done
"""
NAMESPACES = ["unshare", "--map-root-user", "--net", "--pid", "--fork", "--kill-child"]


class Sockets(Case):
    def converge(self, options):
        if subprocess.run([*NAMESPACES, "true"], capture_output=True).returncode:
            self.skipTest("network namespaces are not allowed here")
        done = subprocess.run([*NAMESPACES, "sh", "-c", THREE_ROUTERS], cwd=self.scratch, capture_output=True, text=True,
                              env={**os.environ, "ROUTECAP": str(ROUTECAP), "OPTIONS": options}, timeout=150)
        self.assertEqual(done.returncode, 0, done.stderr + (self.scratch / "dumpcap.log").read_text())
        capture = self.scratch / "three.pcap"
        self.assertEqual(tables(capture), {
            "A": {"B": (8, "C"), "C": (7, "C"), "192.0.2.0/24": (8, "C")},
            "B": {"A": (2, "A"), "C": (1, "C"), "192.0.2.0/24": (2, "C")},
            "C": {"A": (3, "B"), "B": (1, "B"), "192.0.2.0/24": (1, "")}})
        answer = ask("verify", capture)
        self.assertEqual((answer["verdict"], findings(answer, severity="error")), ("converged", []))

    def test_three_link_state_routers_converge(self):
        self.converge("--protocol ls")

    def test_three_distance_vector_routers_converge_over_ipv6(self):
        self.converge("--protocol dv --ipv6")

    def test_wrong_options_are_refused_before_anything_is_sent(self):
        for options, words in [
            ("--peer 5281", "needs --name"),
            ("--name A", "needs a --peer or an --interface"),
            ("--name A/B --peer 5281", "cannot be a router's name"),
            ("--name A --peer 5280", "where this router listens"),
            ("--name A --peer [::1]:5281", "cannot be reached from 127.0.0.1:5280"),
            ("--name A --peer 70000", "is not a port"),
            ("--name A --peer 5281,0", "a cost must be"),
            ("--name A --peer 5281 --peer 127.0.0.1:5281", "given twice"),
            ("--name A --peer 5281 --interface lo", "not both"),
            ("--name A --interface nonesuch0", "nonesuch0: No such device"),
            ("--name A --peer 5281 --timer hello", "NAME=SECONDS"),
            ("--name A --peer 5281 --timer hello=9 --timer dead=3", "must be longer than"),
        ]:
            with self.subTest(options):
                done = run("router", "--duration", 0.01, *options.split())
                self.assertEqual(done.returncode, 2)
                self.assertIn(words, done.stderr)
