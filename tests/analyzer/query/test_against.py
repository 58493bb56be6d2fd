"""verify --against, with the tables that FRR, BIRD and the kernel printed."""
import json
import re

from routecap import RECORDED, Case, ask, findings, run

LAN = RECORDED / "ospf-lan"
GATEWAY = re.compile(r'(?:"ip": ?"|"gateway": ?"|via )([0-9a-f.:]+)')


def router_of(dump):
    known = json.loads((dump.parent.parent / "truth.json").read_text())["routers"][dump.name.split(".")[0]]
    return known["id"] or next(iter(known["addresses"].values()))


class Against(Case):
    def wrong_routes(self, dump, content, capture="links.pcapng"):
        table = self.scratch / "table"
        table.write_bytes(content if isinstance(content, bytes) else content.encode())
        answer = ask("verify", "--against", f"{router_of(dump)}={table}", dump.parent.parent / capture)
        return findings(answer, "wrong-route", "error")

    def refusal(self, content):
        table = self.scratch / "table"
        table.write_text(content)
        done = run("verify", "--against", f"10.255.0.4={table}", LAN / "links.pcapng")
        self.assertEqual((done.returncode, done.stdout), (2, ""))
        return done.stderr

    def test_real_tables_pass_and_fail_with_one_next_hop_altered(self):
        dumps = sorted(RECORDED.glob("*/dumps/*"))
        self.assertGreaterEqual(len(dumps), 36)
        for dump in dumps:
            with self.subTest(dump=dump):
                text = dump.read_text()
                self.assertEqual(self.wrong_routes(dump, text), [])
                hop = list(GATEWAY.finditer(text))[-1]
                other = "fe80::bad" if ":" in hop[1] else "10.0.99.9"
                (wrong,) = self.wrong_routes(dump, text[:hop.start(1)] + other + text[hop.end(1):])
                self.assertEqual(len(wrong["destinations"]), 1)
                self.assertIn(other, wrong["message"])

    def test_one_link_is_enough_for_every_router_of_the_area(self):
        for dump in sorted(LAN.glob("dumps/*")):
            with self.subTest(dump=dump.name):
                self.assertEqual(self.wrong_routes(dump, dump.read_text(), "one-link.pcap"), [])

    def test_a_paste_with_prompts_crlf_or_utf16_reads_the_same(self):
        for name, prompt in (("c.frr.json", "c# show ip route json"), ("b.bird.txt", "bird> show route"),
                             ("b.ip.json", "[root@b ~]# ip -j route")):
            dump = LAN / "dumps" / name
            for encoding in ("utf-8", "utf-8-sig", "utf-16"):
                with self.subTest(dump=name, encoding=encoding):
                    pasted = f"{prompt}\n{dump.read_text()}\n{prompt.split()[0]} ".replace("\n", "\r\n")
                    self.assertEqual(self.wrong_routes(dump, pasted.encode(encoding)), [])
                    self.assertTrue(self.wrong_routes(dump, pasted.replace("10.0.1.1", "10.0.1.4").encode(encoding)))

    def test_wrong_cost_missing_route_extra_route_and_lost_branch_are_named(self):
        dump = LAN / "dumps" / "b.bird.txt"
        text = dump.read_text()
        changes = {
            "10.255.0.3/32": text.replace("(150/5) [10.255.0.3]", "(150/6) [10.255.0.3]"),
            "10.0.3.0/24": re.sub(r"10\.0\.3\.0/24.*\n.*\n", "", text),
            "10.9.0.0/16": text + "10.9.0.0/16 unicast [lab 06:21:39] * I (150/5) [10.255.0.3]\n\tvia 10.0.6.2 on eth1\n",
            "10.255.0.5/32": text.replace("via 10.0.6.2 on eth1 weight", "via 10.0.1.4 on eth0 weight"),
        }
        for destination, changed in changes.items():
            with self.subTest(destination=destination):
                self.assertEqual([f["destinations"] for f in self.wrong_routes(dump, changed)], [[destination]])

    def test_static_routes_are_not_the_protocols_business(self):
        dump = LAN / "dumps" / "c.ip.json"
        routes = json.loads(dump.read_text()) + [{"dst": "default", "gateway": "192.0.2.1", "dev": "mgmt"}]
        self.assertEqual(self.wrong_routes(dump, json.dumps(routes)), [])

    def test_routes_that_name_no_protocol_are_compared_if_none_does(self):
        dump = LAN / "dumps" / "c.ip.json"
        text = dump.read_text().replace('"protocol":"ospf",', "")
        self.assertEqual(self.wrong_routes(dump, text), [])
        self.assertTrue(self.wrong_routes(dump, text.replace("10.0.1.1", "10.0.1.4")))

    def test_what_is_no_table_is_refused_with_its_place(self):
        self.assertRegex(self.refusal('x# show\n{\n"10.0.0.0/8": [\n'), r"table:4: .*cut short")
        self.assertRegex(self.refusal("ok\n10.0.0.0/8 unicast [a 1] * I (150/5)\n\tvia nowhere\n"), r"table:3: 'via'")
        self.assertIn("no next hop", self.refusal("10.0.0.0/8 unicast [a 1] * I (150/5)\n"))
        self.assertIn("show ip route json", self.refusal("O>* 10.0.0.0/8 [110/20] via 10.0.1.1, eth0\n"))
        self.assertIn("address family", self.refusal('[{"dst":"2001:db8::/32","gateway":"fe80::1"}]'))
