"""Names from a capture, or of a file, stay inert text in every output."""
import json
import shutil
import subprocess
import unicodedata
import unittest
from html.parser import HTMLParser

import isis
from routecap import Case, run

# Each starts with a plain word, which shows that the name reached the output at all.
NAMES = {
    1: b"alpha\x1b]0;title\x07\x1b[2J\r\n\x08\xc2\x9b31m",
    2: b"bravo\"'\\\" ]; evil [label=\"\\",
    3: b"charlie</script><script>evil()</script><img src=x onerror=evil()><!--&lt;",
    4: b"delta\xff\xc0\xaf\xed\xa0\x80\xe2\x80\xae\xe2\x80\xa8%s%n\0after",
}
ONE, FOUR = isis.system_id(1), isis.system_id(4)


def lsp(router, sequence=1, without=None):
    links = [isis.link(other) for other in NAMES if other not in (router, without)]
    return isis.lsp(router, isis.basics(), isis.tlv(137, NAMES[router]), isis.prefix(f"10.0.0.{router}/32"), *links,
                    sequence=sequence)


class Tags(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.found = []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.found.append(tag)


class Inert(Case):
    def setUp(self):
        super().setUp()
        lsps = [lsp(router) for router in NAMES]
        packets = [(second, router, isis.hello(router)) for second in range(0, 100, 9) for router in (1, 2)]
        packets += [(1, 1, pdu) for pdu in lsps] + [(2, 2, isis.psnp(2, *lsps))]
        packets += [(second, 1, lsp(3, 2, without=4)) for second in range(30, 100, 5)]
        packets.append((50, 1, lsps[0][:20]))
        self.capture = self.scratch / b"echo\x1b[31m\"<img src=x>\xff.pcap".decode(errors="surrogateescape")
        isis.write(self.capture, sorted(packets, key=lambda packet: packet[0]))

    def inert(self, data):
        text = data.decode("utf-8")
        self.assertEqual([c for c in text if c != "\n" and unicodedata.category(c) in ("Cc", "Cf", "Zl")], [])
        return text

    def output(self, *arguments):
        done = run(*arguments, text=False)
        self.assertIn(done.returncode, (0, 1, 3), done.stderr)
        self.inert(done.stderr)
        return self.inert(done.stdout)

    def check_members(self, members):
        """Decoded too, as `jq -r` prints them. Only a file's name stays as it was given, so that it can be opened."""
        for key, value in members.items():
            if isinstance(value, str) and key != "file":
                self.inert(value.encode())

    def test_text_and_json(self):
        for command in (["verify"], ["verify", "--follow"], ["lsdb"], ["routes"], ["events"], ["explain", "--router", ONE],
                        ["path", ONE, FOUR], ["diff", "--at", "10", "--at", "90"]):
            with self.subTest(command):
                self.assertRegex(self.output(*command, self.capture), "alpha|bravo|charlie|delta")
                text = self.output(*command, self.capture, "--json")
                for document in text.splitlines() if "--follow" in command else [text]:
                    json.loads(document, object_hook=self.check_members)

    def test_error_messages(self):
        for arguments in (["--router", "nobody"], ["--at", "frame:999"], [f"{self.capture}.absent"]):
            done = run("routes", self.capture, *arguments, text=False)
            self.assertEqual(done.returncode, 2)
            self.assertRegex(self.inert(done.stderr), "alpha|echo")

    def page(self, capture):
        self.output("report", capture, "-o", self.scratch / "page.html")
        return self.inert((self.scratch / "page.html").read_bytes())

    def test_the_page_gains_no_markup(self):
        page = self.page(self.capture)
        plain = self.page(isis.write(self.scratch / "plain.pcap", [(0, 1, isis.hello(1)), (1, 1, isis.lsp(1))]))
        self.assertIn("charlie", page)
        self.assertEqual(Tags(page).found.count("script"), Tags(plain).found.count("script"))
        self.assertNotIn("img", Tags(page).found)

    @unittest.skipUnless(shutil.which("dot"), "needs Graphviz")
    def test_the_graph_gains_no_node(self):
        path = self.scratch / "graph.dot"
        self.output("report", self.capture, "-o", path)
        self.assertIn("bravo", self.inert(path.read_bytes()))
        drawn = subprocess.run(["dot", "-Tplain", path], capture_output=True, text=True, check=True).stdout
        self.assertEqual(sum(line.startswith("node ") for line in drawn.splitlines()), len(NAMES))
